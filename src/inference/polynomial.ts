// A polynomial in several variables, and its least-squares fit to values and gradients. Its terms
// are products of Hermite polynomials, which keep the fit well conditioned around a Gaussian's peak.
import { innerProduct, mix } from '../math/columns.js';
import { dot, multiply, type Rows, type Vector } from '../math/vectors.js';
import { solveLower, transpose } from './matrices.js';

/** The degree of each variable that is in the term. */
export type Term = readonly (readonly [axis: number, degree: number])[];

export interface Polynomial {
  terms: readonly Term[];
  coefficients: Vector;
}

export interface Observation {
  /** The polynomial's variables, and for each direction of the gradient, their slopes along it. */
  variables: Vector;
  jacobian: Rows;
  value: number;
  gradient: Vector;
  weight: number;
}

export const MOST_DEGREE = 5;
/** Keeps the equations solvable where the observations cannot tell two terms apart. */
const RIDGE = 1e-12;

export function valueAt({ terms, coefficients }: Polynomial, z: Vector): number {
  return dot(coefficients, termValues(terms, hermiteTable(z)));
}

export function gradientAt({ terms, coefficients }: Polynomial, z: Vector): Vector {
  const table = hermiteTable(z);
  return z.map((_, axis) => dot(coefficients, termSlopes(terms, table, axis)));
}

/** Also gives the weighted sum of the squared errors. */
export function fitPolynomial(
  terms: readonly Term[],
  observed: readonly Observation[],
): { polynomial: Polynomial; misfit: number } {
  const equations = observed.flatMap(({ variables, jacobian, value, gradient, weight }) => {
    const table = hermiteTable(variables);
    const slopes = transpose(variables.map((_, axis) => termSlopes(terms, table, axis)));
    const rows = [termValues(terms, table), ...jacobian.map((along) => multiply(slopes, along))];
    return rows.map((row, k) => ({ row, result: k === 0 ? value : gradient[k - 1], weight }));
  });
  const columns = terms.map((_, term) =>
    Float64Array.from(equations, ({ row, weight }) => Math.sqrt(weight) * row[term]),
  );
  const results = Float64Array.from(equations, ({ result, weight }) => Math.sqrt(weight) * result);
  const coefficients = solveLeastSquares(columns, results);
  const errors = mix(columns, coefficients).map((fitted, k) => fitted - results[k]);
  return { polynomial: { terms, coefficients }, misfit: innerProduct(errors, errors) };
}

/** By the normal equations, with Cholesky's factor built row by row. */
function solveLeastSquares(columns: readonly Float64Array[], results: Float64Array): Vector {
  const factor: number[][] = [];
  for (const [i, column] of columns.entries()) {
    const row = solveLower(
      factor,
      columns.slice(0, i).map((other) => innerProduct(column, other)),
    );
    const squared = innerProduct(column, column);
    factor.push([...row, Math.sqrt(Math.max(0, squared - dot(row, row)) + RIDGE * (1 + squared))]);
  }
  const solution = solveLower(
    factor,
    columns.map((column) => innerProduct(column, results)),
  );
  for (let i = solution.length - 1; i >= 0; i--) {
    solution[i] /= factor[i][i];
    for (let j = 0; j < i; j++) solution[j] -= factor[i][j] * solution[i];
  }
  return solution;
}

/** For each variable, Heₙ(z)/√n! at each degree n. */
function hermiteTable(z: Vector): number[][] {
  return z.map((value) => {
    const row = [1, value];
    for (let n = 1; n < MOST_DEGREE; n++) {
      row.push((value * row[n] - Math.sqrt(n) * row[n - 1]) / Math.sqrt(n + 1));
    }
    return row;
  });
}

function termValues(terms: readonly Term[], table: readonly Vector[]): number[] {
  return terms.map((term) => {
    let product = 1;
    for (const factor of term) product *= table[factor[0]][factor[1]];
    return product;
  });
}

/** The derivative of Heₙ/√n! is √n times the one of the degree below. */
function termSlopes(terms: readonly Term[], table: readonly Vector[], by: number): number[] {
  return terms.map((term) => {
    if (!term.some(([axis]) => axis === by)) return 0;
    let product = 1;
    for (const [axis, degree] of term) {
      product *= axis === by ? Math.sqrt(degree) * table[axis][degree - 1] : table[axis][degree];
    }
    return product;
  });
}
