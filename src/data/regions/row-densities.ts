// Population densities by region and period.
import { InputError } from '../../support/errors.js';
import { numberReader } from '../cells/numbers.js';
import { cellError } from '../table/table.js';
import { counted, quote, quoteList } from '../cells/wording.js';
import { durationsWithin, type RegionRows } from './region-rows.js';

/** From a column of the table. A row may have no people, unless it has events. */
export function readRowDensities(
  { table, source }: RegionRows,
  column: number,
  rowOfEvent: Float64Array,
  notes: string[],
): Float64Array {
  const read = numberReader(table, column);
  const rowAt = (k: number) => table.rows[source[k]];
  const density = new Float64Array(source.length).map((_, k) =>
    read(rowAt(k).cells, rowAt(k).line),
  );
  const refuse = (k: number, problem: string) =>
    cellError(table, { line: rowAt(k).line, column }, rowAt(k).cells[column], problem);
  const unknown = density.findIndex((value) => !(value >= 0));
  if (unknown >= 0) {
    throw refuse(
      unknown,
      'is not a density. Every region of the table is observed, so give it one.',
    );
  }
  const empty = rowOfEvent.find((k) => density[k] === 0);
  if (empty !== undefined) {
    throw refuse(empty, 'is not a positive density, though the row has events. Correct it.');
  }
  notes.push(`Densities: ${quote(table.columns[column])} of ${table.name}.`);
  return density;
}

/** From one density for each region. */
export function repeatRegionDensities(rows: RegionRows, ofRegion: Float64Array, keys: string[]) {
  const lacking = [...new Set(rows.region)].filter((r) => !(ofRegion[r] >= 0)).map((r) => keys[r]);
  if (lacking.length === 0) return new Float64Array(rows.region).map((r) => ofRegion[r]);
  throw new InputError(
    `No density is known for ${counted(lacking.length, 'region')} of ${rows.table.name}: ` +
      `${quoteList(lacking)}. Add a column "density" to that table.`,
  );
}

/** Each region's mean over the time before `until`, or NaN; and whether any density changes at all. */
export function meanOverTime(
  rows: RegionRows,
  density: Float64Array,
  size: number,
  until?: number,
) {
  const durations = durationsWithin(rows, undefined, until);
  const first = new Float64Array(size).fill(NaN);
  const [excess, time] = [new Float64Array(size), new Float64Array(size)];
  // Sums of differences from the first leave a density that never changes exactly as it is.
  rows.region.forEach((r, k) => {
    if (Number.isNaN(first[r])) first[r] = density[k];
    excess[r] += (density[k] - first[r]) * durations[k];
    time[r] += durations[k];
  });
  return {
    ofRegion: first.map((value, r) => value + excess[r] / time[r]),
    changes: density.some((value, k) => value !== first[rows.region[k]]),
  };
}
