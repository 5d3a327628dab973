// Fits the count model: chooses its effects, finds the mode, and samples the posterior.
import { effectiveDraws, sampleFromMode } from '../../../inference/adaptive-chain.js';
import type { Random } from '../../../math/random.js';
import { sum, type Vector } from '../../../math/vectors.js';
import { EFFECTS, type Effect } from '../../names.js';
import { revisedDraws } from '../../nowcast/revised-draws.js';
import { effectsOfCycles } from '../choose-cycles.js';
import { ratiosThatMayBeOne } from '../cycles.js';
import type { FitSettings, Pause } from '../options.js';
import { namedValues } from '../parameters.js';
import { estimatesFromDraws, reachesZero, type Estimates } from '../result.js';
import { chooseEffects, findMode, type CountMode } from './choose-effects.js';
import type { CountParameters } from './filter.js';
import { replay, type CountHistory } from './replay.js';

export interface CountFit {
  estimate: CountParameters;
  effects: Effect[];
  parameters: Estimates;
  draws: CountParameters[];
  loglik: number;
  /** Whether the draws are worth enough independent ones for every parameter. */
  converged: boolean;
}

/** From n draws, a normal's 5% quantile has an error of 2.1 / √n standard deviations: here 0.3. */
const LEAST_EFFECTIVE_DRAWS = 50;
/** Neighbouring draws are alike, so only one in this many is compared with the mode. */
const THINNING = 5;

export async function fitCounts(history: CountHistory, settings: FitSettings, random: Random) {
  const { level, pause } = settings;
  const { posterior, x, loglik, points } = await sampleAroundMode(
    await chooseEffects(history, settings),
    random,
    pause,
  );

  const estimate = posterior.parametersAt(x);
  const draws = history.revisions
    ? await revisedDraws(history, history.revisions, { posterior, x, points }, settings)
    : points.map((point) => posterior.parametersAt(point));
  const drawn = draws.map((draw) => reportedValues(history, draw, random.normal()));
  const parameters = estimatesFromDraws(reportedValues(history, estimate, 0), drawn, level);
  if (
    reachesZero(
      drawn.map(({ alpha }) => alpha),
      level,
    )
  )
    parameters.alpha.lower = 0;
  for (const name of ratiosThatMayBeOne(draws, level)) parameters[name].lower = 1;
  const chosen = [...posterior.effects, ...effectsOfCycles(posterior.cycles)];
  const converged = effectiveDraws(points) >= LEAST_EFFECTIVE_DRAWS;
  const fit: CountFit = {
    estimate,
    parameters,
    draws,
    loglik,
    converged,
    effects: EFFECTS.filter((effect) => chosen.includes(effect)),
  };
  return fit;
}

/** Samples around a mode. If the chain finds higher ground, the mode is sought again from there. */
async function sampleAroundMode(mode: CountMode, random: Random, pause: Pause) {
  const { posterior, x } = mode;
  const logDensity = (at: Vector) => posterior.logDensity(at);
  const points = await sampleFromMode(posterior, x, random, pause);

  const some = points.filter((_, i) => i % THINNING === 0);
  const heights = some.map(logDensity);
  const highest = Math.max(...heights);
  if (highest <= logDensity(x)) return { ...mode, points };
  return { ...(await findMode(posterior, pause, some[heights.indexOf(highest)])), points };
}

/**
 * What drifts is reported at the end, `z` standard deviations from the filter's value. What only
 * goes round a cycle is reported at its mean.
 */
function reportedValues(
  history: CountHistory,
  parameters: CountParameters,
  z: number,
): Record<string, number> {
  const { kernel, clustering, dispersion, drift, outliers, cycles, population } = parameters;
  const { filter } = replay(history, parameters);
  const { gain, variance } = filter.transmission.filtered;
  const last = gain * Math.exp(z * Math.sqrt(variance));
  const conditions = drift > 0 ? undefined : filter.withoutCycles();
  const [background, alpha] = [filter.background(last, conditions), filter.alpha(last, conditions)];
  const casesSoFar = history.opening.cases + sum(history.counts);
  return {
    ...namedValues({ background, alpha, kernel, cycles }),
    clustering,
    dispersion,
    ...(drift > 0 && { drift }),
    ...(outliers > 0 && { outliers }),
    ...(population && {
      first_alpha: parameters.gain / (1 + parameters.gain * filter.sameStep),
      susceptible: population - casesSoFar,
    }),
  };
}
