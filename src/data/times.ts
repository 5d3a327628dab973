// A column of times. What it holds is judged from all its values, never from one alone.
import { InputError } from '../errors.js';
import { extent } from '../math/statistics.js';
import { endsWithYear, MS_PER_DAY, parseDate, type DateOrder } from './dates.js';
import { GrowingColumn } from './growing-column.js';
import { bareText, isMissing, parseDecimal } from './numbers.js';
import type { DecimalMark } from './table/table.js';
import type { TimeFormat } from './time-formats.js';
import { quote } from './wording.js';

export interface Times {
  /** Milliseconds since 1970 if `areDates`, else the numbers as given. NaN where missing. */
  values: Float64Array;
  areDates: boolean;
  /** How the values were read, where the user might doubt it: `epoch seconds`, `day first`. */
  reading?: string;
}

export interface TimeOptions {
  /** The column's name. Under `date`, 43891 is an Excel serial; under `week`, 2020-10 is a week. */
  name: string;
  format?: TimeFormat;
  decimal?: DecimalMark;
  /** Makes the error for a bad value, adding the file, the line and the column. */
  fail(text: string, line: number, problem: string): Error;
}

const EXCEL_DAYS_TO_1970 = 25_569;
/** Numbers from 1979 to 2100 in an epoch unit are too large to be anything else. */
const EPOCH_SECONDS = [3e8, 4.1e9];
const EPOCH_UNITS = [
  ['seconds', 1],
  ['milliseconds', 1e3],
  ['microseconds', 1e6],
  ['nanoseconds', 1e9],
] as const;

export class TimeColumn {
  private readonly values = new GrowingColumn();
  private holds?: 'numbers' | 'dates';
  private order?: DateOrder;
  private lacksDays?: boolean;
  /** Dates read month first while the order was unknown: each index, then its value day first. */
  private readonly doubts = new GrowingColumn();
  private firstDoubt?: { text: string; line: number };
  /** Sorted files repeat a time on many rows in turn. */
  private previousText = '';
  private previousValue = NaN;
  private readonly namesWeeks: boolean;

  constructor(private readonly options: TimeOptions) {
    const { format = 'auto', name } = options;
    if (format === 'dmy' || format === 'mdy') this.order = format;
    if (format !== 'auto') this.holds = this.order ? 'dates' : 'numbers';
    this.namesWeeks = /week/i.test(name);
  }

  push(text: string, line: number): void {
    if (text === this.previousText) return this.values.push(this.previousValue);
    const doubtsBefore = this.doubts.length;
    const value = this.parse(text, line);
    if (this.doubts.length === doubtsBefore) {
      this.previousText = text;
      this.previousValue = value;
    }
    this.values.push(value);
  }

  finish(): Times {
    const values = this.values.toArray();
    if (this.holds !== 'dates') return interpretNumbers(values, this.options);
    const order = this.order ?? this.assumedOrder();
    const doubts = order === 'dmy' ? this.doubts.toArray() : [];
    for (let i = 0; i < doubts.length; i += 2) values[doubts[i]] = doubts[i + 1];
    return {
      values,
      areDates: true,
      reading: order && (order === 'dmy' ? 'day first' : 'month first'),
    };
  }

  private parse(text: string, line: number): number {
    const number = this.holds === 'dates' ? NaN : parseDecimal(text, this.options.decimal);
    if (!Number.isNaN(number)) {
      this.holds = 'numbers';
      return number;
    }
    const date = this.holds === 'numbers' ? NaN : this.parseAsDate(bareText(text), line);
    if (Number.isNaN(date)) {
      if (isMissing(text)) return NaN;
      throw this.options.fail(text, line, this.problemWith(text));
    }
    this.holds = 'dates';
    // Among full dates, 2020-03 is one whose day is unknown, not the first of the month.
    const lacksDay = !this.namesWeeks && text.length < 10 && /^\s*\d{4}-\d\d\s*$/.test(text);
    this.lacksDays ??= lacksDay;
    if (lacksDay === this.lacksDays) return date;
    throw this.options.fail(text, line, 'mixes months with full dates. Write them all in one way.');
  }

  private parseAsDate(text: string, line: number): number {
    if (this.namesWeeks) text = text.replace(/^(\d{4})-(\d\d?)$/, '$1-W$2');
    if (this.order || !endsWithYear(text)) return parseDate(text, this.order);
    const [monthFirst, dayFirst] = [parseDate(text, 'mdy'), parseDate(text, 'dmy')];
    if (Number.isNaN(monthFirst) !== Number.isNaN(dayFirst)) {
      this.order = Number.isNaN(monthFirst) ? 'dmy' : 'mdy';
      return parseDate(text, this.order);
    }
    if (monthFirst !== dayFirst && !Number.isNaN(monthFirst)) {
      this.firstDoubt ??= { text, line };
      this.doubts.push(this.values.length);
      this.doubts.push(dayFirst);
    }
    return monthFirst;
  }

  private assumedOrder(): DateOrder | undefined {
    if (!this.firstDoubt) return undefined;
    const { text, line } = this.firstDoubt;
    // Those who write dates with dots put the day first.
    if (/^\d+\./.test(text)) return 'dmy';
    const problem =
      'may have the day or the month first. Add --time-format dmy or --time-format mdy.';
    throw this.options.fail(text, line, problem);
  }

  private problemWith(text: string): string {
    if (this.holds === 'numbers')
      return 'is not a number, as the times of this column are. Correct it.';
    if (this.order && endsWithYear(text)) {
      const first = this.order === 'dmy' ? 'day' : 'month';
      return `is not a date with the ${first} first, as those of this column are. Correct it.`;
    }
    const kind = this.holds ? 'a date. Write it' : 'a number or a date. Write dates';
    return `is not ${kind} as 2020-03-31, 2020-03-31 14:05 or 2020-03-31T14:05+02:00.`;
  }
}

function interpretNumbers(numbers: Float64Array, options: TimeOptions): Times {
  const { format = 'auto', name } = options;
  const [least, greatest] = extent(numbers);
  const asDates = (reading: string, toTime: (value: number) => number): Times => {
    const values = numbers.map(toTime);
    if (extent(values).some((time) => Number.isFinite(time) && Math.abs(time) > 8e15)) {
      throw new InputError(`The times in ${quote(name)} are too large to be ${reading}.`);
    }
    return { values, areDates: true, reading };
  };
  const auto = format === 'auto';
  const namesDates = /dat[eau]|fecha|week|onset/i.test(name);
  if (format === 'excel' || (auto && namesDates && least > 10_000 && greatest < 80_000)) {
    return asDates('Excel serials', (days) => Math.round((days - EXCEL_DAYS_TO_1970) * MS_PER_DAY));
  }
  const compact = auto ? compactDates(numbers, name) : undefined;
  if (compact) return { values: compact, areDates: true, reading: 'dates without separators' };
  const unit = EPOCH_UNITS.find(([unitName, perSecond]) => {
    if (!auto)
      return unitName === { 'epoch-s': 'seconds', 'epoch-ms': 'milliseconds' }[format as string];
    const [from, to] = EPOCH_SECONDS.map((seconds) => seconds * perSecond);
    // Seconds that count up from near zero are a duration.
    return greatest >= from && greatest < to && (perSecond > 1 || Math.abs(least) > from / 10);
  });
  if (!unit) return { values: numbers, areDates: false };
  const [unitName, perSecond] = unit;
  return asDates(`epoch ${unitName}`, (value) =>
    perSecond === 1 ? value * 1000 : value / (perSecond / 1000),
  );
}

/** The dates, if every number spells one: 20200331, 20200331140500, or 202014 for a week. */
function compactDates(numbers: Float64Array, name: string): Float64Array | undefined {
  const form = /week/i.test(name) ? /^(19|20)\d{4}(\d\d)?$/ : /^(1[89]|20)\d{6}(\d{4}|\d{6})?$/;
  const dates = new Float64Array(numbers.length).fill(NaN);
  for (let i = 0; i < numbers.length; i++) {
    if (Number.isNaN(numbers[i])) continue;
    const digits = String(numbers[i]);
    if (form.test(digits)) dates[i] = parseDate(digits.replace(/^(\d{4})(\d\d)$/, '$1-W$2'));
    if (Number.isNaN(dates[i])) return undefined;
  }
  return dates;
}

/** Parses texts that belong together, such as the dates in the header of a wide table. */
export function parseTimes(texts: readonly string[], name: string, format?: TimeFormat): Times {
  const fail = (text: string, _: number, problem: string) =>
    new InputError(`${name}: ${quote(text)} ${problem}`);
  const column = new TimeColumn({ name, format, fail });
  texts.forEach((text, i) => column.push(text, i + 1));
  return column.finish();
}
