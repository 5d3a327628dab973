// What a sample has left out, so that a forecast can speak of all the events.
import type { Records } from '../events/records.js';
import { modelTime, spanOf, type Timeline } from '../time/timeline.js';
import { totalOf } from './expand.js';
import type { Period } from './period.js';

/** Every row of a file of counts by region, but for those that are held out. */
export interface RegionCounts {
  /** The first and the last day of the row's period, in the model's time. */
  first: Float64Array;
  last: Float64Array;
  /** The length of a day in that time. */
  day: number;
  count: Float64Array;
  /** An index into `keys`. */
  region: Float64Array;
  keys: string[];
}

export interface Sampling {
  /** Of the events, that was kept. */
  share: number;
  counts?: RegionCounts;
}

/** Undefined unless `sample` leaves events out. */
export function describeSampling(
  training: Records,
  sample: number | undefined,
  { timeline, period, keys }: { timeline: Timeline; period?: Period; keys?: string[] },
): Sampling | undefined {
  const share = (sample ?? Infinity) / totalOf(training);
  if (share >= 1) return undefined;
  const { t, count, region } = training;
  if (!count || !region || !keys) return { share };
  const [first, last] = [0, 1].map((end) =>
    t.map((time) => modelTime(timeline, spanOf(time, period)[end])),
  );
  const day = period && !timeline.areDates ? period.day : 1;
  return { share, counts: { first, last, day, count, region, keys } };
}
