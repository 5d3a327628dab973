// Means and intervals over runs, of one number or of a curve by day.
import { InputError } from '../support/errors.js';
import { formatCount } from '../support/format.js';
import { mean, quantileOfSorted, sortedCopy, standardDeviation } from '../math/statistics.js';

/** One number over the runs. With a single run, `sd` and `se` are NaN. */
export interface SpreadOverRuns {
  mean: number;
  sd: number;
  /** The Monte Carlo standard error of the mean. */
  se: number;
  median: number;
  q2_5: number;
  q97_5: number;
}

/** A curve over the runs, with the band that holds 95% of them on each day. */
export interface Band {
  mean: number[];
  median: number[];
  q2_5: number[];
  q97_5: number[];
}

/** One curve for each run, all of one length. */
export type Curves = readonly ArrayLike<number>[];

const MOST_RUN_DAYS = 20_000_000;
// A curve's own overhead, in days' worth of memory.
const LEAST_DAYS_COUNTED = 20;

/** Quantiles need every run's curves in memory. Call this before making them. */
export function checkCurvesFit(runs: number, days: number): void {
  const mostRuns = Math.floor(MOST_RUN_DAYS / Math.max(days, LEAST_DAYS_COUNTED));
  if (runs > mostRuns) {
    throw new InputError(
      `${formatCount(runs)} runs of ${formatCount(days)} days are too many to keep in memory. ` +
        `Use at most ${formatCount(mostRuns)} runs.`,
    );
  }
}

export function spreadOf(values: ArrayLike<number>): SpreadOverRuns {
  const sorted = sortedCopy(values);
  const isConstant = sorted[0] === sorted[sorted.length - 1] && sorted.length > 1;
  // Rounding in the sums would give equal values a spread.
  const sd = isConstant ? 0 : standardDeviation(sorted);
  return {
    mean: isConstant ? sorted[0] : mean(sorted),
    sd,
    se: sd / Math.sqrt(sorted.length),
    median: quantileOfSorted(sorted, 0.5),
    q2_5: quantileOfSorted(sorted, 0.025),
    q97_5: quantileOfSorted(sorted, 0.975),
  };
}

/** Applies `summarise` to the runs' values on each day. */
export function mapDays<T>(curves: Curves, summarise: (values: Float64Array) => T): T[] {
  return Array.from({ length: curves[0].length }, (_, day) => {
    const values = new Float64Array(curves.length);
    for (let run = 0; run < curves.length; run++) values[run] = curves[run][day];
    return summarise(values);
  });
}

export function bandOf(curves: Curves): Band {
  const days = mapDays(curves, spreadOf);
  return mapBand((key) => days.map((day) => day[key]));
}

/** The band of the same curves times a positive factor. */
export function scaleBand(band: Band, factor: number): Band {
  return mapBand((key) => band[key].map((value) => value * factor));
}

function mapBand(curve: (key: keyof Band) => number[]): Band {
  return {
    mean: curve('mean'),
    median: curve('median'),
    q2_5: curve('q2_5'),
    q97_5: curve('q97_5'),
  };
}

/** Columns for `csvOfColumns`: NAME (the mean), NAME_q2_5 and NAME_q97_5 for each band. */
export function columnsOfBands(bands: Record<string, Band>): Record<string, number[]> {
  const columns: Record<string, number[]> = {};
  for (const [name, band] of Object.entries(bands)) {
    columns[name] = band.mean;
    columns[`${name}_q2_5`] = band.q2_5;
    columns[`${name}_q97_5`] = band.q97_5;
  }
  return columns;
}
