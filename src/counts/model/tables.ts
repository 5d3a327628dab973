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
    const [above, below] = [step, -step].map((move) =>
      tableAt({ ...values, [name]: values[name] * Math.exp(move) }),
    );
    const change = above.map((entry, k) => entry - below[k]);
    return [name, innerProduct(change, byEntry) / (2 * step)] as const;
  });
  return Object.fromEntries(slopes);
}

/** exp(logs), scaled to have a weighted mean of 1, so that `rate` and `xi0` keep their meaning. */
export class Ratios {
  readonly values: Float64Array;

  /** The weights add up to 1. */
  constructor(
    logs: Float64Array,
    private readonly weights: Float64Array,
  ) {
    const ratios = logs.map(Math.exp);
    const average = innerProduct(ratios, weights);
    this.values = ratios.map((ratio) => ratio / average);
  }

  /** From slopes by the logarithms of the ratios to those by the `logs`. */
  pullBack(byLogRatio: Float64Array): Float64Array {
    const total = byLogRatio.reduce((sum, slope) => sum + slope, 0);
    return byLogRatio.map((slope, k) => slope - total * this.weights[k] * this.values[k]);
  }
}

export function asShares(sizes: Float64Array): Float64Array {
  const total = sizes.reduce((sum, size) => sum + size, 0);
  return sizes.map((size) => size / total);
}
