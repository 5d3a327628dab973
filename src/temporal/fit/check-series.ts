// A series for a fit: what `readSeries` returns, or plain counts or times.
import {
  checkInteger,
  checkKnownKeys,
  checkList,
  checkObject,
  checkRange,
} from '../../support/checks.js';
import type { Series } from '../../data/series/series.js';
import { InputError } from '../../support/errors.js';
import { sortedCopy } from '../../math/statistics.js';

/**
 * `period` is in days, and 1 by default. Times are observed from `start` to `end`: by default from
 * 0, or from the first time if that comes late, to the last. `imported` has the part of each count
 * that came from outside, or the times of such cases, which are among `times` too.
 */
export type SeriesInput =
  | Series
  | { counts: ArrayLike<number>; imported?: ArrayLike<number>; period?: number }
  | { times: ArrayLike<number>; imported?: ArrayLike<number>; start?: number; end?: number };

const LATEST_TIME = 1e18;
const MOST_PERIOD = 10_000;

export function checkSeries(input: SeriesInput): Series {
  checkObject('series', input, '{ counts: [3, 0, 5] } or { times: [0.2, 1.7] }');
  const base = {
    name: 'series',
    unit: 'days',
    areDates: false,
    origin: 0,
    notes: [],
    warnings: [],
  };
  const isRead = 'kind' in input;
  if ('counts' in input) {
    if (!isRead)
      checkKnownKeys('key of a series of counts', input, ['counts', 'imported', 'period']);
    const counts = Array.from(checkList("The series' counts", input.counts), (count, i) =>
      checkInteger(`The count at index ${i}`, count, 0),
    );
    const isMonthly = isRead && input.byMonth;
    const period = isMonthly
      ? input.period
      : checkInteger('period', input.period ?? 1, 1, MOST_PERIOD);
    const defaults = { ...base, earlier: [], backlog: 0, estimated: [] };
    const imported =
      input.imported &&
      checkImportedCounts(input.imported, [...(isRead ? input.earlier : []), ...counts]);
    return { ...defaults, ...input, kind: 'counts', counts, imported, period };
  }
  if (!isRead)
    checkKnownKeys('key of a series', input, ['counts', 'times', 'imported', 'start', 'end']);
  const list = checkList("The series' times", input.times);
  for (let i = 0; i < list.length; i++) checkRange('Each time', list[i], 0, LATEST_TIME);
  const times = sortedCopy(list);
  const last = times.at(-1) ?? 0;
  const end = checkRange('end', input.end ?? last, last, LATEST_TIME);
  const start = checkRange(
    'start',
    input.start ?? (isRead ? 0 : likelyStart(times)),
    0,
    times[0] ?? 0,
  );
  const imported = input.imported && checkImportedTimes(input.imported, times, isRead);
  return {
    ...base,
    earlier: new Float64Array(),
    ...input,
    kind: 'events',
    times,
    imported,
    start,
    end,
  };
}

function checkImportedCounts(imported: ArrayLike<number>, counts: number[]): number[] {
  if (checkList('imported', imported).length !== counts.length) {
    throw new InputError(`imported must have one number for each count: ${counts.length} in all.`);
  }
  return counts.map((count, i) => checkInteger(`imported at index ${i}`, imported[i], 0, count));
}

function checkImportedTimes(
  imported: ArrayLike<number>,
  times: Float64Array,
  mayBeEarlier: boolean,
): Float64Array {
  // Earlier cases only excite, wherever they came from.
  const sorted = sortedCopy(checkList('imported', imported)).filter(
    (time) => !(mayBeEarlier && time < 0),
  );
  let found = 0;
  for (const time of times) if (time === sorted[found]) found++;
  if (found === sorted.length) return sorted;
  throw new InputError(
    `The imported time ${sorted[found]} is not among the times. Add it to them.`,
  );
}

/** A first wait longer than any that follows shows that the clock ran before anyone watched. */
function likelyStart(times: Float64Array): number {
  const isLongest = times.every((time, i) => i === 0 || time - times[i - 1] < times[0]);
  return isLongest ? (times[0] ?? 0) : 0;
}

/** The time at which the observations end. */
export function endOf(series: Series): number {
  return series.kind === 'events' ? series.end : series.counts.length * series.period;
}

/** The length of the periods by which the series is shown and forecast. */
export function periodOf(series: Series): number {
  return series.kind === 'events' ? 1 : series.period;
}
