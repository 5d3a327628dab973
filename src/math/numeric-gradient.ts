import type { ValueAndGradient } from './optimise.js';
import type { Vector } from './vectors.js';

/** Makes a cheap function fit for `minimise`, by central differences. */
export function withNumericGradient(valueAt: (x: Vector) => number, step: number) {
  return (x: Vector): ValueAndGradient => ({
    value: valueAt(x),
    gradient: x.map(
      (here, i) => (valueAt(x.with(i, here + step)) - valueAt(x.with(i, here - step))) / (2 * step),
    ),
  });
}
