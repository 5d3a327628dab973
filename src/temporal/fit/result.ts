// What a fit reports.
import type { Residuals } from '../../math/residuals.js';
import { quantileOfSorted, sortedCopy } from '../../math/statistics.js';
import type { KernelSpec } from '../kernels.js';
import type { Effect, FitMethod } from '../names.js';
import type { describeCycle } from './cycles.js';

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
  /** Present under drift or depletion: its estimate from the counts up to each period. */
  alpha?: number[];
}

export interface SeriesFit {
  /** The cases fitted. Earlier ones only excite them. */
  n: number;
  /** How many of them are imported, if that is known. */
  imported?: number;
  /** The part of the cases that is taken to be reported, if not all. */
  reportedShare?: number;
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
  /** With a cycle among the effects: when each peaks, and its factor in each bin. */
  cycles?: ReturnType<typeof describeCycle>[];
  /** Of times, rates and delays. */
  unit: string;
  seed: number;
  warnings: string[];
}

/** Whether an interval from zero is shorter than the central one, which can never hold zero. */
export function reachesZero(draws: number[], level: number): boolean {
  const sorted = sortedCopy(draws);
  const at = (probability: number) => quantileOfSorted(sorted, probability);
  return at(level) < at((1 + level) / 2) - at((1 - level) / 2);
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
