// Shuffling the times among the events keeps every place and every time, and leaves no contagion.
// Whatever share the model still finds is geography or season that its background has missed.
import { useAndDispose } from '../support/disposal.js';
import { climb } from '../inference/modes.js';
import { Random } from '../math/random.js';
import { mean } from '../math/statistics.js';
import type { ComputeOptions } from '../model/backgrounds/background.js';
import { bestKind, coordinatesOf, locate, type Coordinates } from '../model/coordinates.js';
import { ModelLikelihood } from '../model/model-likelihood.js';
import type { Model } from '../model/model.js';
import { omitValues, type Values } from '../model/parameters.js';
import { likelihoodTarget } from '../model/posterior.js';
import {
  climbFrom,
  drawSample,
  namedCoordinates,
  noiseOf,
  sampleSize,
  settleNuisance,
  spreadStarts,
  type SearchSettings,
} from '../run/find-modes.js';

export interface ShuffleCheck {
  /** What the model finds with the times shuffled. */
  contagion_share: number;
  /** The events that were shuffled: all, or a sample of many. */
  n: number;
}

/** The spread starts with the longest delay, which is how geography looks to the trigger. */
const LONG_DELAY_STARTS = 3;
/** Few events give a noisy share, so it is averaged over several shuffles. */
const MOST_SHUFFLES = 8;
const EVENTS_IN_ALL_SHUFFLES = 10_000;
const MOST_SHARE = 0.05;
const LEAST_CLEAR_SHARE = 0.01;
/** So many triggered events are evidence, however many others there are. */
const LEAST_CLEAR_EVENTS = 100;
const MOST_RATIO = 1 / 5;
/** As a share of all events. It is far more than two fits differ by through chance. */
const LEAST_CLEAR_EXCESS = 1 / 3;

/**
 * One shuffle chooses the kernel, and fresh ones measure its share. Among all kernels, some fit a
 * few percent of any one shuffle by chance; only what stays put comes back in the others.
 * `fitted` are the parameters found for the real times.
 */
export async function checkByShuffling(
  model: Model,
  fitted: Values,
  given: SearchSettings,
  compute: ComputeOptions,
): Promise<ShuffleCheck> {
  const random = Random.stream(given.seed, 'shuffle');
  const times = drawSample(model.n, sampleSize(model), random);
  async function onFreshShuffle<T>(use: (likelihood: ModelLikelihood) => Promise<T>): Promise<T> {
    const shuffled = await model.ofSample(times, shuffle(times, random), compute);
    return useAndDispose(await ModelLikelihood.open(shuffled, compute.engine), compute.signal, use);
  }
  // A fixed weight would force its share on the shuffled events too. A zero forces none.
  const weights = model.weights.filter((name) => given.fix?.[name] !== 0);
  const settings = { ...given, fix: omitValues(given.fix ?? {}, weights) };

  const mode = await onFreshShuffle(async (likelihood) => {
    const coordinates = namedCoordinates(likelihood.model, settings);
    const [best] = await climbFrom(likelihood, coordinates, [
      { x: coordinatesOf(model, coordinates, fitted) },
      ...spreadStarts(likelihood.model, coordinates, settings).slice(0, LONG_DELAY_STARTS),
    ]);
    const found = await settleNuisance(likelihood, { coordinates, peaks: [best] });
    return locate(likelihood.model, found.coordinates, found.peaks[0].x).values;
  });
  const shares: number[] = [];
  while (shares.length < Math.min(MOST_SHUFFLES, EVENTS_IN_ALL_SHUFFLES / times.length)) {
    shares.push(await onFreshShuffle((likelihood) => likeliestShare(likelihood, mode, settings)));
  }
  return { contagion_share: mean(shares), n: times.length };
}

/** Fits the weights alone. */
async function likeliestShare(
  likelihood: ModelLikelihood,
  mode: Values,
  { priors, fix = {} }: SearchSettings,
) {
  const { model } = likelihood;
  const weights = model.weights.filter((name) => !(name in fix));
  const coordinates: Coordinates = {
    kind: bestKind(model),
    free: weights.map((name) => ({ name, prior: priors[name] })),
    held: omitValues(mode, weights),
  };
  const start = { x: coordinatesOf(model, coordinates, mode) };
  const [{ x } = start] = await climb(
    likelihoodTarget(likelihood, coordinates),
    [start],
    noiseOf(model),
  );
  return model.contagionShare(locate(model, coordinates, x).values);
}

/** Whether so much of the share survives the shuffle that it does not show contagion. */
export function failsShuffleCheck(share: number, shuffled?: ShuffleCheck): boolean {
  return (shuffled?.contagion_share ?? 0) > Math.max(MOST_SHARE, MOST_RATIO * share);
}

/** What a failed check says of the share. If the shuffle removes much of it, some is contagion. */
export function shuffleVerdict(share: number, shuffled?: ShuffleCheck): string {
  const isPartlyReal = share - (shuffled?.contagion_share ?? 0) > LEAST_CLEAR_EXCESS;
  return isPartlyReal ? 'overstates contagion' : 'does not show contagion';
}

/** The share is never exactly zero, so an interval that starts just above zero is no evidence. */
export function isInconclusive({ q2_5 }: { q2_5: number }, n: number): boolean {
  return q2_5 < Math.min(LEAST_CLEAR_SHARE, LEAST_CLEAR_EVENTS / n) || q2_5 * n < 1;
}

/** Fisher and Yates's method, on a copy. */
function shuffle(items: Uint32Array, random: Random): Uint32Array {
  const shuffled = items.slice();
  for (let i = shuffled.length - 1; i > 0; i--) {
    const other = random.integer(i + 1);
    [shuffled[i], shuffled[other]] = [shuffled[other], shuffled[i]];
  }
  return shuffled;
}
