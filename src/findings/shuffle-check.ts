// Shuffling the times among the events keeps every place and every time, and leaves no contagion.
// Whatever share the model still finds is geography or season that its background has missed.
import { useAndDispose } from '../disposal.js';
import { Random } from '../math/random.js';
import type { ComputeOptions } from '../model/backgrounds/background.js';
import { coordinatesOf, locate } from '../model/coordinates.js';
import { ModelLikelihood } from '../model/model-likelihood.js';
import type { Model } from '../model/model.js';
import type { Values } from '../model/parameters.js';
import {
  climbFrom,
  drawSample,
  namedCoordinates,
  SAMPLE_EVENTS,
  settleNuisance,
  spreadStarts,
  type SearchSettings,
} from '../run/find-modes.js';

export interface ShuffleCheck {
  /** At the posterior's mode, with the times shuffled. */
  contagion_share: number;
  /** The events that were shuffled: all, or a sample of many. */
  n: number;
}

/** The spread starts with the longest delay, which is how geography looks to the trigger. */
const LONG_DELAY_STARTS = 3;
const MOST_SHARE = 0.05;
const MOST_RATIO = 1 / 5;

/** `fitted` are the parameters found for the real times. */
export async function checkByShuffling(
  model: Model,
  fitted: Values,
  given: SearchSettings,
  compute: ComputeOptions,
): Promise<ShuffleCheck> {
  const random = Random.stream(given.seed, 'shuffle');
  const times = drawSample(model.n, SAMPLE_EVENTS, random);
  const shuffled = await model.ofSample(times, shuffle(times, random), compute);
  // A fixed weight would force its share on the shuffled events too.
  const fixed = Object.entries(given.fix ?? {}).filter(([name]) => !model.weights.includes(name));
  const settings = { ...given, fix: Object.fromEntries(fixed) };
  const coordinates = namedCoordinates(shuffled, settings);
  const starts = [
    { x: coordinatesOf(model, coordinates, fitted) },
    ...spreadStarts(shuffled, coordinates, settings).slice(0, LONG_DELAY_STARTS),
  ];
  const likelihood = await ModelLikelihood.open(shuffled, compute.engine);
  const found = await useAndDispose(likelihood, compute.signal, async () => {
    const [best] = await climbFrom(likelihood, coordinates, starts);
    return settleNuisance(likelihood, { coordinates, peaks: [best] });
  });
  const { values } = locate(shuffled, found.coordinates, found.peaks[0].x);
  return { contagion_share: shuffled.contagionShare(values), n: shuffled.n };
}

/** Whether so much of the share survives the shuffle that it does not show contagion. */
export function failsShuffleCheck(share: number, shuffled?: ShuffleCheck): boolean {
  return (shuffled?.contagion_share ?? 0) > Math.max(MOST_SHARE, MOST_RATIO * share);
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
