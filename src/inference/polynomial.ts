// A polynomial in several variables, and its least-squares fit to values and gradients. Its terms
// are products of Hermite polynomials, which keep the fit well conditioned around a Gaussian's peak.
import { dot, type Vector } from '../math/vectors.js';
import { solveLower } from './matrices.js';

/** The degree of each variable that is in the term. */
export type Term = readonly (readonly [axis: number, degree: number])[];

export interface Polynomial {
  terms: readonly Term[];
  coefficients: Vector;
}

export interface Observation {
  variables: Vector;
  /** Turns slopes by the variables into slopes along the directions of the gradient. */
  chainRule: (byVariable: Vector) => Vector;
  value: number;
  gradient: Vector;
  weight: number;
}

/** Σ factor · coefficient = result, over the few terms that take part. */
interface Equation {
  terms: number[];
  factors: number[];
  result: number;
  weight: number;
}

export const MOST_DEGREE = 5;
/** Keeps the equations solvable where the observations cannot tell two terms apart. */
const RIDGE = 1e-12;

export function valueAt({ terms, coefficients }: Polynomial, z: Vector): number {
  const table = hermiteTable(z);
  return terms.reduce((sum, term, k) => sum + coefficients[k] * termValue(term, table), 0);
}

export function gradientAt({ terms, coefficients }: Polynomial, z: Vector): Vector {
  const table = hermiteTable(z);
  const gradient = z.map(() => 0);
  terms.forEach((term, k) => addTermSlopes(gradient, coefficients[k], term, table));
  return gradient;
}

/** Also gives the weighted sum of the squared errors. */
export function fitPolynomial(
  terms: readonly Term[],
  observed: readonly Observation[],
): { polynomial: Polynomial; misfit: number } {
  const equations = observed.flatMap((observation) => equationsOf(terms, observation));
  const coefficients = solveLeastSquares(terms.length, equations);
  let misfit = 0;
  for (const { terms, factors, result, weight } of equations) {
    const fitted = terms.reduce((sum, term, k) => sum + factors[k] * coefficients[term], 0);
    misfit += weight * (fitted - result) ** 2;
  }
  return { polynomial: { terms, coefficients }, misfit };
}

/** One for each slope, and one for the value. */
function equationsOf(terms: readonly Term[], observation: Observation): Equation[] {
  const { variables, chainRule, value, gradient, weight } = observation;
  const table = hermiteTable(variables);
  const equations = [...gradient, value].map((result): Equation => ({
    terms: [],
    factors: [],
    result,
    weight,
  }));
  const byVariable = [...variables];
  for (const [index, term] of terms.entries()) {
    addTermSlopes(byVariable.fill(0), 1, term, table);
    const slopes = chainRule(byVariable);
    for (let k = 0; k < equations.length; k++) {
      const factor = k < slopes.length ? slopes[k] : termValue(term, table);
      if (factor === 0) continue;
      equations[k].terms.push(index);
      equations[k].factors.push(factor);
    }
  }
  return equations;
}

/** By the normal equations, with Cholesky's factor built row by row. */
function solveLeastSquares(count: number, equations: readonly Equation[]): Vector {
  const lowerProducts = Array.from({ length: count }, (_, i) => new Float64Array(i + 1));
  const withResults = new Float64Array(count);
  for (const { terms, factors, result, weight } of equations) {
    for (let a = 0; a < terms.length; a++) {
      const row = lowerProducts[terms[a]];
      const weighted = weight * factors[a];
      for (let b = 0; b <= a; b++) row[terms[b]] += weighted * factors[b];
      withResults[terms[a]] += weighted * result;
    }
  }
  const factor: number[][] = [];
  for (const [i, products] of lowerProducts.entries()) {
    const [row, squared] = [solveLower(factor, [...products]), products[i]];
    factor.push([...row, Math.sqrt(Math.max(0, squared - dot(row, row)) + RIDGE * (1 + squared))]);
  }
  const solution = solveLower(factor, [...withResults]);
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

function termValue(term: Term, table: readonly Vector[]): number {
  let product = 1;
  for (const factor of term) product *= table[factor[0]][factor[1]];
  return product;
}

/** The derivative of Heₙ/√n! is √n times the one of the degree below. */
function addTermSlopes(slopes: number[], weight: number, term: Term, table: readonly Vector[]) {
  for (const own of term) {
    let product = weight * Math.sqrt(own[1]) * table[own[0]][own[1] - 1];
    for (const other of term) if (other !== own) product *= table[other[0]][other[1]];
    slopes[own[0]] += product;
  }
}
