// Rounding moves a log-likelihood by an amount that grows as the number n of events. It moves the
// gradient about as much, but that acts over a posterior whose width falls as 1/√n. So with very many
// events, a difference in log density is better known as the integral of the gradient.
import { addScaled, dot, largestSize, subtract, type Vector } from '../math/vectors.js';
import type { Point, Target } from './density.js';

/**
 * The same target, with each value found by Simpson's rule along the line from `origin`. That is
 * exact for a quartic, and costs two gradients.
 */
export function withIntegratedValues(target: Target, origin: Vector): Target {
  let atOrigin: Required<Point> | undefined;

  async function withGradient(x: Vector): Promise<Required<Point>> {
    const start = (atOrigin ??= await target.withGradient(origin));
    const move = subtract(x, origin);
    if (largestSize(move) === 0) return start;
    const end = await target.withGradient(x);
    if (!Number.isFinite(end.value)) return end;
    const middle = await target.withGradient(addScaled(origin, 0.5, move));
    const slopeAt = ({ gradient }: Required<Point>) => dot(gradient, move);
    const rise = (slopeAt(start) + 4 * slopeAt(middle) + slopeAt(end)) / 6;
    return { x, value: start.value + rise, gradient: end.gradient };
  }

  const { redraw } = target;
  return {
    at: withGradient,
    withGradient,
    redraw:
      redraw &&
      ((random) => {
        atOrigin = undefined;
        return redraw(random);
      }),
  };
}
