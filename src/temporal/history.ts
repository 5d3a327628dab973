// The cases so far. A history starts on day 0, and a simulation continues on the day after it.
import {
  checkInteger,
  checkKnownKeys,
  checkList,
  checkObject,
  checkRange,
} from '../support/checks.js';
import type { Random } from '../math/random.js';
import { sortedCopy } from '../math/statistics.js';
import { sum } from '../math/vectors.js';
import { MOST_DAYS } from './names.js';

/** Cases by day, or their times in days. `days` defaults to the end of the last case's day. */
export type HistoryInput =
  { counts: ArrayLike<number> } | { times: ArrayLike<number>; days?: number };

export interface History {
  /** Cases on each day. Its length is the first day to simulate. */
  counts: Float64Array;
  /** Sorted. Absent when only the counts are known. */
  times?: Float64Array;
}

export function checkHistory(input: HistoryInput): History {
  checkObject('history', input, '{ counts: [3, 0, 5] } or { times: [0.2, 1.7] }');
  if ('counts' in input) {
    checkKnownKeys('key of a history of counts', input, ['counts']);
    checkList("The history's counts", input.counts);
    checkInteger("The history's number of days", input.counts.length, 0, MOST_DAYS);
    const check = (count: number, day: number) =>
      checkInteger(`The history's count on day ${day}`, count, 0);
    return { counts: Float64Array.from(input.counts, check) };
  }
  checkKnownKeys('key of a history', input, ['counts', 'times', 'days']);
  checkList("The history's times", input.times);
  const check = (time: number) => checkRange('Each time of the history', time, 0, MOST_DAYS - 1);
  const times = sortedCopy(Float64Array.from(input.times, check));
  const daysNeeded = Math.floor(times.at(-1) ?? -1) + 1;
  const days = checkInteger("The history's days", input.days ?? daysNeeded, daysNeeded, MOST_DAYS);
  return { counts: countBySteps(times, days, 1), times };
}

/** Cases in each step. A day's count is shared equally when the times are not known. */
export function historyBySteps({ counts, times }: History, stepsPerDay: number): Float64Array {
  if (times) return countBySteps(times, counts.length, stepsPerDay);
  return Float64Array.from(
    { length: counts.length * stepsPerDay },
    (_, step) => counts[Math.floor(step / stepsPerDay)] / stepsPerDay,
  );
}

function countBySteps(times: Float64Array, days: number, stepsPerDay: number): Float64Array {
  const counts = new Float64Array(days * stepsPerDay);
  for (const time of times) counts[Math.floor(time * stepsPerDay)]++;
  return counts;
}

/** The sorted times of the cases, drawn within their days when they are not known. */
export function historyTimes({ counts, times }: History, random: Random): Float64Array {
  if (times) return times;
  const drawn = new Float64Array(historySize({ counts }));
  let next = 0;
  for (const [day, count] of counts.entries()) {
    for (let i = 0; i < count; i++) drawn[next++] = day + random.uniform();
  }
  return drawn.sort();
}

export function historySize({ counts }: History): number {
  return sum(counts);
}
