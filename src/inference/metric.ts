// The metric of NUTS, learnt from a window of warm-up draws and their gradients.
//
// Under a Gaussian of covariance Σ the gradient is −Σ⁻¹x, so the scatter matrices X of the draws
// and G of their gradients obey Σ·G·Σ = X, however few or correlated the draws are. For any other
// target, the Σ that solves this brings it nearest to a standard normal in Fisher divergence, as in
// nuts-rs. A sample covariance, which Stan uses, would blur a good Laplace covariance with noise.
import { addScaled, diagonal, scale, subtract, type Rows, type Vector } from '../math/vectors.js';
import type { Point } from './density.js';
import { cholesky, matrixPower, combineRows, product, solveLower, transpose } from './matrices.js';

/** What a chain has learnt, on top of the plan's factor. Both are absent at first. */
export interface Metric {
  /** Takes the place of the plan's factor, after a dense estimate. */
  factor?: Rows;
  /** Multiplies the factor's columns, after a diagonal estimate. */
  scales?: Vector;
}

/** Welford's running sums, in the coordinates in which the present metric is round. */
export interface MetricWindow {
  count: number;
  positions: Moments;
  gradients: Moments;
}

interface Moments {
  mean: Vector;
  /** The sums of squared deviations. */
  squares: Vector;
  /** The sums of all their products, in a window that will give a dense estimate. */
  products?: Rows;
}

/** The present metric counts as this many draws, which is the weight of Stan's regulariser. */
const PRIOR_DRAWS = 5;
/** With fewer draws than dimensions a scatter matrix is singular; twice as many make it steady. */
const DRAWS_PER_DENSE_DIMENSION = 2;
/** A dense window puts three matrices in each checkpoint: 12,000 numbers at this size. */
const MOST_DENSE_DIMENSIONS = 64;

/** The lower Cholesky factor of the inverse metric. */
export function factorOf({ factor, scales }: Metric, initial: Rows): Rows {
  const unscaled = factor ?? initial;
  return scales ? unscaled.map((row) => row.map((value, j) => value * scales[j])) : unscaled;
}

export function openWindow(dimensions: number, draws: number): MetricWindow {
  const zeros = new Array<number>(dimensions).fill(0);
  const empty: Moments = { mean: zeros, squares: zeros };
  if (dimensions <= Math.min(MOST_DENSE_DIMENSIONS, draws / DRAWS_PER_DENSE_DIMENSION)) {
    empty.products = diagonal(zeros);
  }
  return { count: 0, positions: empty, gradients: empty };
}

export function addToWindow(window: MetricWindow, factor: Rows, { x, gradient }: Point) {
  if (!gradient?.every(Number.isFinite)) return window;
  const count = window.count + 1;
  return {
    count,
    positions: addToMoments(window.positions, solveLower(factor, x), count),
    gradients: addToMoments(window.gradients, combineRows(factor, gradient), count),
  };
}

/**
 * The metric for the next window. The present one is first rescaled along each of its own axes,
 * and a dense estimate then shrinks towards that, so that a scale that was far off leaves no trace.
 */
export function estimateMetric(metric: Metric, initial: Rows, window: MetricWindow): Metric {
  const { count, positions, gradients } = window;
  const trust = count / (count + PRIOR_DRAWS);
  const variances = positions.squares.map((square, i) => {
    const variance = Math.sqrt(square / gradients.squares[i]);
    // A chain that stood still has learnt nothing.
    return variance > 0 && variance < Infinity ? variance ** trust : 1;
  });
  if (positions.products && gradients.products) {
    const precisions = variances.map((variance) => 1 / variance);
    const covariance = solveRiccati(
      withPrior(gradients.products, precisions),
      withPrior(positions.products, variances),
    );
    if (covariance) return { factor: product(factorOf(metric, initial), cholesky(covariance)) };
  }
  const scales = variances.map((variance, i) => (metric.scales?.[i] ?? 1) * Math.sqrt(variance));
  return { ...metric, scales };
}

function addToMoments({ mean, squares, products }: Moments, value: Vector, count: number): Moments {
  const deviation = subtract(value, mean);
  const shrunk = scale(deviation, 1 - 1 / count);
  const moments: Moments = {
    mean: addScaled(mean, 1 / count, deviation),
    squares: squares.map((square, i) => square + deviation[i] * shrunk[i]),
  };
  if (products) moments.products = products.map((row, i) => addScaled(row, deviation[i], shrunk));
  return moments;
}

function withPrior(products: Rows, prior: Vector): Rows {
  return products.map((row, i) => row.with(i, row[i] + PRIOR_DRAWS * prior[i]));
}

/** The Σ for which Σ·G·Σ = X. With G = L·Lᵀ, it is L⁻ᵀ·(Lᵀ·X·L)^½·L⁻¹. */
function solveRiccati(g: Rows, x: Rows): Rows | undefined {
  const lower = cholesky(g);
  const inverseTransposed = diagonal(g.map(() => 1)).map((unit) => solveLower(lower, unit));
  const root = matrixPower(product(transpose(lower), x, lower), 0.5);
  const solution = product(inverseTransposed, root, transpose(inverseTransposed));
  // Gradients of very different sizes can cost the small eigenvalues all their digits.
  return solution.flat().every(Number.isFinite) ? solution : undefined;
}
