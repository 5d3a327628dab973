// Event times with their ties merged, since events at one time do not excite each other.

export interface EventTimeline {
  /** Distinct and rising. Negative times excite later events, but are not scored. */
  times: Float64Array;
  /** The events at each time. */
  weights: Float64Array;
  /** Those of them that the model explains: neither earlier nor imported. */
  scored: Float64Array;
  /** The index of the first time that is scored. */
  first: number;
  end: number;
  /** The events that are scored. */
  n: number;
  /** The events from time 0 on, with the imported ones. */
  parents: number;
}

export interface ObservedTimes {
  earlier: Float64Array;
  times: Float64Array;
  /** Those of `times` that came from outside. */
  imported?: Float64Array;
  /** When the watch began. Default 0. */
  start?: number;
  end: number;
}

/** The same times on a clock that starts with the watch, as a timeline's does. */
export function fromStart(observed: ObservedTimes): ObservedTimes {
  const { earlier, times, imported, start, end } = observed;
  if (!start) return observed;
  const shifted = (list: Float64Array) => list.map((time) => time - start);
  return {
    earlier: shifted(earlier),
    times: shifted(times),
    imported: imported && shifted(imported),
    end: end - start,
  };
}

/** Sums are also wanted at the `extraTimes`, which are not negative and have no weight. */
export function timelineOf(
  { earlier, times, imported = new Float64Array(), end }: ObservedTimes,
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
  const scored = weights.slice(0, length).fill(0, 0, first);
  let at = first;
  for (const time of imported) {
    while (distinct[at] < time) at++;
    scored[at]--;
  }
  return {
    times: distinct.subarray(0, length),
    weights: weights.subarray(0, length),
    scored,
    first,
    end,
    n: times.length - imported.length,
    parents: times.length,
  };
}

/** For sums of the same events at further times. Which events are imported is not kept. */
export function withExtraTimes({ times, weights, first, end }: EventTimeline, extra: number[]) {
  const listed = (from: number, to: number) =>
    Float64Array.from(
      [...times.subarray(from, to)].flatMap((time, i) =>
        new Array<number>(weights[from + i]).fill(time),
      ),
    );
  return timelineOf({ earlier: listed(0, first), times: listed(first, times.length), end }, extra);
}
