// The three samplers behind one function, from a point to the next draw.
import type { Random } from '../math/random.js';
import { mean } from '../math/statistics.js';
import type { Rows, Vector } from '../math/vectors.js';
import type { LogDensity, Point, Transition } from './density.js';
import { independenceSteps, type Jumps } from './independence.js';
import { metropolisSweep, randomWalkStep } from './metropolis.js';
import { nutsStep } from './nuts.js';
import type { SamplerName } from './sampler-names.js';

export interface Sampler extends Jumps {
  name: Exclude<SamplerName, 'auto'>;

  /** For local moves: the lower Cholesky factor of the main mode's covariance. */
  factor: Rows;

  /** Before tuning: one for each coordinate in Metropolis, and one in all in NUTS. */
  stepSizes: Vector;
}

export interface Iteration extends Transition {
  /** For each step size, how far the acceptance was above its aim. */
  excess: Vector;
}

const METROPOLIS_AIM = 0.44;
const NUTS_AIM = 0.85;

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

  const moved = await nutsStep(density, jumped.point, factor, stepSizes[0], random);
  return { ...moved, excess: [moved.acceptance - NUTS_AIM] };
}

/** A Robbins–Monro step on the logarithms of the step sizes. Iterations count from zero. */
export function tune(stepSizes: Vector, excess: Vector, iteration: number): Vector {
  const gain = 2 / (iteration + 2) ** 0.6;
  return stepSizes.map((size, i) => size * Math.exp(gain * excess[i]));
}
