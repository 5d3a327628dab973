// Quasi-Newton minimisation (BFGS) of a smooth function of a few variables.
import { searchLine } from './optimise-line.js';
import {
  addScaled,
  diagonal,
  dot,
  largestSize,
  multiply,
  scale,
  subtract,
  type Rows,
  type Vector,
} from './vectors.js';

export interface ValueAndGradient {
  /** Infinity or NaN marks a point outside the function's domain; the search backs away. */
  value: number;
  gradient: Vector;
}

export type Objective = (x: Vector) => ValueAndGradient | Promise<ValueAndGradient>;

export interface MinimiseOptions {
  /** Stop when the last step gained less than this, and the next promises less. Default 1e-9. */
  tolerance?: number;
  /** The size of the numerical noise in the value. Default: that of rounding. */
  noise?: number;
  /** No variable moves further than this in one step. Default 2, which suits logarithms. */
  longestMove?: number;
  /** Default 500. */
  mostIterations?: number;
  /** A guess at the inverse Hessian, which saves steps. */
  inverseHessian?: Rows;
  /** Ends the search early, as not converged, at a point that is not worth pursuing. */
  giveUp?: (x: Vector, value: number) => boolean;
}

export interface Minimum extends ValueAndGradient {
  x: Vector;
  /** The search's running estimate: good for a next search, too rough for standard errors. */
  inverseHessian: Rows;
  converged: boolean;
}

export async function minimise(
  objective: Objective,
  start: Vector,
  options: MinimiseOptions = {},
): Promise<Minimum> {
  const { tolerance = 1e-9, mostIterations = 500, giveUp } = options;
  let here = { ...(await objective(start)), x: start };
  let inverseHessian = options.inverseHessian ?? steepestDescent(here.gradient);
  let isGuess = !options.inverseHessian;
  const result = (converged: boolean) => ({ ...here, inverseHessian, converged });
  if (![here.value, ...here.gradient].every(Number.isFinite)) return result(false);

  const promisedGain = () => dot(here.gradient, multiply(inverseHessian, here.gradient)) / 2;
  for (let iteration = 0; iteration < mostIterations; iteration++) {
    if (largestSize(here.gradient) === 0) return result(true);
    const direction = scale(multiply(inverseHessian, here.gradient), -1);
    const next = await descend(objective, here, direction, options);
    if (!next) {
      if (isGuess || promisedGain() < tolerance) return result(promisedGain() < tolerance);
      inverseHessian = steepestDescent(here.gradient);
      isGuess = true;
      continue;
    }
    const move = subtract(next.x, here.x);
    const change = subtract(next.gradient, here.gradient);
    if (dot(move, change) > 0) {
      if (isGuess) inverseHessian = diagonal(move.map(() => dot(move, move) / dot(move, change)));
      inverseHessian = updateInverseHessian(inverseHessian, move, change);
      isGuess = false;
    }
    const gain = here.value - next.value;
    here = next;
    if (promisedGain() < tolerance && gain < tolerance + noiseOf(here.value, options)) {
      return result(true);
    }
    if (giveUp?.(here.x, here.value)) break;
  }
  return result(false);
}

/** The Hessian by central differences of the gradient, with one step size for each variable. */
export async function hessianOf(
  objective: Objective,
  x: Vector,
  steps: Vector,
): Promise<number[][]> {
  const rows: number[][] = [];
  for (const [i, move] of diagonal(steps).entries()) {
    const above = await objective(addScaled(x, 1, move));
    const below = await objective(addScaled(x, -1, move));
    rows.push(scale(subtract(above.gradient, below.gradient), 0.5 / steps[i]));
  }
  // Of two estimates of a mixed derivative, the one from the longer step has less noise.
  const blend = (i: number, j: number) =>
    (steps[i] * rows[i][j] + steps[j] * rows[j][i]) / (steps[i] + steps[j]);
  return rows.map((row, i) => row.map((_, j) => blend(i, j)));
}

/** Makes the first step move the steepest variable by one, or less if the slope is gentle. */
function steepestDescent(gradient: Vector): Rows {
  return diagonal(gradient.map(() => 1 / Math.max(1, largestSize(gradient))));
}

function noiseOf(value: number, { noise }: MinimiseOptions): number {
  return noise ?? 16 * Number.EPSILON * Math.abs(value);
}

/** One line search. Undefined if it finds nothing lower. */
export async function descend(
  objective: Objective,
  here: ValueAndGradient & { x: Vector },
  direction: Vector,
  options: MinimiseOptions,
) {
  const evaluate = async (step: number) => {
    const x = addScaled(here.x, step, direction);
    const { value, gradient } = await objective(x);
    return { step, value, slope: dot(gradient, direction), x, gradient };
  };
  const origin = { step: 0, value: here.value, slope: dot(here.gradient, direction) };
  if (!(origin.slope < 0)) return undefined;
  const found = await searchLine(evaluate, origin, {
    longestStep: (options.longestMove ?? 2) / largestSize(direction),
    noise: noiseOf(here.value, options),
  });
  return found && { x: found.x, value: found.value, gradient: found.gradient };
}

/** The BFGS formula: the least change that maps this change of gradient to this move. */
function updateInverseHessian(inverseHessian: Rows, move: Vector, change: Vector): Rows {
  const curvature = dot(move, change);
  const mapped = multiply(inverseHessian, change);
  const weight = 1 + dot(change, mapped) / curvature;
  return inverseHessian.map((row, i) =>
    row.map(
      (value, j) =>
        value +
        (weight * move[i] * move[j] - mapped[i] * move[j] - move[i] * mapped[j]) / curvature,
    ),
  );
}
