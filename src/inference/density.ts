// All that the samplers know of a model.
import type { Random } from '../math/random.js';
import type { Rows, Vector } from '../math/vectors.js';

export interface Point {
  x: Vector;
  /** The log density, up to a constant; −Infinity where it cannot be computed. */
  value: number;
  gradient?: Vector;
  /** Where the density stands in for another: the exact log density, less `value`. */
  misfit?: number;
  /** Whether a rough density did cut corners here. */
  isRough?: boolean;
}

export interface SlopedPoint extends Point {
  gradient: Vector;
}

export interface LogDensity {
  at(x: Vector): Promise<Point>;
  withGradient(x: Vector): Promise<SlopedPoint>;
  /** The same density at a small part of the cost. Its mode is off by about a standard deviation. */
  rough?: LogDensity;
  /** Moves along the other coordinates are far cheaper, as long as these stay as they were. */
  costlyAxes?: readonly number[];
  /** Whether that saves enough to be worth an approximation. */
  keepsSums?: boolean;
  /** Whether the gradient is then as cheap as the value. */
  keepsSlopes?: boolean;
  /** Logarithms of weights that may be zero, without that leaving any other parameter free. */
  levellingAxes?: readonly number[];
  /**
   * Linear forms of some coordinates. The density is skewed along these, and not along those
   * coordinates themselves.
   */
  naturalForms?: Rows;
}

export interface Target extends LogDensity {
  /**
   * Present for a cut distribution: draws the latent data afresh, and the density is conditional
   * on them from then on. The draw depends on the stream alone.
   */
  redraw?: (random: Random) => Promise<void>;
  /** Present if this density stands in for a dearer one, which this evaluates. */
  exactAt?: (x: Vector) => Promise<Point>;
}

/** One step of a Markov chain. */
export interface Transition {
  point: Point;
  /** The probability of acceptance, averaged over the step's proposals. */
  acceptance: number;
  diverged?: boolean;
}

/**
 * Up to five dimensions, importance weights alone can shape a mixture, and the coordinates serve as
 * axes for the curvature. The points that either needs grow too fast to go further.
 */
export function hasFewDimensions(x: Vector): boolean {
  return x.length <= 5;
}

export function acceptanceProbability(logRatio: number): number {
  return Number.isNaN(logRatio) ? 0 : Math.exp(Math.min(0, logRatio));
}

export function logSumExp(values: Vector): number {
  const greatest = Math.max(...values);
  if (!Number.isFinite(greatest)) return greatest;
  return greatest + Math.log(values.reduce((sum, value) => sum + Math.exp(value - greatest), 0));
}

/** Turns log weights into probabilities; all zero if no weight is positive. */
export function normalise(logWeights: Vector): number[] {
  const total = logSumExp(logWeights);
  return logWeights.map((value) => (total === -Infinity ? 0 : Math.exp(value - total)));
}
