// What a fit reports.
import type { Residuals } from '../../math/residuals.js';
import { quantileOfSorted, sortedCopy } from '../../math/statistics.js';
import type { KernelSpec } from '../kernels.js';
import type { Effect, FitMethod } from '../names.js';

/** The bounds of a parameter that was given equal its value. */
export interface IntervalEstimate {
  estimate: number;
  lower: number;
  upper: number;
}

export type Estimates = Record<string, IntervalEstimate>;

/** The cases in each period, and the number that the model expected given the cases before. */
export interface FittedCurve {
  /** The start of each period on the series' clock. */
  time: number[];
  observed: number[];
  fitted: number[];
  /** Present if alpha drifts: its estimate from the counts up to each period. */
  alpha?: number[];
}

export interface SeriesFit {
  /** The cases fitted. Earlier ones only excite them. */
  n: number;
  likelihood: 'events' | 'counts';
  /** The count model's estimates are the mode of its posterior. */
  method: FitMethod | 'posterior';
  kernel: KernelSpec;
  effects: Effect[];
  /** The probability of the intervals. */
  level: number;
  parameters: Estimates;
  loglik: number;
  converged: boolean;
  residuals: Residuals;
  curve: FittedCurve & { /** Each time as a date, or as the file counts. */ date: string[] };
  /** With the drift effect: the days in which transmission returns halfway to balance. */
  halfLife?: number;
  /** With the weekdays effect: the latest factors, by the date of each of the last seven days. */
  weekdays?: { date: string; factor: number }[];
  /** With the outliers effect: the dates of the counts taken for irregular reports. */
  outliers?: string[];
  /** Of times, rates and delays. */
  unit: string;
  seed: number;
  warnings: string[];
}

/** Central intervals of the draws, stretched if need be to hold the estimates. */
export function estimatesFromDraws(
  estimates: Record<string, number>,
  draws: readonly Record<string, number>[],
  level: number,
): Estimates {
  const entries = Object.entries(estimates).map(([name, estimate]): [string, IntervalEstimate] => {
    const sorted = sortedCopy(draws.map((draw) => draw[name]));
    const lower = Math.min(estimate, quantileOfSorted(sorted, (1 - level) / 2));
    const upper = Math.max(estimate, quantileOfSorted(sorted, (1 + level) / 2));
    return [name, { estimate, lower, upper }];
  });
  return Object.fromEntries(entries);
}
