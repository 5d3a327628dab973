// An epidemic's outcome as JSON and as CSV.
import { columnsOfBands, type Band } from '../ensemble/summary.js';
import { csvOfColumns, writeAtomically } from '../support/files.js';
import type { EpidemicCurves, EpidemicOutcome } from '../temporal/runs.js';

function namedBands(curves: EpidemicCurves): Record<string, Band> {
  return {
    infections: curves.infections,
    deaths: curves.deaths,
    intensity: curves.intensity,
    rho: curves.rho,
    cost: curves.cost,
    cumulative_infections: curves.cumulativeInfections,
    cumulative_deaths: curves.cumulativeDeaths,
    cumulative_cost: curves.cumulativeCost,
  };
}

export function outcomeJson({ infections, deaths, cost, byDay }: EpidemicOutcome) {
  return { infections, deaths, cost, by_day: { day: byDay.day, ...namedBands(byDay) } };
}

export function writeCurves(path: string, curves: EpidemicCurves, more = {}): void {
  const columns = { day: curves.day, ...columnsOfBands(namedBands(curves)), ...more };
  writeAtomically(path, csvOfColumns(columns));
}
