import { CholeskyDecomposition, EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { dot, type Rows } from '../math/vectors.js';

const toMatrix = (rows: Rows) => new Matrix(rows.map((row) => [...row]));

export function cholesky(covariance: Rows): Rows {
  const matrix = toMatrix(covariance);
  const symmetric = Matrix.add(matrix, matrix.transpose()).div(2);
  return new CholeskyDecomposition(symmetric).lowerTriangularMatrix.to2DArray();
}

export function covarianceOf(factor: Rows): Rows {
  return factor.map((row) => factor.map((other) => dot(row, other)));
}

/** Inverts a Hessian that may not be positive definite: a flat direction gets `widestSd`. */
export function invertCurvature(hessian: Rows, widestSd: number): Rows {
  const eigen = new EigenvalueDecomposition(toMatrix(hessian), { assumeSymmetric: true });
  const sds = eigen.realEigenvalues.map((value) => Math.min(widestSd, Math.abs(value) ** -0.5));
  return covarianceOf(eigen.eigenvectorMatrix.mmul(Matrix.diag(sds)).to2DArray());
}
