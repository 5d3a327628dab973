// Counts by region and period. An array by cell has all the periods of the first region, then
// those of the second, and so on.
import { sum } from '../../math/vectors.js';
import { mapColumns, type Columns } from '../events/events.js';
import type { Links } from '../regions/links.js';

export interface CountTable {
  /** With types, all regions stand once for the first type, then for the second, and so on. */
  regions: number;
  types?: readonly string[];
  periods: number;
  /** In the model's time: where each period starts, and where the last one ends. */
  edges: Float64Array;
  /** The periods that are fitted. Earlier ones are only sources, and later ones are held out. */
  fitted: readonly [from: number, to: number];
  /** By cell. Where a count is not known exactly, this is a stand-in. */
  cases: Float64Array;
  /** By cell: the cases that were not imported, or the least that they may be, or `UNKNOWN`. */
  least: Float64Array;
  /** By cell: the most that they may be. Absent if no count is suppressed. */
  most?: Float64Array;
  imported?: Float64Array;
  /** By region: its people, in any unit. */
  population?: Float64Array;
  /** By cell: the population over that of the region, if it changes. */
  populationChange?: Float64Array;
  /** By cell, under the names that follow `beta_`. */
  covariates: Columns;
  /** In the model's time, if its unit is known: the length of a year, and when one starts. */
  year?: { length: number; start: number };
  /** Present if these stand in for a map. */
  links?: Links;
}

export const UNKNOWN = -1;

export function countTypes({ types }: CountTable): number {
  return types?.length ?? 1;
}

/** The regions of the map. */
export function countPlaces(table: CountTable): number {
  return table.regions / countTypes(table);
}

/** What is by region or by cell, and the same for all types. */
export function forEachType(values: Float64Array, types: number): Float64Array {
  return types === 1
    ? values
    : new Float64Array(types * values.length).map((_, k) => values[k % values.length]);
}

/** Cut short or carried on. A new period is as long as the mean, and has the last one's covariates. */
export function withPeriods(table: CountTable, periods: number): CountTable {
  const { regions, periods: known, edges } = table;
  if (periods === known) return table;
  const resized = (cells: Float64Array, filler?: number) => {
    const copy = new Float64Array(regions * periods);
    for (let region = 0; region < regions; region++) {
      const own = cells.subarray(region * known, region * known + Math.min(known, periods));
      copy.set(own, region * periods);
      copy.fill(filler ?? own.at(-1)!, region * periods + own.length, (region + 1) * periods);
    }
    return copy;
  };
  const edgeAt = (k: number) => edges[k] ?? edges[known] + (k - known) * meanPeriod(table);
  return {
    ...table,
    periods,
    edges: Float64Array.from({ length: periods + 1 }, (_, k) => edgeAt(k)),
    cases: resized(table.cases, 0),
    least: resized(table.least, UNKNOWN),
    most: table.most && resized(table.most, UNKNOWN),
    imported: table.imported && resized(table.imported, 0),
    populationChange: table.populationChange && resized(table.populationChange),
    covariates: mapColumns(table.covariates, (column) => resized(column)),
  };
}

/** The mean length of the periods up to the end of the fit. */
export function meanPeriod({ edges, fitted: [, to] }: CountTable): number {
  return (edges[to] - edges[0]) / to;
}

export function middlesOf({ edges }: CountTable): Float64Array {
  return edges.slice(1).map((end, period) => (edges[period] + end) / 2);
}

/** Calls `visit` for each cell of these periods whose count is known, at least by its range. */
export function forEachKnown(
  { regions, periods, least }: CountTable,
  [from, to]: readonly [number, number],
  visit: (cell: number, region: number, period: number) => void,
): void {
  for (let region = 0; region < regions; region++) {
    for (let period = from; period < to; period++) {
      const cell = region * periods + period;
      if (least[cell] !== UNKNOWN) visit(cell, region, period);
    }
  }
}

/** The known cells of these periods and their cases: in all, by region and by period. */
export function tally(table: CountTable, span: readonly [number, number] = [0, table.periods]) {
  const [byRegion, byPeriod] = [new Float64Array(table.regions), new Float64Array(table.periods)];
  let cells = 0;
  forEachKnown(table, span, (cell, region, period) => {
    cells++;
    byRegion[region] += table.cases[cell];
    byPeriod[period] += table.cases[cell];
  });
  return { cells, cases: sum(byRegion), byRegion, byPeriod };
}
