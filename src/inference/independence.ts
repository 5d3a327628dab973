import type { Random } from '../math/random.js';
import { acceptanceProbability, type LogDensity, type Point, type Transition } from './density.js';
import { drawFromMixture, logMixtureDensity, type Mixture } from './mixture.js';

export interface Jumps {
  proposal: Mixture;
  /** Independence steps in each iteration. With NUTS, they carry the chain between modes. */
  jumps: number;
  /** Mirrored proposals remember the start, so they are for a chain that has already settled. */
  mirror?: boolean;
}

/** Metropolis–Hastings steps that propose from the whole mixture, at one evaluation each. */
export async function independenceSteps(
  density: LogDensity,
  start: Point,
  { proposal, jumps, mirror }: Jumps,
  random: Random,
): Promise<Transition> {
  const logWeight = ({ x, value }: Point) => value - logMixtureDensity(proposal, x);
  let point = start;
  let acceptance = 0;
  for (let step = 0; step < jumps; step++) {
    // Mirroring twice in one draw would undo the gain.
    const opposite = mirror && step === jumps - 1 ? point.x : undefined;
    const candidate = await density.at(drawFromMixture(proposal, random, opposite));
    const probability = acceptanceProbability(logWeight(candidate) - logWeight(point));
    if (random.uniform() < probability) point = candidate;
    acceptance += probability / jumps;
  }
  return { point, acceptance };
}
