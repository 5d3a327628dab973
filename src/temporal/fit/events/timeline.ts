// Event times with their ties merged, since events at one time do not excite each other.

export interface EventTimeline {
  /** Distinct and rising. Negative times excite later events, but are not scored. */
  times: Float64Array;
  /** The events at each time. */
  weights: Float64Array;
  /** The index of the first time that is scored. */
  first: number;
  end: number;
  /** The events that are scored. */
  n: number;
}

export interface ObservedTimes {
  earlier: Float64Array;
  times: Float64Array;
  /** When the watch began. Default 0. */
  start?: number;
  end: number;
}

/** The same times on a clock that starts with the watch, as a timeline's does. */
export function fromStart(observed: ObservedTimes): ObservedTimes {
  const { earlier, times, start, end } = observed;
  if (!start) return observed;
  const shifted = (list: Float64Array) => list.map((time) => time - start);
  return { earlier: shifted(earlier), times: shifted(times), end: end - start };
}

/** Sums are also wanted at the `extraTimes`, which are not negative and have no weight. */
export function timelineOf(
  { earlier, times, end }: ObservedTimes,
  extraTimes: number[] = [],
): EventTimeline {
  const distinct = new Float64Array(earlier.length + times.length + extraTimes.length);
  const weights = new Float64Array(distinct.length);
  let length = 0;
  const add = (time: number, weight: number) => {
    if (length === 0 || time > distinct[length - 1]) distinct[length++] = time;
    weights[length - 1] += weight;
  };
  for (const time of earlier) add(time, 1);
  const first = length;
  let extra = 0;
  for (const time of times) {
    while (extraTimes[extra] <= time) add(extraTimes[extra++], 0);
    add(time, 1);
  }
  while (extra < extraTimes.length) add(extraTimes[extra++], 0);
  return {
    times: distinct.subarray(0, length),
    weights: weights.subarray(0, length),
    first,
    end,
    n: times.length,
  };
}
