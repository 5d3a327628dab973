import type { Random } from '../math/random.js';
import type { Vector } from '../math/vectors.js';
import { acceptanceProbability, type LogDensity, type Point } from './density.js';

/** A random-walk update of each coordinate in turn. Gives each one's chance of acceptance. */
export async function metropolisSweep(
  density: LogDensity,
  start: Point,
  stepSizes: Vector,
  random: Random,
): Promise<{ point: Point; acceptances: Vector }> {
  let point = start;
  const acceptances: number[] = [];
  for (const [i, stepSize] of stepSizes.entries()) {
    const candidate = await density.at(point.x.with(i, point.x[i] + stepSize * random.normal()));
    acceptances.push(acceptanceProbability(candidate.value - point.value));
    if (random.uniform() < acceptances[i]) point = candidate;
  }
  return { point, acceptances };
}
