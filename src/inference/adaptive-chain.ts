// One short chain for a cheap density of a few variables, which need not be smooth. It fits its
// proposal to its own warm-up, where a pilot's importance weights would rest on a few points.
import type { LogDensity, Point } from './density.js';
import { bulkEss } from './diagnostics.js';
import { addComponent, refitMixture, type WeightedPoint } from './fit-mixture.js';
import { independenceSteps } from './independence.js';
import { cholesky, invertCurvature } from './matrices.js';
import { randomWalkStep } from './metropolis.js';
import { logMixtureDensity, withHeavyTails, type Mixture } from './mixture.js';
import { withNumericGradient } from '../math/numeric-gradient.js';
import { hessianOf } from '../math/optimise.js';
import type { Random } from '../math/random.js';
import { sum, type Rows, type Vector } from '../math/vectors.js';

const WARM_UP_ROUNDS = [100, 150, 250];
const DRAWS = 1000;
const ENOUGH_DRAWS = 100;
const MOST_RETRIES = 2;
const JUMPS = 2;
const DEGREES = 6;
const HEAVY_SHARE = 0.1;
const DRAWS_BETWEEN_PAUSES = 50;
const GRADIENT_STEP = 1e-4;
const HESSIAN_STEP = 1e-2;
const WIDEST_SD = 2;

/** A density of the logarithms of positive variables. */
export interface DensityOfLogs {
  logDensity(x: Vector): number;
  /** Whether each variable may well be zero, which gives its logarithm a long left tail. */
  mayVanish: readonly boolean[];
}

/**
 * Variables that may vanish are sampled as cube roots, which are close to normal. `pause` is
 * awaited often, so that the caller can show progress or stop.
 */
export async function sampleFromMode(
  target: DensityOfLogs,
  mode: Vector,
  random: Random,
  pause: () => Promise<void>,
): Promise<Vector[]> {
  const { mayVanish } = target;
  const covariance = await guessCovariance(target, mode);
  // At the mode this map is the identity, so the covariance carries over.
  const logsOf = (roots: Vector) =>
    roots.map((root, i) => (mayVanish[i] ? mode[i] + 3 * Math.log1p((root - mode[i]) / 3) : root));
  const densityOfRoots = (roots: Vector) => {
    const x = logsOf(roots);
    if (!x.every(Number.isFinite)) return -Infinity;
    return target.logDensity(x) - sum(x.map((log, i) => (mayVanish[i] ? log / 3 : 0)));
  };
  return (await runChain(densityOfRoots, { mode, covariance }, random, pause)).map(logsOf);
}

/** Beside an edge of the support some differences are not finite. Those count as flat. */
async function guessCovariance(target: DensityOfLogs, mode: Vector): Promise<Rows> {
  const loss = withNumericGradient((x) => -target.logDensity(x), GRADIENT_STEP);
  const steps = mode.map(() => HESSIAN_STEP);
  return invertCurvature(await hessianOf(loss, mode, steps), WIDEST_SD);
}

async function runChain(
  logDensity: (x: Vector) => number,
  { mode, covariance }: { mode: Vector; covariance: Rows },
  random: Random,
  pause: () => Promise<void>,
): Promise<Vector[]> {
  const density: LogDensity = {
    at: (x) => Promise.resolve({ x, value: logDensity(x) }),
    withGradient: (x) =>
      Promise.resolve({ x, ...withNumericGradient(logDensity, GRADIENT_STEP)(x) }),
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
