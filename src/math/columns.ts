// Arithmetic on long columns of numbers.
import type { Vector } from './vectors.js';

/** Writes Σ_k weight_k · columns[k] to `mixed`. */
export function mix(
  columns: readonly Float64Array[],
  weights: Vector,
  mixed: Float64Array = new Float64Array(columns[0].length),
): Float64Array {
  mixed.fill(0);
  for (const [k, column] of columns.entries()) {
    const weight = weights[k];
    if (weight === 0) continue;
    for (let i = 0; i < mixed.length; i++) mixed[i] += weight * column[i];
  }
  return mixed;
}

export function innerProduct(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}
