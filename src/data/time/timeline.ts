// The window of observation, and the origin and unit of time.
import { InputError } from '../../support/errors.js';
import { extent } from '../../math/statistics.js';
import { plainName } from '../cells/columns.js';
import type { Period } from '../counts/period.js';
import { formatDate, MS_PER_DAY } from './dates.js';
import type { InputOptions } from '../events/input-options.js';
import { dropRecords, type Records } from '../events/records.js';
import { writtenFormat, type TimeFormat } from './time-formats.js';
import { parseTimes } from './values.js';

/** In the unit of the records: milliseconds since 1970 for dates, else the file's numbers. */
export interface Timeline {
  areDates: boolean;
  origin: number;
  start: number;
  end: number;
}

export const midnightBefore = (time: number) => Math.floor(time / MS_PER_DAY) * MS_PER_DAY;

/** The first and the last time that a record's events can have. */
export function spanOf(time: number, period?: Period): [number, number] {
  if (!period) return [time, time];
  const [first, days] = period.daysOf(time);
  return [first, first + (days - 1) * period.day];
}

function spanOfAll(t: Float64Array, period?: Period): [number, number] {
  const [first, last] = extent(t);
  return [spanOf(first, period)[0], spanOf(last, period)[1]];
}

export function windowOfDates(window: string[], format?: TimeFormat) {
  const { values, areDates } = parseTimes(window, '--window', writtenFormat(format));
  if (!areDates || values.includes(NaN)) {
    throw new InputError(`--window ${window.join(',')} must be two numbers or two dates.`);
  }
  // An end without a time of day takes in that whole day, or month.
  const last = new Date(values[1]);
  const wholeDay = !window[1].includes(':') && values[1] % MS_PER_DAY === 0;
  if (/^\d{4}-\d\d$/.test(window[1])) last.setUTCMonth(last.getUTCMonth() + 1);
  else if (wholeDay) last.setUTCDate(last.getUTCDate() + (/W\d+$/i.test(window[1]) ? 7 : 1));
  return { origin: midnightBefore(values[0]), start: values[0], end: last.getTime(), wholeDay };
}

/** Drops the records outside the user's window. Without one, the window is that of the data. */
export function applyWindow(
  records: Records,
  { areDates, period }: { areDates: boolean; period?: Period },
  { window, timeFormat }: InputOptions,
  notes: string[],
): Timeline {
  const [first, last] = spanOfAll(records.t, period);
  const origin = areDates ? midnightBefore(first) : 0;
  if (!window && first === last) {
    throw new InputError('All the events have the same time. Check --time, or give a --window.');
  }
  if (!window) return { areDates, origin, start: first, end: last };
  const [from, to] = window;
  const givenAsNumbers = typeof from === 'number' && typeof to === 'number';
  if (!givenAsNumbers && !areDates) {
    throw new InputError(`The file's times are numbers, so --window must be two numbers too.`);
  }
  const unit = areDates ? MS_PER_DAY : 1;
  const { wholeDay, ...chosen } = givenAsNumbers
    ? { origin, start: origin + from * unit, end: origin + to * unit, wholeDay: false }
    : windowOfDates(window.map(String), timeFormat);
  if (chosen.start >= chosen.end) {
    throw new InputError(`--window ${window.join(',')} must have its start before its end.`);
  }
  const { t } = records;
  const isOutside = (i: number) => {
    const [earliest, latest] = spanOf(t[i], period);
    return earliest < chosen.start || latest > chosen.end || (wholeDay && latest === chosen.end);
  };
  const data = areDates ? `${formatDate(first)} to ${formatDate(last)}` : `${first} to ${last}`;
  dropRecords(records, isOutside, `outside --window; the data run from ${data}`, notes);
  if (!period) return { areDates, ...chosen };
  // A period that the window cuts is left out whole, so its days were not observed.
  const [start, end] = spanOfAll(records.t, period);
  const cut = {
    start: first < chosen.start ? start : chosen.start,
    end: last > chosen.end ? end : chosen.end,
  };
  return { areDates, ...chosen, ...cut };
}

/** Dates become days since the origin; numbers stay exactly as they are. */
export function modelTime({ areDates, origin }: Timeline, time: number): number {
  return areDates ? (time - origin) / MS_PER_DAY : time;
}

/** The instant of time zero in ISO form, if the file has dates. */
export function timeOriginOf({ areDates, origin }: Timeline): string | undefined {
  return areDates ? new Date(origin).toISOString() : undefined;
}

/** As the file would write it. */
export function showModelTime({ areDates, origin }: Timeline, time: number): string {
  return areDates ? formatDate(Math.round(origin + time * MS_PER_DAY)) : String(time);
}

/** Takes sorted times. A mistyped year leaves a few events far from all the others. */
export function strayTimeWarning(timeline: Timeline, t: Float64Array): string | undefined {
  const last = t.length - 1;
  const few = Math.floor(t.length / 50);
  const bulk = t[last - few] - t[few];
  const [before, after] = [t[few] - t[0], t[last] - t[last - few]];
  const gap = t.reduce((widest, time, i) => Math.max(widest, i > 0 ? time - t[i - 1] : 0), 0);
  if (!(bulk > 0 && gap > 2 * bulk && Math.max(before, after) >= gap)) return undefined;
  const stray = before > after ? t[0] : t[last];
  const shown = timeline.areDates ? formatDate(stray) : stray;
  return `The time ${shown} is far from nearly all others. If it is a slip, correct it or set --window.`;
}

export function timeUnit({ areDates }: Timeline, columnName: string): string {
  if (areDates) return 'days';
  const named = /(?:^|_)(second|minute|hour|day|week|month|year)s?(?:_|$)/.exec(
    plainName(columnName),
  );
  return named ? `${named[1]}s` : 'time units';
}

export function describeWindow(timeline: Timeline, unit: string, given: boolean): string {
  const { areDates, origin, start, end } = timeline;
  const [from, to] = [start, end].map((time) => Number(modelTime(timeline, time).toPrecision(10)));
  const span = areDates
    ? `${formatDate(start)} to ${formatDate(end)}, counted in days from ${formatDate(origin)} UTC`
    : `${from} to ${to} ${unit}`;
  return `Window: ${span}${given ? '' : ' (the span of the data; --window sets another)'}.`;
}
