// Finds the peaks of a log density, and the Gaussian that fits each.
import { minimise, type Objective } from '../math/optimise.js';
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
import { measureCovariance } from './curvature.js';
import { hasFewDimensions, normalise, type LogDensity, type SlopedPoint } from './density.js';
import { cholesky } from './matrices.js';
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

/** A point this far below a Gaussian's peak is within a twentieth of a standard deviation of it. */
const TOLERANCE = 1e-3;
/** BFGS learns about one direction in each step, and must relearn them as the curvature changes. */
const ITERATIONS_PER_DIMENSION = 20;
const LEAST_ITERATIONS = 100;
/** A Newton step that promises more than this is over one standard deviation long. */
const MOST_GAIN_AT_PEAK = 0.5;
const MOST_FURTHER_CLIMBS = 3;
/** Climbs that come this near in every coordinate are on the same peak. */
const SAME_PLACE = 0.05;
/** So are peaks this many standard deviations apart. */
const SAME_MODE = 1.5;
/** A peak this far below the highest holds no probability, however wide it is. */
const NEGLIGIBLE_DROP = 30;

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
      mostIterations: mostIterationsFrom(start.x),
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
  const isKnown = (peak: Peak) =>
    modes.some(({ x, factor }) => {
      const z = standardise({ centre: x, factor }, peak.x);
      return dot(z, z) < SAME_MODE ** 2;
    });
  for (const peak of peaks.filter(({ value }) => value > peaks[0].value - NEGLIGIBLE_DROP)) {
    if (isKnown(peak)) continue;
    const mode = await measure(density, peak);
    // Climbs that had stalled apart may have ended together.
    if (hasFewDimensions(mode.x) || !isKnown(mode)) modes.push(mode);
  }
  const weights = normalise(modes.map(({ value, factor }) => value + logDeterminant(factor)));
  return modes
    .map((mode, i) => ({ ...mode, weight: weights[i] }))
    .sort((a, b) => b.weight - a.weight);
}

async function measure(
  density: LogDensity,
  peak: Peak,
  climbsLeft = hasFewDimensions(peak.x) ? 0 : MOST_FURTHER_CLIMBS,
): Promise<Omit<Mode, 'weight'>> {
  const guide = density.rough ?? density;
  const objective = objectiveOf(guide);
  const covariance = await measureCovariance(objective, peak, density.costlyAxes);
  const guided = await guide.withGradient(peak.x);
  const promisedGain = dot(guided.gradient, multiply(covariance, guided.gradient)) / 2;
  // Among many directions, BFGS can stall before it has learnt that some of them are wide.
  if (climbsLeft > 0 && promisedGain > MOST_GAIN_AT_PEAK) {
    const found = await minimise(objective, peak.x, {
      tolerance: TOLERANCE,
      mostIterations: mostIterationsFrom(peak.x),
      inverseHessian: covariance,
    });
    const higher = { x: found.x, value: -found.value, covariance };
    if (higher.value > guided.value + TOLERANCE) return measure(density, higher, climbsLeft - 1);
  }
  const here = guided.isRough ? await density.withGradient(peak.x) : guided;
  return { ...(await polish(density, here, covariance)), covariance, factor: cholesky(covariance) };
}

/** One Newton step, if it rises. It removes what a rough curvature or a rough density has left. */
export async function polish(density: LogDensity, here: SlopedPoint, covariance: Rows) {
  const stepped = await density.at(addScaled(here.x, 1, multiply(covariance, here.gradient)));
  const { x, value } = stepped.value > here.value ? stepped : here;
  return { x, value };
}

function mostIterationsFrom(x: Vector): number {
  return Math.max(LEAST_ITERATIONS, ITERATIONS_PER_DIMENSION * x.length);
}

function isNear(a: Vector, b: Vector): boolean {
  return largestSize(subtract(a, b)) < SAME_PLACE;
}

/** Spots a climb that would stay far below the best after 500 more steps at its recent pace. */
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
