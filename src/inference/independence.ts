import type { Random } from '../math/random.js';
import { acceptanceProbability, type LogDensity, type Point, type Transition } from './density.js';
import { drawFromMixture, logMixtureDensity, type Mixture } from './mixture.js';

/** Metropolis–Hastings steps that propose from the whole mixture, at one evaluation each. */
export async function independenceSteps(
  density: LogDensity,
  start: Point,
  proposal: Mixture,
  steps: number,
  random: Random,
): Promise<Transition> {
  const logWeight = ({ x, value }: Point) => value - logMixtureDensity(proposal, x);
  let point = start;
  let acceptance = 0;
  for (let step = 0; step < steps; step++) {
    // Mirroring twice in one draw would undo the gain.
    const opposite = step === steps - 1 ? point.x : undefined;
    const candidate = await density.at(drawFromMixture(proposal, random, opposite));
    const probability = acceptanceProbability(logWeight(candidate) - logWeight(point));
    if (random.uniform() < probability) point = candidate;
    acceptance += probability / steps;
  }
  return { point, acceptance };
}
