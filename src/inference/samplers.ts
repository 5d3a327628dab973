// The three samplers behind one function, from a point to the next draw.
import type { Random } from '../math/random.js';
import { mean } from '../math/statistics.js';
import type { Rows, Vector } from '../math/vectors.js';
import type { LogDensity, Point, Transition } from './density.js';
import { independenceSteps, type Jumps } from './independence.js';
import { metropolisSweep, randomWalkStep } from './metropolis.js';
import { nutsTransition } from './nuts.js';
import type { SamplerName } from './sampler-names.js';

export interface Sampler extends Jumps {
  name: Exclude<SamplerName, 'auto' | 'surrogate'>;

  /** For local moves: the lower Cholesky factor of the main mode's covariance. */
  factor: Rows;

  /** Before tuning: one for each coordinate in Metropolis, and one in all in NUTS. */
  stepSizes: Vector;

  /** A trajectory of NUTS doubles at most this often. */
  maxTreeDepth?: number;

  /** The acceptance at which NUTS aims its step size. */
  aim?: number;
}

export interface Iteration extends Transition {
  /** For each step size, how far the acceptance was above its aim. */
  excess: Vector;
}

/** The best rate for a random walk in one dimension (Gelman, Roberts and Gilks 1996). */
const METROPOLIS_AIM = 0.44;
/** For a stored plan that names neither. */
const DEFAULT_NUTS_AIM = 0.85;
const DEFAULT_MAX_TREE_DEPTH = 7;

export async function iterate(
  sampler: Sampler,
  density: LogDensity,
  start: Point,
  random: Random,
): Promise<Iteration> {
  const { name, factor, jumps, stepSizes } = sampler;
  if (name === 'metropolis') {
    const { point, acceptances } = await metropolisSweep(density, start, stepSizes, random);
    const excess = acceptances.map((acceptance) => acceptance - METROPOLIS_AIM);
    return { point, acceptance: mean(acceptances), excess };
  }
  const jumped = await independenceSteps(density, start, sampler, random);
  if (name === 'independence') {
    // A proposal that needs several tries has thin patches, where a chain sticks unless it can walk.
    const point =
      jumps > 1 ? await randomWalkStep(density, jumped.point, factor, random) : jumped.point;
    return { ...jumped, point, excess: [] };
  }

  const { aim = DEFAULT_NUTS_AIM, maxTreeDepth = DEFAULT_MAX_TREE_DEPTH } = sampler;
  const settings = { factor, stepSize: stepSizes[0], maxTreeDepth };
  const moved = await nutsTransition(density, jumped.point, settings, random);
  return { ...moved, excess: [moved.acceptance - aim] };
}
