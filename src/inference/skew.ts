// Reshapes a round distribution in two ways. Along each axis one tail is made longer than the
// other, by Jones and Pewsey's (2009) sinh–arcsinh transformation. And each axis is bent by those
// before it, so that a ridge can curve; being triangular, that step keeps volumes.
import { dot, multiply, type Rows, type Vector } from '../math/vectors.js';
import { transpose } from './matrices.js';

export interface Skew {
  /** Orthonormal rows. */
  axes: Rows;
  /** For each axis, ε: far out, the upper tail is stretched by exp(ε) and the lower by exp(−ε). */
  asymmetries: Vector;
  /** Row k has k entries: how much of the bow of each earlier axis is added to axis k. */
  bends: Rows;
}

/** In standard deviations: where a bow straightens. A longer reach thins the long tails. */
const REACH = 1.5;

/** From round coordinates to skewed ones. */
export function applySkew({ axes, asymmetries, bends }: Skew, z: Vector): Vector {
  const along: number[] = [];
  const bows: number[] = [];
  for (const [k, epsilon] of asymmetries.entries()) {
    const angle = Math.asinh(z[k] / REACH - Math.sinh(epsilon)) + epsilon;
    along.push(REACH * Math.sinh(angle) - dot(bends[k], bows));
    bows.push(bow(along[k]).height);
  }
  return multiply(transpose(axes), along);
}

/** The inverse of `applySkew`, with the logarithm of its Jacobian. */
export function removeSkew({ axes, asymmetries, bends }: Skew, skewed: Vector) {
  const along = multiply(axes, skewed);
  const bows = along.map((y) => bow(y).height);
  const parts = along.map((y, k) => symmetrise(y + dot(bends[k], bows), Math.sinh(asymmetries[k])));
  const logJacobian = parts.reduce((sum, { slope }) => sum + Math.log(slope), 0);
  return { z: parts.map(({ z }) => z), logJacobian };
}

/** The derivative by v of log φ(z(v)) + log z′(v), which is a skewed normal's log density. */
export function skewedScore(v: number, sinhOfEpsilon: number): number {
  const { z, slope, curvature } = symmetrise(v, sinhOfEpsilon);
  return curvature / slope - z * slope;
}

/** A hyperbola: a parabola near zero, but straight far out, where nothing has been measured. */
export function bow(y: number) {
  const radius = Math.sqrt(REACH * REACH + y * y);
  const curvature = (REACH * REACH) / (radius * radius * radius);
  return { height: radius - REACH, slope: y / radius, curvature };
}

/** z(v) = REACH·(sinh(arcsinh(v/REACH) − ε) + sinh ε), expanded, and its two derivatives. */
function symmetrise(v: number, sinh: number) {
  const cosh = Math.sqrt(1 + sinh * sinh);
  const { height, slope, curvature } = bow(v);
  return { z: cosh * v - sinh * height, slope: cosh - sinh * slope, curvature: -sinh * curvature };
}
