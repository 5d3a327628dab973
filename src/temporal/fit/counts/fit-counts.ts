// Fits the count model: chooses its effects, finds the mode, and samples the posterior.
import { invertCurvature } from '../../../inference/matrices.js';
import { withNumericGradient } from '../../../math/numeric-gradient.js';
import { hessianOf, minimise } from '../../../math/optimise.js';
import type { Random } from '../../../math/random.js';
import type { Vector } from '../../../math/vectors.js';
import type { Effect } from '../../names.js';
import type { Pause } from '../options.js';
import { namedValues, type KernelChoice } from '../parameters.js';
import { estimatesFromDraws, type Estimates } from '../result.js';
import type { CountParameters } from './filter.js';
import { CountPosterior } from './posterior.js';
import { replay, type CountHistory } from './replay.js';
import { effectiveDraws, samplePosterior } from './sample.js';
import { WEEK } from './weekdays.js';

export interface CountFitSettings {
  kernel: KernelChoice;
  effects: readonly Effect[] | 'auto';
  level: number;
  random: Random;
  pause: Pause;
}

export interface CountFit {
  estimate: CountParameters;
  effects: Effect[];
  parameters: Estimates;
  draws: CountParameters[];
  loglik: number;
  /** Whether the draws are worth enough independent ones for every parameter. */
  converged: boolean;
}

interface Mode {
  posterior: CountPosterior;
  x: Vector;
  loglik: number;
}

/** The log-likelihood that an effect must gain to be kept. */
const PRICE_OF_EFFECT = 4;
const LEAST_WEEKS = 3;
const GRADIENT_STEP = 1e-4;
const HESSIAN_STEP = 1e-2;
const WIDEST_SD = 2;
const LEAST_EFFECTIVE_DRAWS = 50;
const THINNING = 5;

export async function fitCounts(history: CountHistory, settings: CountFitSettings) {
  const { level, random } = settings;
  const { posterior, x, loglik, points } = await explore(
    await chooseEffects(history, settings),
    settings,
  );

  const estimate = posterior.parametersAt(x);
  const draws = points.map((point) => posterior.parametersAt(point));
  const drawn = draws.map((draw) => reportedValues(history, draw, random.normal()));
  const parameters = estimatesFromDraws(reportedValues(history, estimate, 0), drawn, level);
  const converged = effectiveDraws(points) >= LEAST_EFFECTIVE_DRAWS;
  const fit: CountFit = {
    ...{ estimate, parameters, draws, loglik, converged },
    effects: [...posterior.effects],
  };
  return fit;
}

/** Samples around a mode. If the chain finds higher ground, the mode is sought again from there. */
async function explore(mode: Mode, { random, pause }: CountFitSettings) {
  const { posterior, x } = mode;
  const steps = x.map(() => HESSIAN_STEP);
  const covariance = invertCurvature(await hessianOf(lossOf(posterior), x, steps), WIDEST_SD);
  const logDensity = (at: Vector) => posterior.logDensity(at);
  const peak = { mode: x, covariance, mayVanish: posterior.mayVanish };
  const points = await samplePosterior(logDensity, peak, random, pause);

  const some = points.filter((_, i) => i % THINNING === 0);
  const heights = some.map(logDensity);
  const highest = Math.max(...heights);
  if (highest <= logDensity(x)) return { ...mode, points };
  return { ...(await findMode(posterior, pause, some[heights.indexOf(highest)])), points };
}

/** A drifting alpha is reported at the end, `z` standard deviations from the filter's value. */
function reportedValues(history: CountHistory, parameters: CountParameters, z: number) {
  const { background, kernel, clustering, dispersion, drift, outliers } = parameters;
  const { filter } = replay(history, parameters);
  const alpha = filter.alpha(filter.gain * Math.exp(z * Math.sqrt(filter.gainVariance)));
  return {
    ...namedValues({ background, alpha, kernel }),
    ...{ clustering, dispersion },
    ...(drift > 0 && { drift }),
    ...(outliers > 0 && { outliers }),
  };
}

async function chooseEffects(history: CountHistory, settings: CountFitSettings): Promise<Mode> {
  const { kernel, effects, pause } = settings;
  const merit = ({ loglik, posterior }: Mode) => {
    const ofReporting = posterior.effects.filter((effect) => effect !== 'drift');
    const priced = ofReporting.length > 0 ? ofReporting : posterior.effects;
    return loglik - PRICE_OF_EFFECT * priced.length;
  };
  const modes: Mode[] = [];
  for (const choice of effects === 'auto' ? possibleEffects(history) : [effects]) {
    modes.push(await findMode(new CountPosterior(history, kernel, choice), pause));
  }
  return modes.reduce((best, mode) => (merit(mode) > merit(best) ? mode : best));
}

/**
 * Weekdays and outliers mark a series of real reports. Its transmission is never known to be
 * constant, so they bring the drift along, which may then come out small.
 */
function possibleEffects({ period, counts }: CountHistory): Effect[][] {
  const choices: Effect[][] = [[], ['drift'], ['drift', 'outliers']];
  if (period !== 1 || counts.length < LEAST_WEEKS * WEEK) return choices;
  return [...choices, ['drift', 'weekdays'], ['drift', 'weekdays', 'outliers']];
}

async function findMode(
  posterior: CountPosterior,
  pause: Pause,
  start = posterior.start,
): Promise<Mode> {
  const loss = lossOf(posterior);
  const pausing = (x: Vector) => pause().then(() => loss(x));
  const options = { tolerance: 1e-4, longestMove: 1, mostIterations: 100 };
  const { x } = await minimise(pausing, start, options);
  return { posterior, x, loglik: posterior.loglik(x) };
}

function lossOf(posterior: CountPosterior) {
  return withNumericGradient((x) => -posterior.logDensity(x), GRADIENT_STEP);
}
