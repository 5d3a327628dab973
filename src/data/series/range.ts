// The part of a series that --from and --until keep.
import { InputError } from '../../support/errors.js';
import { extent } from '../../math/statistics.js';
import { formatTime, MS_PER_DAY } from '../time/dates.js';
import { parseTimes } from '../time/values.js';
import type { SeriesOptions } from './options.js';
import { writtenFormat } from '../time/time-formats.js';

/** In the unit of the file's times: milliseconds since 1970 for dates. Both ends count. */
export interface Range {
  from: number;
  until: number;
}

/** A date stands for its first millisecond as `from`, and for its last as `until`. */
export function rangeOf(options: SeriesOptions, areDates: boolean): Range {
  const { from, until } = options;
  const parse = (flag: string, value: string | number) =>
    areDates ? parseDay(flag, String(value), options) : parseNumber(flag, value);
  const range = {
    from: from === undefined ? -Infinity : parse('--from', from),
    until: until === undefined ? Infinity : parse('--until', until),
  };
  if (areDates && !String(until).includes(':')) range.until += MS_PER_DAY - 1;
  if (range.from > range.until) {
    throw new InputError(`--from ${from} is after --until ${until}. Exchange them.`);
  }
  return range;
}

function parseDay(flag: string, text: string, { timeFormat }: SeriesOptions): number {
  const { values, areDates, precision } = parseTimes([text], flag, writtenFormat(timeFormat));
  if (areDates && precision !== 'month' && !Number.isNaN(values[0])) return values[0];
  throw new InputError(`The file has dates, so ${flag} must be a day such as 2020-03-31.`);
}

function parseNumber(flag: string, value: string | number): number {
  if (String(value).trim() !== '' && Number.isFinite(Number(value))) return Number(value);
  throw new InputError(`The file's times are numbers, so ${flag} must be a number too.`);
}

export function emptyRange(t: Float64Array, areDates: boolean): InputError {
  const [first, last] = extent(t).map((time) => formatTime(time, areDates));
  return new InputError(
    `No data are left by --from and --until: they run from ${first} to ${last}.`,
  );
}
