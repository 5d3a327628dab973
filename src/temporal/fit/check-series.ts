// A series for a fit: what `readSeries` returns, or plain counts or times.
import {
  checkInteger,
  checkKnownKeys,
  checkList,
  checkObject,
  checkRange,
} from '../../support/checks.js';
import type { Series } from '../../data/series/series.js';
import { sortedCopy } from '../../math/statistics.js';

/**
 * `period` is in days, and 1 by default. Times are observed from `start` to `end`: by default from
 * 0, or from the first time if that comes late, to the last.
 */
export type SeriesInput =
  | Series
  | { counts: ArrayLike<number>; period?: number }
  | { times: ArrayLike<number>; start?: number; end?: number };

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
    if (!isRead) checkKnownKeys('key of a series of counts', input, ['counts', 'period']);
    const counts = Array.from(checkList("The series' counts", input.counts), (count, i) =>
      checkInteger(`The count at index ${i}`, count, 0),
    );
    const isMonthly = isRead && input.byMonth;
    const period = isMonthly
      ? input.period
      : checkInteger('period', input.period ?? 1, 1, MOST_PERIOD);
    const defaults = { ...base, earlier: [], backlog: 0, estimated: [] };
    return { ...defaults, ...input, kind: 'counts', counts, period };
  }
  if (!isRead) checkKnownKeys('key of a series', input, ['counts', 'times', 'start', 'end']);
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
  return { ...base, earlier: new Float64Array(), ...input, kind: 'events', times, start, end };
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
