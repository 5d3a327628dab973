// A density that keeps its sums is cheap to evaluate wherever the few costly coordinates are as they
// were. So points are moved to share those coordinates, in a way that leaves them typical draws.
import { addScaled, dot, multiply, type Vector } from '../math/vectors.js';
import type { LogDensity } from './density.js';
import { invert } from './matrices.js';
import type { Frame } from './surrogate-frame.js';

/** None unless holding them saves enough to be worth an approximation. */
export function axesWorthHolding({ keepsSums, costlyAxes = [] }: LogDensity, dimensions: number) {
  return keepsSums && costlyAxes.length < dimensions ? costlyAxes : [];
}

/** Gives x the costly coordinates of `other`. The rest follow by their regression on those. */
export function costlyMover({ axes }: Frame, costly: readonly number[]) {
  const withCostly = axes.map((row) => costly.map((axis) => dot(row, axes[axis])));
  const precision = invert(costly.map((axis) => withCostly[axis]));
  return (x: Vector, other: Vector): Vector => {
    const gaps = costly.map((axis) => other[axis] - x[axis]);
    const moved = addScaled(x, 1, multiply(withCostly, multiply(precision, gaps)));
    // To the last bit, or the sums would not be reused.
    for (const axis of costly) moved[axis] = other[axis];
    return moved;
  };
}
