// Arithmetic on short vectors and small matrices held as plain arrays, which JSON can store.

export type Vector = readonly number[];
export type Rows = readonly Vector[];

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function runningTotals(values: Iterable<number>, total = 0): number[] {
  return Array.from(values, (value) => (total += value));
}

/** From each entry to the next. */
export function differences(a: Vector): number[] {
  return a.slice(1).map((value, i) => value - a[i]);
}

export function dot(a: Vector, b: Vector): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** a + factor · b */
export function addScaled(a: Vector, factor: number, b: Vector): number[] {
  return a.map((value, i) => value + factor * b[i]);
}

export function subtract(a: Vector, b: Vector): number[] {
  return addScaled(a, -1, b);
}

export function scale(a: Vector, factor: number): number[] {
  return a.map((value) => value * factor);
}

export function largestSize(a: Vector): number {
  return Math.max(...a.map(Math.abs));
}

export function multiply(matrix: Rows, a: Vector): number[] {
  return matrix.map((row) => dot(row, a));
}

export function diagonal(values: Vector): number[][] {
  return values.map((value, i) => values.map((_, j) => (i === j ? value : 0)));
}

/** Adds two lists that end together. The result is as long as the first. */
export function addToLast(a: Vector, b: Vector): number[] {
  const offset = b.length - a.length;
  return a.map((value, i) => (i + offset < 0 ? value : value + b[i + offset]));
}
