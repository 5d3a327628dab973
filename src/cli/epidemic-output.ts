// An epidemic's outcome as JSON, as CSV and as text.
import { columnsOfBands, type SpreadOverRuns } from '../ensemble/summary.js';
import { csvOfColumns } from '../support/files.js';
import { formatNumber } from '../support/format.js';
import type { EpidemicCurves, EpidemicOutcome } from '../temporal/runs.js';
import { snakeKeys } from './output.js';

export const SPREAD_HEADER = ['mean', 'std. error', 'sd', '2.5%', '97.5%'];

export function spreadCells({ mean, se, sd, q2_5, q97_5 }: SpreadOverRuns): string[] {
  return [mean, se, sd, q2_5, q97_5].map((value) =>
    Number.isNaN(value) ? '-' : formatNumber(value),
  );
}

export function outcomeJson({ infections, deaths, cost, byDay }: EpidemicOutcome) {
  return { infections, deaths, cost, by_day: snakeKeys({ ...byDay }) };
}

export function curvesCsv({ day, ...bands }: EpidemicCurves, more = {}) {
  return csvOfColumns({ day, ...columnsOfBands(snakeKeys(bands)), ...more });
}
