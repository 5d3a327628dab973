// A surrogate is fitted under one draw of the latent data, and then serves all the others. Its errors
// grow with the square of their distance from that one, so it should be a typical draw.
import { Random } from '../math/random.js';
import { mean } from '../math/statistics.js';
import { dot, subtract } from '../math/vectors.js';
import type { Target } from './density.js';
import { combineRows, transpose } from './matrices.js';
import { polish, type Mode } from './modes.js';
import { modesThatMatter } from './proposals.js';
import { shareOut } from './share-out.js';

const CANDIDATES = 8;

/** Gives every target the draw that moves the mode most nearly by the average. Returns its modes. */
export async function takeTypicalDraw(
  targets: readonly Target[],
  modes: readonly Mode[],
  seed: number,
): Promise<readonly Mode[]> {
  // No surrogate serves rival modes.
  if (!targets[0].redraw || modesThatMatter(modes).length > 1) return modes;
  const [mode] = modes;
  const take = (target: Target, k: number) => target.redraw!(Random.stream(seed, 'typical', k));
  const moves = await shareOut(targets, [...Array(CANDIDATES).keys()], async (target, k) => {
    await take(target, k);
    const { gradient } = await (target.rough ?? target).withGradient(mode.x);
    return combineRows(mode.factor, gradient);
  });
  const average = transpose(moves).map((along) => mean(along));
  const distances = moves.map((move) => subtract(move, average)).map((gap) => dot(gap, gap));
  const typical = distances.indexOf(Math.min(...distances));
  await Promise.all(targets.map((target) => take(target, typical)));
  const here = await targets[0].withGradient(mode.x);
  return modes.with(0, { ...mode, ...(await polish(targets[0], here, mode.covariance)) });
}
