// New latent data move the conditional posterior far more than they reshape it. One gradient
// measures the move, and the samplers then work relative to it, on a target that barely changes.
import {
  addScaled,
  largestSize,
  multiply,
  scale,
  subtract,
  type Rows,
  type Vector,
} from '../math/vectors.js';
import type { LogDensity, Point } from './density.js';

/** The main mode under one draw of the latent data. */
export interface Anchor {
  x: Vector;
  covariance: Rows;
}

/** Beyond this the quadratic approximation behind the step means little. */
const LONGEST_SHIFT = 0.5;

/** A Newton step from the anchor towards the present mode. */
export async function findShift(density: LogDensity, anchor: Anchor): Promise<Vector> {
  const { gradient } = await density.withGradient(anchor.x);
  const step = multiply(anchor.covariance, gradient);
  return scale(step, Math.min(1, LONGEST_SHIFT / largestSize(step)));
}

/**
 * Saves an evaluation where the density is all but Gaussian. There a Newton step from anywhere
 * finds the mode, so the chain stays put, and one call gives both the step and the chain's value.
 */
export async function findShiftInPlace(
  density: LogDensity,
  anchor: Anchor,
  from: Vector,
): Promise<{ shift: Vector; point: Point }> {
  const { value, gradient } = await density.withGradient(from);
  const mode = addScaled(from, 1, multiply(anchor.covariance, gradient));
  const shift = subtract(mode, anchor.x);
  return { shift, point: { x: subtract(from, shift), value } };
}

export function applyShift(x: Vector, shift: Vector | undefined): Vector {
  return shift ? addScaled(x, 1, shift) : x;
}

export function shifted(density: LogDensity, shift: Vector | undefined): LogDensity {
  if (!shift) return density;
  return {
    at: async (x) => ({ ...(await density.at(applyShift(x, shift))), x }),
    withGradient: async (x) => ({ ...(await density.withGradient(applyShift(x, shift))), x }),
  };
}
