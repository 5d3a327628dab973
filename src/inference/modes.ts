// Finds the peaks of a log density, and the Gaussian that fits each.
import { hessianOf, minimise, type Objective } from '../math/optimise.js';
import {
  addScaled,
  dot,
  largestSize,
  multiply,
  scale,
  subtract,
  type Rows,
  type Vector,
} from '../math/vectors.js';
import { normalise, type LogDensity } from './density.js';
import { cholesky, invertCurvature } from './matrices.js';
import { logDeterminant, standardise } from './mixture.js';

export interface Start {
  x: Vector;
  /** A guess, which shortens the climb. */
  covariance?: Rows;
}

export interface Peak extends Required<Start> {
  value: number;
}

export interface Mode extends Peak {
  /** The lower Cholesky factor of the covariance. */
  factor: Rows;
  /** Its share of the probability, by Laplace's approximation. */
  weight: number;
}

const TOLERANCE = 1e-3;
const MOST_ITERATIONS = 100;
/** Climbs that come this near in every coordinate are on the same peak. */
const SAME_PLACE = 0.05;
/** So are peaks this many standard deviations apart. */
const SAME_MODE = 1.5;
/** A peak this far below the highest holds no probability, however wide it is. */
const NEGLIGIBLE_DROP = 30;
const WIDEST_SD = 3;

/** Climbs from each start, and adds what is new to the known peaks. The highest comes first. */
export async function climb(
  density: LogDensity,
  starts: readonly Start[],
  noise: number,
  known: readonly Peak[] = [],
): Promise<Peak[]> {
  const peaks = [...known];
  for (const start of starts) {
    const isKnown = (x: Vector, value: number) =>
      peaks.some((peak) => isNear(peak.x, x) && value <= peak.value + noise + TOLERANCE);
    const isHopeless = hopelessBelow(peaks[0]?.value ?? -Infinity);
    const found = await minimise(objectiveOf(density), start.x, {
      noise,
      tolerance: TOLERANCE,
      mostIterations: MOST_ITERATIONS,
      inverseHessian: start.covariance,
      giveUp: (x, depth) => isKnown(x, -depth) || isHopeless(-depth),
    });
    if (!Number.isFinite(found.value) || isKnown(found.x, -found.value)) continue;
    peaks.push({ x: found.x, value: -found.value, covariance: found.inverseHessian });
    peaks.sort((a, b) => b.value - a.value);
  }
  return peaks.filter(({ x }, i) => !peaks.slice(0, i).some((higher) => isNear(higher.x, x)));
}

/** Measures the curvature of the peaks that matter. The mode with most weight comes first. */
export async function measureModes(density: LogDensity, peaks: readonly Peak[]): Promise<Mode[]> {
  const modes: Omit<Mode, 'weight'>[] = [];
  for (const peak of peaks.filter(({ value }) => value > peaks[0].value - NEGLIGIBLE_DROP)) {
    const isKnown = modes.some(({ x, factor }) => {
      const z = standardise({ centre: x, factor }, peak.x);
      return dot(z, z) < SAME_MODE ** 2;
    });
    if (!isKnown) modes.push(await measure(density, peak));
  }
  const weights = normalise(modes.map(({ value, factor }) => value + logDeterminant(factor)));
  return modes
    .map((mode, i) => ({ ...mode, weight: weights[i] }))
    .sort((a, b) => b.weight - a.weight);
}

async function measure(density: LogDensity, peak: Peak): Promise<Omit<Mode, 'weight'>> {
  // Steps near one standard deviation rise above the noise, and see the shape that matters.
  const stepsFor = (covariance: Rows) =>
    covariance.map((row, i) => Math.min(0.5, Math.max(1e-5, Math.sqrt(row[i]))));
  let { covariance } = peak;
  for (let attempt = 0; attempt < 3; attempt++) {
    const steps = stepsFor(covariance);
    covariance = invertCurvature(await hessianOf(objectiveOf(density), peak.x, steps), WIDEST_SD);
    if (largestSize(stepsFor(covariance).map((step, i) => Math.log(step / steps[i]))) < 1.5) break;
  }
  // One Newton step removes what the climb's rough curvature left.
  const { gradient } = await density.withGradient(peak.x);
  const polished = await density.at(addScaled(peak.x, 1, multiply(covariance, gradient)));
  const { x, value } = polished.value > peak.value ? polished : peak;
  return { x, value, covariance, factor: cholesky(covariance) };
}

function isNear(a: Vector, b: Vector): boolean {
  return largestSize(subtract(a, b)) < SAME_PLACE;
}

/** Spots a climb that has all but stopped, far below the best. */
function hopelessBelow(best: number): (value: number) => boolean {
  const history: number[] = [];
  return (value) => {
    history.push(value);
    const recentGain = value - (history.at(-6) ?? -Infinity);
    return value + 100 * recentGain < best - NEGLIGIBLE_DROP;
  };
}

function objectiveOf(density: LogDensity): Objective {
  return async (x) => {
    const { value, gradient } = await density.withGradient(x);
    return { value: -value, gradient: scale(gradient, -1) };
  };
}
