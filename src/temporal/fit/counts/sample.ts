// Draws from a posterior of a few variables, given its mode and the curvature there.
import type { LogDensity, Point } from '../../../inference/density.js';
import { bulkEss } from '../../../inference/diagnostics.js';
import { addComponent, refitMixture, type WeightedPoint } from '../../../inference/fit-mixture.js';
import { independenceSteps } from '../../../inference/independence.js';
import { cholesky } from '../../../inference/matrices.js';
import { randomWalkStep } from '../../../inference/metropolis.js';
import { logMixtureDensity, withHeavyTails, type Mixture } from '../../../inference/mixture.js';
import { withNumericGradient } from '../../../math/numeric-gradient.js';
import type { Random } from '../../../math/random.js';
import { sum, type Rows, type Vector } from '../../../math/vectors.js';
import type { Pause } from '../options.js';

const WARM_UP_ROUNDS = [100, 150, 250];
const DRAWS = 1000;
const ENOUGH_DRAWS = 100;
const MOST_RETRIES = 2;
const JUMPS = 2;
const DEGREES = 6;
const HEAVY_SHARE = 0.1;
const DRAWS_BETWEEN_PAUSES = 50;

/** The logarithms of a posterior's variables, near its mode. */
export interface Peak {
  mode: Vector;
  covariance: Rows;
  /** Whether each variable may well be zero, which gives its logarithm a long left tail. */
  mayVanish: readonly boolean[];
}

/** Those that may vanish are sampled as cube roots, which are close to normal. */
export async function samplePosterior(
  logDensity: (x: Vector) => number,
  { mode, covariance, mayVanish }: Peak,
  random: Random,
  pause: Pause,
): Promise<Vector[]> {
  // At the mode this map is the identity, so the covariance carries over.
  const logsOf = (roots: Vector) =>
    roots.map((root, i) => (mayVanish[i] ? mode[i] + 3 * Math.log1p((root - mode[i]) / 3) : root));
  const densityOfRoots = (roots: Vector) => {
    const x = logsOf(roots);
    if (!x.every(Number.isFinite)) return -Infinity;
    return logDensity(x) - sum(x.map((log, i) => (mayVanish[i] ? log / 3 : 0)));
  };
  return (await runChain(densityOfRoots, { mode, covariance }, random, pause)).map(logsOf);
}

async function runChain(
  logDensity: (x: Vector) => number,
  { mode, covariance }: Omit<Peak, 'mayVanish'>,
  random: Random,
  pause: Pause,
): Promise<Vector[]> {
  const density: LogDensity = {
    at: (x) => Promise.resolve({ x, value: logDensity(x) }),
    withGradient: (x) => Promise.resolve({ x, ...withNumericGradient(logDensity, 1e-4)(x) }),
  };
  let point: Point = await density.at(mode);
  const advance = async (mixture: Mixture, count: number) => {
    const jumps = { proposal: withHeavyTails(mixture, HEAVY_SHARE), jumps: JUMPS };
    const draws: Vector[] = [];
    while (draws.length < count) {
      if (draws.length % DRAWS_BETWEEN_PAUSES === 0) await pause();
      ({ point } = await independenceSteps(density, point, jumps, random));
      point = await randomWalkStep(density, point, mixture[0].factor, random);
      draws.push(point.x);
    }
    return draws;
  };

  let mixture: Mixture = [
    { weight: 1, centre: mode, factor: cholesky(covariance), degrees: DEGREES },
  ];
  const seen: WeightedPoint[] = [];
  const adapt = (draws: Vector[]) => {
    for (const x of draws) seen.push({ x, weight: 1 });
    mixture = refitMixture(mixture, seen);
  };
  for (const count of WARM_UP_ROUNDS) adapt(await advance(mixture, count));
  let draws = await advance(mixture, DRAWS);
  // If the chain stuck, the proposal was too thin there: add to it, and start again.
  for (let retry = 0; retry < MOST_RETRIES && effectiveDraws(draws) < ENOUGH_DRAWS; retry++) {
    mixture = addComponent(mixture, worstServed(draws, mixture, logDensity));
    adapt(draws);
    draws = await advance(mixture, DRAWS);
  }
  return draws;
}

/** The number of independent draws that these are worth, for the worst variable. */
export function effectiveDraws(draws: readonly Vector[]): number {
  return Math.min(...draws[0].map((_, i) => bulkEss([Float64Array.from(draws, (x) => x[i])])));
}

function worstServed(draws: Vector[], mixture: Mixture, logDensity: (x: Vector) => number) {
  const some = draws.filter((_, i) => i % 10 === 0);
  const logWeights = some.map((x) => logDensity(x) - logMixtureDensity(mixture, x));
  return some[logWeights.indexOf(Math.max(...logWeights))];
}
