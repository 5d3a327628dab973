// Fits a skewed Gaussian by matching its gradient to the target's (score matching, Hyvärinen 2005).
// A gradient gives a number for each dimension, where an importance weight gives less than one, so
// about a hundred points fix a shape for which EM would need thousands.
//
// With u the point in the mode's standard coordinates, y = W·u + b and v = y + B·bow(y), the model
// is that the entries of v are independent skewed normals. With s their scores, its gradient is
// Wᵀ·t, where t = s + bow′(y)·(Bᵀ·s).
import { minimiseLimited } from '../math/optimise-limited.js';
import { addScaled, dot, multiply, scale, subtract, sum, type Vector } from '../math/vectors.js';
import type { SlopedPoint } from './density.js';
import {
  cholesky,
  covarianceOf,
  invert,
  combineRows,
  multiplyRows,
  principalAxes,
  product,
  solveLower,
  transpose,
} from './matrices.js';
import { standardise, type Component } from './mixture.js';
import { bow, skewedScore } from './skew.js';

export interface WeightedGradient extends Pick<SlopedPoint, 'x' | 'gradient'> {
  /** At most 1. */
  weight: number;
}

type SkewedShape = Pick<Component, 'centre' | 'factor' | 'skew'>;

/** W, B, b and ε. */
interface Coefficients {
  unmixing: number[][];
  bends: number[][];
  offsets: number[];
  asymmetries: number[];
}

/** The Gaussian at the mode counts as this many points, so that few cannot collapse the fit. */
const PRIOR_POINTS = 0.5;
const DIFFERENCE_STEP = 1e-6;
/** The next round's points will move the fit by more than a closer search would. */
const SEARCH = { tolerance: 1e-5, longestMove: 0.5, mostIterations: 100 };

/** A fit that goes on from where it stood, as more points come. */
export class SkewFit {
  private readonly points: WeightedGradient[] = [];
  private readonly dimensions: number;
  private readonly prior: Vector;
  private packed: Vector;

  constructor(private readonly gaussian: SkewedShape) {
    // Only earlier axes bend later ones, and it is the vague directions that bend the sharp ones.
    const { axes, variances } = principalAxes(covarianceOf(gaussian.factor));
    const unmixing = axes
      .map((axis, k) => scale(solveLower(gaussian.factor, axis), Math.sqrt(variances[k])))
      .toReversed();
    const zeros = scale(variances, 0);
    const bends = zeros.map((_, k) => zeros.slice(0, k));
    this.dimensions = zeros.length;
    this.prior = this.packed = pack({ unmixing, bends, offsets: zeros, asymmetries: zeros });
  }

  add({ x, gradient, weight }: WeightedGradient): void {
    this.points.push({
      x: standardise(this.gaussian, x),
      gradient: combineRows(this.gaussian.factor, gradient),
      weight,
    });
  }

  async refit(): Promise<SkewedShape> {
    if (this.points.length < this.dimensions / 2) return this.gaussian;
    this.packed = await minimiseLimited((packed) => this.loss(packed), this.packed, SEARCH);
    return shapeOf(this.gaussian, unpack(this.packed, this.dimensions));
  }

  private loss(packed: Vector) {
    const total = PRIOR_POINTS + sum(this.points.map(({ weight }) => weight));
    const departure = subtract(packed, this.prior);
    const coefficients = unpack(packed, this.dimensions);
    const slopes = unpack(scale(departure, PRIOR_POINTS / total), this.dimensions);
    let value = ((PRIOR_POINTS / total) * dot(departure, departure)) / 2;
    const sinhsAt = (step: number) => coefficients.asymmetries.map((own) => Math.sinh(own + step));
    const sinhs = { here: sinhsAt(0), moved: sinhsAt(DIFFERENCE_STEP) };
    for (const point of this.points) {
      value += addMisfit(coefficients, sinhs, point, point.weight / total, slopes);
    }
    return { value, gradient: pack(slopes) };
  }
}

function pack({ unmixing, bends, offsets, asymmetries }: Coefficients): Vector {
  return new Array<number>().concat(...unmixing, ...bends, offsets, asymmetries);
}

function unpack(packed: Vector, dimensions: number): Coefficients {
  let end = 0;
  const take = (count: number) => packed.slice(end, (end += count));
  return {
    unmixing: Array.from({ length: dimensions }, () => take(dimensions)),
    bends: Array.from({ length: dimensions }, (_, k) => take(k)),
    offsets: take(dimensions),
    asymmetries: take(dimensions),
  };
}

/** The fit in the target's own coordinates: x = centre + L·W⁻¹·y, and L·W⁻¹ = factor·axesᵀ. */
function shapeOf(
  gaussian: SkewedShape,
  { unmixing, bends, offsets, asymmetries }: Coefficients,
): SkewedShape {
  const mixing = product(gaussian.factor, invert(unmixing));
  const factor = cholesky(covarianceOf(mixing));
  const axes = transpose(mixing).map((column) => solveLower(factor, column));
  const centre = addScaled(gaussian.centre, -1, multiply(mixing, offsets));
  return { centre, factor, skew: { axes, asymmetries, bends } };
}

/**
 * Gives one point's share of the loss, and adds that share's derivatives to `slopes`. The loss is
 * half the squared error while that is small, and grows as its logarithm beyond one for each
 * dimension, so that a point on a steep wall does not rule the fit.
 */
function addMisfit(
  { unmixing, bends, offsets }: Coefficients,
  sinhs: Record<'here' | 'moved', Vector>,
  { x: u, gradient }: WeightedGradient,
  share: number,
  slopes: Coefficients,
): number {
  const y = addScaled(offsets, 1, multiplyRows(unmixing, u));
  const bows = y.map((value) => bow(value));
  const heights = bows.map(({ height }) => height);
  const v = addScaled(y, 1, multiplyRows(bends, heights));
  const s = v.map((value, k) => skewedScore(value, sinhs.here[k]));
  const bent = combineRows(bends, s);
  const t = s.map((score, k) => score + bows[k].slope * bent[k]);
  const errors = subtract(combineRows(unmixing, t), gradient);
  const meanSquare = dot(errors, errors) / u.length;

  // The chain rule, backwards through the lines above. `byV` is the loss's derivative by v.
  const byError = scale(errors, share / (1 + meanSquare));
  const byT = multiplyRows(unmixing, byError);
  const byBent = byT.map((slope, k) => slope * bows[k].slope);
  const byS = addScaled(byT, 1, multiplyRows(bends, byBent));
  const slopeTo = (moved: number, k: number) => (byS[k] * (moved - s[k])) / DIFFERENCE_STEP;
  const byV = v.map((value, k) => slopeTo(skewedScore(value + DIFFERENCE_STEP, sinhs.here[k]), k));
  const byHeight = combineRows(bends, byV);
  for (let k = 0; k < u.length; k++) {
    const { slope, curvature } = bows[k];
    const byY = byV[k] + slope * byHeight[k] + curvature * bent[k] * byT[k];
    addTwo(slopes.unmixing[k], t[k], byError, byY, u);
    addTwo(slopes.bends[k], s[k], byBent, byV[k], heights);
    slopes.offsets[k] += byY;
    slopes.asymmetries[k] += slopeTo(skewedScore(v[k], sinhs.moved[k]), k);
  }
  return (share * u.length * Math.log1p(meanSquare)) / 2;
}

function addTwo(total: number[], ofA: number, a: Vector, ofB: number, b: Vector): void {
  for (let j = 0; j < total.length; j++) total[j] += ofA * a[j] + ofB * b[j];
}
