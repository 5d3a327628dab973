// The Gaussian that fits a peak. Its curvature comes from differences of the gradient over about
// one standard deviation: such steps rise above the noise, and see the shape that matters.
import { hessianOf, type Objective } from '../math/optimise.js';
import {
  addScaled,
  dot,
  largestSize,
  multiply,
  scale,
  type Rows,
  type Vector,
} from '../math/vectors.js';
import { hasFewDimensions } from './density.js';
import {
  conditionalCovariance,
  invert,
  invertCurvature,
  principalAxes,
  product,
  submatrix,
  transpose,
  type Axes,
} from './matrices.js';

/** On the scale of logarithms, a longer step leaves the peak, and a shorter one drowns in noise. */
const LONGEST_STEP = 0.5;
const SHORTEST_STEP = 1e-5;
const MOST_ATTEMPTS = 3;
/** Steps within a factor of e^1.5, or 4.5, of what the result calls for need no second attempt. */
const MOST_LOG_MISMATCH = 1.5;
/** For one logarithm, as wide as the default priors. */
const WIDEST_SD = 3;
/** A hundred such logarithms that move together span √100 times as much. */
const WIDEST_JOINT_SD = 30;

/** The peak's own covariance sets the first steps, and stands if no curvature can be measured. */
export async function measureCovariance(
  objective: Objective,
  { x, covariance }: { x: Vector; covariance: Rows },
  costlyAxes: readonly number[] = [],
): Promise<Rows> {
  for (let count = 0; count < MOST_ATTEMPTS; count++) {
    const measured = hasFewDimensions(x)
      ? await alongCoordinates(objective, x, covariance)
      : await alongAxes(objective, x, uncorrelatedAxes(covariance, costlyAxes));
    if (!measured) break;
    covariance = measured.covariance;
    if (measured.mismatch < MOST_LOG_MISMATCH) break;
  }
  return covariance;
}

async function alongCoordinates(objective: Objective, x: Vector, guess: Rows) {
  const steps = stepsFor(diagonalOf(guess));
  const hessian = await finiteHessian(objective, x, steps);
  if (!hessian) return undefined;
  const covariance = invertCurvature(hessian, WIDEST_SD);
  return { covariance, mismatch: mismatchOf(steps, diagonalOf(covariance)) };
}

/**
 * Among many coordinates, some are known far better together than apart. A step along one of them
 * then climbs the side of a narrow valley, and its error swamps the slight curvature of the floor.
 */
async function alongAxes(objective: Objective, x: Vector, { axes, variances }: Axes) {
  const columns = transpose(axes);
  const turned: Objective = async (along) => {
    const { value, gradient } = await objective(addScaled(x, 1, multiply(columns, along)));
    return { value, gradient: multiply(axes, gradient) };
  };
  const steps = stepsFor(variances);
  const hessian = await finiteHessian(turned, scale(x, 0), steps);
  if (!hessian) return undefined;
  const covariance = invertCurvature(hessian, WIDEST_JOINT_SD);
  const conditionalVariances = diagonalOf(hessian).map((curvature) => 1 / Math.abs(curvature));
  return {
    covariance: product(columns, covariance, axes),
    mismatch: Math.max(
      mismatchOf(steps, diagonalOf(covariance)),
      mismatchOf(steps, conditionalVariances),
    ),
  };
}

/**
 * Directions of unit length along which a Gaussian's coordinates are uncorrelated. Only the last few
 * move the costly coordinates, and the rest are the principal axes with those held.
 */
function uncorrelatedAxes(covariance: Rows, costly: readonly number[]): Axes {
  const cheap = [...covariance.keys()].filter((axis) => !costly.includes(axis));
  if (costly.length === 0 || cheap.length === 0) return principalAxes(covariance);
  const held = principalAxes(conditionalCovariance(invert(covariance), cheap));
  const moving = principalAxes(submatrix(covariance, costly));
  const inAll = (own: readonly number[]) => (axis: Vector) =>
    covariance.map((_, coordinate) => axis[own.indexOf(coordinate)] ?? 0);
  // The cheap coordinates follow the costly ones by their regression on them.
  const moves = moving.axes
    .map(inAll(costly))
    .map((axis, k) => scale(multiply(covariance, axis), moving.variances[k] ** -0.5));
  const variances = moves.map((move) => dot(move, move));
  return {
    axes: [
      ...held.axes.map(inAll(cheap)),
      ...moves.map((move, k) => scale(move, variances[k] ** -0.5)),
    ],
    variances: [...held.variances, ...variances],
  };
}

/** Shortens the steps that leave the density's domain. Undefined if that does not help. */
async function finiteHessian(objective: Objective, x: Vector, firstSteps: Vector) {
  const strict: Objective = async (at) => {
    const { value, gradient } = await objective(at);
    return { value, gradient: Number.isFinite(value) ? gradient : scale(gradient, NaN) };
  };
  let steps = firstSteps;
  for (let count = 0; count < MOST_ATTEMPTS; count++) {
    const hessian = await hessianOf(strict, x, steps);
    if (hessian.every((row) => row.every(Number.isFinite))) return hessian;
    steps = steps.map((step, i) => (Number.isFinite(hessian[i][i]) ? step : step / 10));
  }
  return undefined;
}

function stepsFor(variances: Vector): Vector {
  const sds = variances.map((variance) => Math.sqrt(Math.abs(variance)));
  return sds.map((sd) => Math.min(LONGEST_STEP, Math.max(SHORTEST_STEP, sd)));
}

function mismatchOf(steps: Vector, variances: Vector): number {
  return largestSize(stepsFor(variances).map((step, i) => Math.log(step / steps[i])));
}

function diagonalOf(matrix: Rows): Vector {
  return matrix.map((row, i) => row[i]);
}
