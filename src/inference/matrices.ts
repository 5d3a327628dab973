import { CholeskyDecomposition, EigenvalueDecomposition, inverse, Matrix } from 'ml-matrix';
import { dot, type Rows, type Vector } from '../math/vectors.js';

const toMatrix = (rows: Rows) => new Matrix(rows.map((row) => [...row]));

/** Shares of the diagonal to add, in turn, to a covariance that rounding has left singular. */
const RIDGES = [1e-12, 1e-9, 1e-6, 1e-3];

export function cholesky(covariance: Rows): Rows {
  const matrix = toMatrix(covariance);
  const symmetric = Matrix.add(matrix, matrix.transpose()).div(2);
  let decomposition = new CholeskyDecomposition(symmetric);
  for (const ridge of RIDGES) {
    if (decomposition.isPositiveDefinite()) break;
    const added = Matrix.diag(symmetric.diag()).mul(ridge);
    decomposition = new CholeskyDecomposition(added.add(symmetric));
  }
  return decomposition.lowerTriangularMatrix.to2DArray();
}

export function covarianceOf(factor: Rows): Rows {
  return factor.map((row) => factor.map((other) => dot(row, other)));
}

/**
 * Inverts a Hessian that may not be positive definite: a flat direction gets `widestSd`. An entry
 * that is not finite says nothing of the curvature, and counts as zero.
 */
export function invertCurvature(hessian: Rows, widestSd: number): Rows {
  const known = hessian.map((row) => row.map((value) => (Number.isFinite(value) ? value : 0)));
  const eigen = decompose(known);
  const sds = eigen.realEigenvalues.map((value) => Math.min(widestSd, Math.abs(value) ** -0.5));
  return covarianceOf(eigen.eigenvectorMatrix.mmul(Matrix.diag(sds)).to2DArray());
}

/** Directions as rows, and the variance along each. */
export interface Axes {
  axes: Rows;
  variances: Vector;
}

/** The eigenvectors of a covariance, the one of least variance first. */
export function principalAxes(covariance: Rows): Axes {
  const eigen = decompose(covariance);
  return {
    axes: eigen.eigenvectorMatrix.transpose().to2DArray(),
    variances: eigen.realEigenvalues,
  };
}

/** A power of a symmetric, positive definite matrix. */
export function matrixPower(matrix: Rows, exponent: number): Rows {
  const eigen = decompose(matrix);
  const roots = eigen.realEigenvalues.map((value) => value ** (exponent / 2));
  return covarianceOf(eigen.eigenvectorMatrix.mulRowVector(roots).to2DArray());
}

export function product(first: Rows, ...others: Rows[]): Rows {
  return others.reduce((left, right) => left.mmul(toMatrix(right)), toMatrix(first)).to2DArray();
}

export function transpose(matrix: Rows): Rows {
  return matrix[0].map((_, j) => matrix.map((row) => row[j]));
}

export function invert(matrix: Rows): Rows {
  return inverse(toMatrix(matrix)).to2DArray();
}

export function submatrix(matrix: Rows, axes: readonly number[]): Rows {
  return axes.map((row) => axes.map((column) => matrix[row][column]));
}

/** Of a Gaussian along these axes, with the others held. */
export function conditionalCovariance(precision: Rows, axes: readonly number[]): Rows {
  return invert(submatrix(precision, axes));
}

// The products below are plain loops, since each leapfrog step and each step of a fit needs them.

/** lower · a. It reads nothing above the diagonal. */
export function multiplyLower(lower: Rows, a: Vector): number[] {
  return lower.map((row, i) => partialDot(row, a, i + 1));
}

/** rows · a, where a row that stops short goes on with zeros. */
export function multiplyRows(rows: Rows, a: Vector): number[] {
  return rows.map((row) => partialDot(row, a, row.length));
}

/** rowsᵀ · weights, for a square matrix whose rows may stop short. */
export function combineRows(rows: Rows, weights: Vector): number[] {
  const result = weights.map(() => 0);
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    for (let j = 0; j < row.length; j++) result[j] += row[j] * weights[i];
  }
  return result;
}

/** The z for which lower · z = b. */
export function solveLower(lower: Rows, b: Vector): number[] {
  const z: number[] = [];
  for (const [i, row] of lower.entries()) z.push((b[i] - partialDot(row, z, i)) / row[i]);
  return z;
}

function partialDot(a: Vector, b: Vector, length: number): number {
  let sum = 0;
  for (let j = 0; j < length; j++) sum += a[j] * b[j];
  return sum;
}

function decompose(symmetric: Rows): EigenvalueDecomposition {
  return new EigenvalueDecomposition(toMatrix(symmetric), { assumeSymmetric: true });
}
