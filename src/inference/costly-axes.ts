// A density that keeps its sums is cheap to evaluate wherever the few costly coordinates are as they
// were. So points are moved to share those coordinates, in a way that leaves them typical draws.
import { addScaled, dot, multiply, type Vector } from '../math/vectors.js';
import type { LogDensity } from './density.js';
import { invert } from './matrices.js';
import type { Frame } from './surrogate-frame.js';

/** None unless holding them saves enough to be worth an approximation. */
export function axesWorthHolding({ keepsSums, costlyAxes = [] }: LogDensity): readonly number[] {
  return keepsSums ? costlyAxes : [];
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

/** The others stay, since most of a polynomial's error depends on them alone. */
export function heldAtCentre({ centre }: Frame, costly: readonly number[], x: Vector): Vector {
  return x.map((value, axis) => (costly.includes(axis) ? centre[axis] : value));
}
