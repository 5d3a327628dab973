// Draws from a posterior of a few variables, given its mode and the curvature there.
import type { LogDensity, Point } from '../../../inference/density.js';
import { refitMixture, type WeightedPoint } from '../../../inference/fit-mixture.js';
import { independenceSteps } from '../../../inference/independence.js';
import { cholesky } from '../../../inference/matrices.js';
import { randomWalkStep } from '../../../inference/metropolis.js';
import { withHeavyTails, type Mixture } from '../../../inference/mixture.js';
import { withNumericGradient } from '../../../math/numeric-gradient.js';
import type { Random } from '../../../math/random.js';
import type { Rows, Vector } from '../../../math/vectors.js';
import type { Pause } from '../options.js';

const WARM_UP_ROUNDS = [200, 300];
const DRAWS = 1000;
const JUMPS = 2;
const DEGREES = 6;
const HEAVY_SHARE = 0.1;
const DRAWS_BETWEEN_PAUSES = 50;

export async function samplePosterior(
  logDensity: (x: Vector) => number,
  { mode, covariance }: { mode: Vector; covariance: Rows },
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
  for (const count of WARM_UP_ROUNDS) {
    for (const x of await advance(mixture, count)) seen.push({ x, weight: 1 });
    mixture = refitMixture(mixture, seen);
  }
  return advance(mixture, DRAWS);
}
