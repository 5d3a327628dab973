// Draws from an exact density at one evaluation each, by moving on a cheap one that stands in for
// it. Any reversible run on the stand-in is a proposal, which is accepted with the ratio of the exact
// density to the stand-in at its two ends. This is the surrogate transition method (Liu 2001).
import type { Random } from '../math/random.js';
import type { Vector } from '../math/vectors.js';
import { acceptanceProbability, type Point } from './density.js';
import type { Iteration } from './samplers.js';

/** After so many trajectories, a proposal has all but forgotten where it began. */
const MOVES_PER_PROPOSAL = 3;

export interface Correcting {
  /** One reversible step on the stand-in. */
  move: (from: Point) => Promise<Iteration>;
  exactAt: (x: Vector) => Promise<Point>;
  steps: number;
}

export async function correctedSteps(
  { move, exactAt, steps }: Correcting,
  start: Point,
  random: Random,
): Promise<Iteration> {
  const withMisfit = async (point: Point) => ({
    ...point,
    misfit: point.misfit ?? (await exactAt(point.x)).value - point.value,
  });
  let point = await withMisfit(start);
  let acceptance = 0;
  let moved: Iteration = { point, acceptance, excess: [] };
  for (let step = 0; step < steps; step++) {
    moved = await move(point);
    for (let k = 1; k < MOVES_PER_PROPOSAL; k++) moved = await move(moved.point);
    const candidate = await withMisfit(moved.point);
    const probability = acceptanceProbability(candidate.misfit - point.misfit);
    if (random.uniform() < probability) point = candidate;
    acceptance += probability / steps;
  }
  return { point, acceptance, excess: moved.excess };
}
