import type { Random } from '../math/random.js';
import { addScaled, multiply, type Rows, type Vector } from '../math/vectors.js';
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

/** A random-walk update of all coordinates at once, from a guess at the covariance's factor. */
export async function randomWalkStep(
  density: LogDensity,
  start: Point,
  factor: Rows,
  random: Random,
): Promise<Point> {
  // Far from the mode the guess may be much too wide, so the size varies from step to step.
  const size = Math.exp(-2 * random.uniform());
  const z = start.x.map(() => random.normal());
  const candidate = await density.at(addScaled(start.x, size, multiply(factor, z)));
  return random.uniform() < acceptanceProbability(candidate.value - start.value)
    ? candidate
    : start;
}
