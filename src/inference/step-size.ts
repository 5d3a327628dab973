// Two ways to tune a step size towards an aimed acceptance. `excess` is how far the last
// iteration's acceptance was above the aim.
import type { Vector } from '../math/vectors.js';

export interface DualAveraging {
  count: number;
  /** The logarithm of the step size towards which the first steps are drawn. */
  mu: number;
  meanExcess: number;
  /** A weighted mean of the logarithms so far, which is steadier than the last of them. */
  meanLogStepSize: number;
}

/** The constants of Hoffman and Gelman (2014), which are also Stan's. */
const GAMMA = 0.05;
const T0 = 10;
const KAPPA = 0.75;

/** Too long a step is cheap to try, and too short a step is dear, so the search leans long. */
export function startDualAveraging(stepSize: number): DualAveraging {
  return { count: 0, mu: Math.log(10 * stepSize), meanExcess: 0, meanLogStepSize: 0 };
}

/** For NUTS. It can cross many powers of ten in a few dozen iterations. */
export function stepDualAveraging(before: DualAveraging, excess: number) {
  const count = before.count + 1;
  const meanExcess = before.meanExcess + (excess - before.meanExcess) / (count + T0);
  const logStepSize = before.mu + (Math.sqrt(count) * meanExcess) / GAMMA;
  const meanLogStepSize =
    before.meanLogStepSize + (logStepSize - before.meanLogStepSize) * count ** -KAPPA;
  const averaging: DualAveraging = { count, mu: before.mu, meanExcess, meanLogStepSize };
  return { averaging, stepSize: Math.exp(logStepSize) };
}

/**
 * For Metropolis, whose steps start near their best. The logarithms converge for a gain that falls
 * as a power between ½ and 1, and a power near ½ recovers fastest (Andrieu and Thoms 2008).
 */
export function stepRobbinsMonro(stepSizes: Vector, excess: Vector, iteration: number): Vector {
  const gain = 2 / (iteration + 2) ** 0.6;
  return stepSizes.map((size, i) => size * Math.exp(gain * excess[i]));
}
