// The chain rule through the small tables that the laws give, and through normalised effects.
import { innerProduct } from '../../math/columns.js';
import type { Parameter, Values } from '../../model/parameters.js';

/** In a logarithm. The central difference is then good to about 1e-8. */
const STEP = 1e-4;

/**
 * The slopes by the logarithms of a law's parameters, given those by each entry of its table.
 * Differences serve any law, and a table costs nothing beside the likelihood.
 */
export function throughTable(
  tableAt: (values: Values) => Float64Array,
  parameters: readonly Parameter[],
  values: Values,
  byEntry: Float64Array,
): Values {
  const slopes = parameters.map(({ name, floor = 0 }) => {
    const step = STEP * Math.min(1, (values[name] - floor) / values[name] / (2 * STEP));
    const moved = (move: number) => tableAt({ ...values, [name]: values[name] * Math.exp(move) });
    return [name, slopeThrough(moved, byEntry, step)] as const;
  });
  return Object.fromEntries(slopes);
}

export function slopeThrough(
  moved: (move: number) => Float64Array,
  byEntry: Float64Array,
  step = STEP,
): number {
  const below = moved(-step);
  const change = moved(step).map((entry, k) => entry - below[k]);
  return innerProduct(change, byEntry) / (2 * step);
}

/** The sums of the first so many values, of the next, and so on. */
export function sumsOfRuns(values: Float64Array, length: number): Float64Array {
  const sums = new Float64Array(values.length / length);
  for (let run = 0, k = 0; run < sums.length; run++) {
    for (const end = k + length; k < end; k++) sums[run] += values[k];
  }
  return sums;
}

/**
 * exp(logs), scaled to have a weighted mean of 1, so that `rate` and `xi0` keep their meaning. With
 * types, that holds within each run of `length`.
 */
export class Ratios {
  readonly values: Float64Array;

  /** The weights of a run add up to 1. */
  constructor(
    logs: Float64Array,
    private readonly weights: Float64Array,
    private readonly length = logs.length,
  ) {
    const values = (this.values = new Float64Array(logs.length));
    for (let begin = 0; begin < logs.length; begin += length) {
      let average = 0;
      for (let k = begin; k < begin + length; k++) {
        values[k] = Math.exp(logs[k]);
        average += values[k] * weights[k];
      }
      for (let k = begin; k < begin + length; k++) values[k] /= average;
    }
  }

  /** From slopes by the logarithms of the ratios to those by the `logs`. */
  pullBack(byLogRatio: Float64Array): Float64Array {
    const { weights, values, length } = this;
    const totals = sumsOfRuns(byLogRatio, length);
    return byLogRatio.map(
      (slope, k) => slope - totals[Math.floor(k / length)] * weights[k] * values[k],
    );
  }
}

/** Within each run of `length`. Where that is all zeros, the shares are equal. */
export function asShares(sizes: Float64Array, length = sizes.length): Float64Array {
  const totals = sumsOfRuns(sizes, length);
  return sizes.map((size, k) => {
    const total = totals[Math.floor(k / length)];
    return total > 0 ? size / total : 1 / length;
  });
}
