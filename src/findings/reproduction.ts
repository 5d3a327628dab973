// The reproduction number xi0 · R(t) at its knots, as a table.
import { join } from 'node:path';
import { MS_PER_DAY } from '../data/time/dates.js';
import { csvOfColumns, writeAtomically, type Cell } from '../support/files.js';
import { pool } from '../inference/diagnostics.js';
import { sortedCopy } from '../math/statistics.js';
import type { Reproduction } from '../model/trigger/reproduction.js';
import { columnOf, type StoredChain } from '../run/chain-store.js';
import { FILES } from '../run/folder.js';
import { intervalOf, type Interval } from './lengthscales.js';

export interface ReproductionRow extends Interval {
  t: number;
  date?: string;
  /** With marks or magnitudes: the same for an average event, rather than one whose marks are zero. */
  branching_ratio?: Interval;
}

/** The factors from xi0 to the branching ratio, at the draws of these indices. */
export interface DrawnFactors {
  indices: number[];
  factors: Float64Array;
}

export function reproductionRows(
  { times, columns }: Reproduction,
  chains: readonly StoredChain[],
  timeOrigin?: string,
  productivity?: DrawnFactors,
): ReproductionRow[] {
  const dates = datesOf(times, timeOrigin);
  return times.map((t, k) => {
    const draws = pool(columnOf(chains, columns[k]));
    const row: ReproductionRow = { t, ...intervalOf(sortedCopy(draws)), date: dates?.[k] };
    const ratios = productivity?.factors.map((own, i) => own * draws[productivity.indices[i]]);
    if (ratios) row.branching_ratio = intervalOf(ratios.sort());
    return row;
  });
}

/** In ISO form, with the time of day unless all fall on midnight. Undefined without an origin. */
export function datesOf(times: readonly number[], timeOrigin?: string): string[] | undefined {
  if (timeOrigin === undefined) return undefined;
  const instants = times.map((time) => Math.round(Date.parse(timeOrigin) + time * MS_PER_DAY));
  const areDays = instants.every((instant) => instant % MS_PER_DAY === 0);
  return instants.map((instant) => new Date(instant).toISOString().slice(0, areDays ? 10 : 24));
}

export function writeReproduction(folder: string, rows: readonly ReproductionRow[]): void {
  const names = ['t', 'median', 'q2_5', 'q97_5', 'date'] as const;
  const columns: Record<string, Cell[]> = {};
  for (const name of names) {
    if (rows[0][name] !== undefined) columns[name] = rows.map((row) => row[name]);
  }
  writeAtomically(join(folder, FILES.reproduction), csvOfColumns(columns));
}
