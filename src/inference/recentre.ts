// New latent data move the conditional posterior far more than they reshape it. One gradient
// measures the move, and the samplers then work relative to it, on a target that barely changes.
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
import type { LogDensity, Point } from './density.js';
import { solveLower } from './matrices.js';

/** The main mode under one draw of the latent data. */
export interface Anchor {
  x: Vector;
  covariance: Rows;
}

/** On the scale of logarithms, the curvature may change by a factor of e over this distance. */
const LONGEST_SHIFT = 0.5;
/**
 * In standard deviations. A draw in d dimensions lies about √d from the mode, a dispersed start
 * up to three times as far, and a redraw moves the mode by a few more.
 */
const farthestInPlace = (dimensions: number) => 3 * Math.sqrt(dimensions) + 10;

/** A Newton step from the anchor towards the present mode. */
export async function findShift(density: LogDensity, anchor: Anchor): Promise<Vector> {
  const { gradient } = await density.withGradient(anchor.x);
  const step = multiply(anchor.covariance, gradient);
  if (!step.every(Number.isFinite)) return step.map(() => 0);
  return scale(step, Math.min(1, LONGEST_SHIFT / largestSize(step)));
}

/**
 * Saves an evaluation where the density is all but Gaussian. There a Newton step from the chain's
 * place finds the mode, so the chain stays put, and one call gives both the step and its value.
 *
 * The pilot vouches for that only near the mode. From further out the step falls short or flies
 * past, and a proposal that followed it would keep the chain away. Then the anchor's step serves.
 * `factor` is the lower Cholesky factor of the anchor's covariance.
 */
export async function findShiftInPlace(
  density: LogDensity,
  anchor: Anchor,
  factor: Rows,
  from: Vector,
): Promise<{ shift: Vector; point: Point }> {
  const isNearAnchor = (x: Vector) => {
    const z = solveLower(factor, subtract(x, anchor.x));
    return Math.sqrt(dot(z, z)) < farthestInPlace(x.length);
  };
  const { value, gradient } = await density.withGradient(from);
  const mode = addScaled(from, 1, multiply(anchor.covariance, gradient));
  const isTrusted = Number.isFinite(value) && isNearAnchor(from) && isNearAnchor(mode);
  const shift = isTrusted ? subtract(mode, anchor.x) : await findShift(density, anchor);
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
