// Shuffling the times among the events keeps every place and every time, and leaves no contagion.
// Whatever share the model still finds is geography or season that its background has missed,
// or else the places of real clusters, which outlast the shuffle. A refit tells which it is.
import { useAndDispose } from '../support/disposal.js';
import { climb } from '../inference/modes.js';
import { Random } from '../math/random.js';
import { mean, Z_95 } from '../math/statistics.js';
import type { ComputeOptions } from '../model/backgrounds/background.js';
import { BACKGROUNDS } from '../model/backgrounds/table.js';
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
import type { Interval } from './lengthscales.js';
import { biasOf } from './refit/correction.js';
import { refit } from './refit/refit.js';
import type { Geography } from './zone-counts.js';

export interface ShuffleCheck {
  /** What the model finds with the times shuffled. */
  contagion_share: number;
  /** The events that were shuffled: all, or a sample of many. */
  n: number;
  /**
   * How far the share falls once the background is free in each cell and period. It is measured
   * where the shuffle raises a doubt, unless the background is learned.
   */
  overstatement?: Interval;
}

/** The spread starts with the longest delay, which is how geography looks to the trigger. */
const LONG_DELAY_STARTS = 3;
/** Few events give a noisy share, so it is averaged over several shuffles. */
const MOST_SHUFFLES = 8;
const EVENTS_IN_ALL_SHUFFLES = 10_000;
/** These backgrounds have no map of their own, so the cells must be small enough to draw one. */
const EVENTS_IN_CELL = 16;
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
  geography: Geography = {},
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
  const check = { contagion_share: mean(shares), n: times.length };
  const isInDoubt = failsShuffleCheck(model.contagionShare(fitted), check);
  if (!isInDoubt || model.data.choice.background === 'learned') return check;
  const sample = await model.ofSample(times, times, compute);
  const opened = await ModelLikelihood.open(sample, compute.engine);
  const overstatement = await useAndDispose(opened, compute.signal, () =>
    measureOverstatement(opened, model, fitted, settings, geography),
  );
  return { ...check, overstatement };
}

/** `likelihood` is of a sample of the model's events, at their real times. */
async function measureOverstatement(
  likelihood: ModelLikelihood,
  model: Model,
  fitted: Values,
  settings: SearchSettings,
  geography: Geography,
): Promise<Interval | undefined> {
  const sample = likelihood.model;
  const coordinates = namedCoordinates(sample, settings);
  const start = { x: coordinatesOf(model, coordinates, fitted) };
  const [peak] = await climbFrom(likelihood, coordinates, [start]);
  const { values } = locate(sample, coordinates, peak.x);
  // To choose R(t) beside a steady background is to say that the waves are contagion.
  const isSteady = !!model.reproduction && !BACKGROUNDS[model.data.choice.background].followsTime;
  const random = Random.stream(settings.seed, 'refit');
  const options = { geography, random, events: EVENTS_IN_CELL, isSteady };
  const refitted = await refit(likelihood, { coordinates, mode: values }, options);
  if (!refitted) return undefined;
  const { shift, sd } = biasOf(refitted.changes.contagion_share);
  return { median: -shift, q2_5: -shift - Z_95 * sd, q97_5: -shift + Z_95 * sd };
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
  const survives = (shuffled?.contagion_share ?? 0) > Math.max(MOST_SHARE, MOST_RATIO * share);
  return survives && (shuffled?.overstatement?.q2_5 ?? 1) > 0;
}

/** After a failed check, some of the share is contagion if the shuffle removes much, or the refit little. */
export function isPartlyReal(share: number, shuffled?: ShuffleCheck): boolean {
  const removesMuch = share - (shuffled?.contagion_share ?? 0) > LEAST_CLEAR_EXCESS;
  const fallsLittle = (shuffled?.overstatement?.q97_5 ?? 1) < MOST_RATIO * share;
  return removesMuch || fallsLittle;
}

export function shuffleVerdict(share: number, shuffled?: ShuffleCheck): string {
  return isPartlyReal(share, shuffled) ? 'overstates contagion' : 'does not show contagion';
}

/** Undefined if the shuffle raised no doubt. */
export function describeOverstatement({ overstatement }: ShuffleCheck): string | undefined {
  if (!overstatement) return undefined;
  const { median, q2_5, q97_5 } = overstatement;
  const points = (share: number) => (100 * share).toFixed(1);
  const freed = 'a background fitted anew to each small area and period';
  if (q2_5 > 0) {
    return `With ${freed}, the share falls by ${points(median)} points (${points(q2_5)} to ${points(q97_5)}).`;
  }
  return (
    `Real clusters outlast a shuffle too, and ${freed} does not clearly lower the share: it ` +
    `changes by ${points(-median)} points (${points(-q97_5)} to ${points(-q2_5)}).`
  );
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
