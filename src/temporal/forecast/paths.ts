// Many possible futures, and their quantiles.
import { runEnsemble, type EnsembleOptions } from '../../ensemble/run-ensemble.js';
import { mapDays, type Curves } from '../../ensemble/summary.js';
import { mean, quantileOfSorted, sortedCopy } from '../../math/statistics.js';
import type { Continuation } from './simulator.js';

export const QUANTILES = {
  q2_5: 0.025,
  q5: 0.05,
  q10: 0.1,
  q25: 0.25,
  median: 0.5,
  q75: 0.75,
  q90: 0.9,
  q95: 0.95,
  q97_5: 0.975,
} as const;

export type QuantileName = keyof typeof QUANTILES;
export type Quantiles = Record<QuantileName, number>;
/** A value of each quantile, and of the mean, for each period. */
export type Fan = Record<QuantileName | 'mean', number[]>;

export interface QuantileCurve {
  probability: number;
  /** By period. */
  cases: number[];
}

// About as long as workers take to start.
const MOST_INLINE_PERIODS = 100_000;

/** Scenarios with one seed share their parameters and the start of their random streams. */
export function simulatePaths(
  input: Continuation,
  options: EnsembleOptions & { runs: number; seed: number },
): Promise<Float64Array[]> {
  return runEnsemble({
    module: new URL('./simulator.js', import.meta.url),
    input,
    label: 'forecast',
    inline: options.runs * input.periods <= MOST_INLINE_PERIODS,
    ...options,
  });
}

export function quantilesOf(values: ArrayLike<number>): Quantiles {
  const sorted = Float64Array.from(values).sort();
  const entries = Object.entries(QUANTILES).map(([name, p]) => [name, quantileOfSorted(sorted, p)]);
  return Object.fromEntries(entries) as Quantiles;
}

export function fanOf(paths: Curves): Fan {
  const periods = mapDays(paths, (values) => ({ mean: mean(values), ...quantilesOf(values) }));
  const names = Object.keys(periods[0]) as (keyof Fan)[];
  return Object.fromEntries(names.map((name) => [name, periods.map((at) => at[name])])) as Fan;
}

export function quantileCurves(paths: Curves, probabilities: readonly number[]): QuantileCurve[] {
  const periods = mapDays(paths, sortedCopy);
  return probabilities.map((probability) => ({
    probability,
    cases: periods.map((sorted) => quantileOfSorted(sorted, probability)),
  }));
}

export function quantilesAt(fan: Fan, index: number): Quantiles {
  const names = Object.keys(QUANTILES) as QuantileName[];
  return Object.fromEntries(names.map((name) => [name, fan[name][index]])) as Quantiles;
}
