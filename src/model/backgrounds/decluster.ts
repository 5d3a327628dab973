// Under a heavy tail, a sequence of offspring lasts for years. A map made from all events would
// take the places of past sequences for background, and go on expecting events there. So each event
// counts for less if it comes in a burst, and its own estimate leaves out its whole period.
import { useAndDispose } from '../../support/disposal.js';
import { openKernelSums, openSumsOverOthers } from '../../engine/kernel-sums.js';
import { mean } from '../../math/statistics.js';
import type { ComputeOptions, Observations } from './background.js';

/** What counts as close, as a share of the area's side and of the window. */
const CLOSE = 1 / 100;
const PERIODS = 8;
/** The second round keeps the sequences of other periods out of what counts as usual. */
const ROUNDS = 2;

/**
 * Each is (1 + usual)/(1 + close), or 1 if that is less. `close` counts the event's close
 * predecessors, and `usual` is what the other periods would have it be. So a place that is always busy
 * keeps its weight. The weights are then scaled to a mean of 1.
 */
export async function declusteringWeights(
  { events: { t, x, y }, domain: { area, window } }: Observations,
  { engine, signal }: ComputeOptions,
): Promise<Float64Array> {
  const sigmaX = CLOSE * Math.sqrt(area);
  const sigmaT = CLOSE * (window[1] - window[0]);
  const earlier = await openKernelSums({ sources: { t, x, y } }, engine);
  const close = await useAndDispose(earlier, signal, () =>
    earlier.at({ sigmaX, sigmaT, floor: 1 }),
  );
  const otherPeriods = (PERIODS - 1) / PERIODS;
  let weight = close.map(() => 1);
  for (let round = 0; round < ROUNDS; round++) {
    const others = await openSumsOverOthers({ t: periodsOf(t), x, y, weight }, engine);
    const near = await useAndDispose(others, signal, () => others.at({ sigmaX, floor: 1 }));
    weight = close.map((own, i) => Math.min(1, (1 + (near[i] * CLOSE) / otherPeriods) / (1 + own)));
  }
  const average = mean(weight);
  return weight.map((own) => own / average);
}

/** Each event's period, counted from 0. They share the time from the first event to the last. */
export function periodsOf(t: Float64Array): Float64Array {
  const span = t[t.length - 1] - t[0];
  return t.map((time) => Math.min(PERIODS - 1, Math.floor((PERIODS * (time - t[0])) / span)));
}
