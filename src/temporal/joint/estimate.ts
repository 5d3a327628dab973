// The parameters of the common curve, and those that all the series' own departures share.
import { cholesky, invertCurvature, multiplyLower } from '../../inference/matrices.js';
import { withNumericGradient } from '../../math/numeric-gradient.js';
import { hessianOf, minimise } from '../../math/optimise.js';
import type { Random } from '../../math/random.js';
import { addScaled, sum, type Vector } from '../../math/vectors.js';
import { DAYS_PER_WEEK } from '../fit/counts/weekdays.js';
import type { Pause } from '../fit/options.js';
import { commonRow, followCommon, followOwn } from './filters.js';
import type { CommonParameters, OwnParameters } from './filters.js';
import type { Panel } from './panel.js';
import type { Dynamics } from './trend.js';

export interface Posterior<Parameters> {
  mode: Parameters;
  logDensity: number;
  converged: boolean;
  /** From the normal approximation at the mode. */
  draw: (count: number, random: Random) => Promise<Parameters[]>;
}

export interface JointModel {
  /** Of the yearly wave. Zero if there are no seasons. */
  harmonics: number;
  common: Posterior<CommonParameters>;
  own: Posterior<OwnParameters>;
}

/** A season can be learnt once some of it has been seen twice. */
const LEAST_DAYS_FOR_SEASONS = 420;
/** The first that the data bear is taken: for features five weeks wide, or for smooth seasons. */
const HARMONICS = [10, 4, 1];
/** Two years seldom prove seasons, so they are dropped only if they lose this much log density. */
const DOUBT_OF_SEASONS = 3;
/** More counts than this would not change the shared parameters, so only some series are used. */
const MOST_COUNTS = 5000;
const LEAST_SERIES = 8;
const STEP = 1e-3;

/** Each coordinate is the logarithm of a parameter over its prior median, and is standard normal. */
function dynamicsAt(x: Vector, period: number): Dynamics {
  const weeks = Math.min(2, period / DAYS_PER_WEEK);
  const halfLife = Math.max(14, period) * Math.exp(x[0]);
  return {
    persistence: 0.5 ** (period / halfLife),
    depletion: Math.min(1, 0.02 * weeks ** 2 * Math.exp(x[1])),
    exhaustion: 0.02 * weeks ** 2 * Math.exp(x[6] ?? -Infinity),
    drift: 0.08 * weeks ** 1.5 * Math.exp(x[2]),
    jump: 0.05 * weeks ** 0.5 * Math.exp(x[3]),
    noise: 0.04 * Math.exp(x[4]),
  };
}
/** The last is the exhaustion, which only the common curve has. */
const COORDINATES = { common: 7, own: 6 };

export async function estimateJointly(panel: Panel, pause: Pause): Promise<JointModel> {
  const { members, period } = panel;
  const [{ counts }] = members;
  const fitCommon = (harmonics: number) => {
    const rows = counts.map((_, t) => commonRow(t * period, harmonics));
    return findMode(
      COORDINATES.common,
      (x) => ({ ...dynamicsAt(x, period), seasons: 0.4 * Math.exp(x[5]) }),
      (parameters) => followCommon(panel, rows, parameters).loglik,
      pause,
    );
  };
  let [harmonics, common] = [0, await fitCommon(0)];
  const choices = counts.length * period >= LEAST_DAYS_FOR_SEASONS ? HARMONICS : [];
  for (const choice of choices.filter((count) => 2 * count * period < 365)) {
    const seasonal = await fitCommon(choice);
    if (seasonal.logDensity < common.logDensity - DOUBT_OF_SEASONS) continue;
    [harmonics, common] = [choice, seasonal];
    break;
  }

  const stride = Math.ceil(members.length / Math.max(LEAST_SERIES, MOST_COUNTS / counts.length));
  const sample = members.toSorted((a, b) => b.size - a.size).filter((_, i) => i % stride === 0);
  const own = await findMode(
    COORDINATES.own,
    (x) => ({ ...dynamicsAt(x, period), clustering: 0.3 * Math.exp(x[5]) }),
    (parameters) => sum(sample.map((member) => followOwn(panel, member, parameters).loglik)),
    pause,
  );
  return { harmonics, common, own };
}

async function findMode<Parameters>(
  coordinates: number,
  parametersAt: (x: Vector) => Parameters,
  loglik: (parameters: Parameters) => number,
  pause: Pause,
): Promise<Posterior<Parameters>> {
  const cost = (x: Vector) => sum(x.map((value) => value ** 2 / 2)) - loglik(parametersAt(x));
  const objective = async (x: Vector) => {
    await pause();
    return withNumericGradient(cost, STEP)(x);
  };
  const start = new Array<number>(coordinates).fill(0);
  const { x, value, converged } = await minimise(objective, start, { tolerance: 0.02 });
  async function draw(count: number, random: Random) {
    const hessian = await hessianOf(
      objective,
      x,
      x.map(() => 0.1),
    );
    const factor = cholesky(invertCurvature(hessian, 1));
    const normals = () => x.map(() => random.normal());
    return Array.from({ length: count }, () =>
      parametersAt(addScaled(x, 1, multiplyLower(factor, normals()))),
    );
  }
  return { mode: parametersAt(x), logDensity: -value, converged, draw };
}
