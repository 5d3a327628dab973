// Rounding moves a log-likelihood by an amount that grows as the number n of events. It moves the
// gradient about as much, but that acts over a posterior whose width falls as 1/√n. So with very many
// events, a difference in log density is better known as the integral of the gradient.
import { addScaled, dot, largestSize, subtract, type Vector } from '../math/vectors.js';
import type { SlopedPoint, Target } from './density.js';

/**
 * Along a vague logarithm the slope is an exponential. Over a panel of this length, Simpson's rule
 * integrates that to 1 part in 3,000. Most moves are far shorter, and take one panel.
 */
const LONGEST_PANEL = 1;

/**
 * The same target, with each value found by Simpson's rule along the line from `origin`, which is a
 * point of that target. Each panel costs two gradients.
 */
export function withIntegratedValues(target: Target, origin: SlopedPoint): Target {
  let start = origin;

  async function withGradient(x: Vector): Promise<SlopedPoint> {
    const move = subtract(x, start.x);
    if (largestSize(move) === 0) return start;
    const end = await target.withGradient(x);
    if (!Number.isFinite(end.value)) return end;
    const steps = 2 * Math.ceil(largestSize(move) / LONGEST_PANEL);
    let weightedSlopes = dot(start.gradient, move) + dot(end.gradient, move);
    for (let step = 1; step < steps; step++) {
      const between = await target.withGradient(addScaled(start.x, step / steps, move));
      if (!Number.isFinite(between.value)) return end;
      weightedSlopes += (step % 2 === 1 ? 4 : 2) * dot(between.gradient, move);
    }
    return { x, value: start.value + weightedSlopes / (3 * steps), gradient: end.gradient };
  }

  const { redraw } = target;
  return {
    ...target,
    at: withGradient,
    withGradient,
    redraw:
      redraw &&
      (async (random) => {
        await redraw(random);
        start = await target.withGradient(origin.x);
      }),
  };
}
