// A column of times. What it holds is judged from all its values, never from one alone.
import { InputError } from '../../support/errors.js';
import { endsWithYear, parseDate, parseMonth, type DateOrder, parseWeek } from './dates.js';
import { GrowingColumn } from '../cells/growing-column.js';
import { bareText, isMissing, parseDecimal } from '../cells/numbers.js';
import { isWeekFormat, type TimeFormat } from './time-formats.js';
import { namesWeeks, namesTotal } from '../cells/vocabulary.js';
import { quote } from '../cells/wording.js';
import { interpretNumbers } from './numbers-as-dates.js';
import type { TimeResolution, TimeOptions, Times } from './times.js';
import { datesOfWeeks } from './weeks.js';

const KINDS = { day: 'full dates', week: 'weeks', month: 'months' };
/** These are weeks only under a name that says so. */
const YEAR_AND_WEEK = /^(\d{4})[-/_ ](\d\d?)$/;
const WEEK_AND_YEAR = /^(\d\d?)[-/_ ](\d{4})$/;
const LONGEST_MONTH = 'September 2020'.length + 1;

export class TimeColumn {
  private readonly values = new GrowingColumn();
  private holds?: 'numbers' | 'dates';
  private order?: DateOrder;
  private precision?: TimeResolution | 'day';
  /** Dates read month first while the order was unknown: each index, then its value day first. */
  private readonly doubts = new GrowingColumn();
  private firstDoubt?: { text: string; line: number };
  /** Sorted files repeat a time on many rows in turn. */
  private previousText = '';
  private previousValue = NaN;
  private firstWeek?: string;
  private readonly namesWeeks: boolean;

  constructor(private readonly options: TimeOptions) {
    const { format = 'auto', name } = options;
    if (format === 'dmy' || format === 'mdy') this.order = format;
    if (format !== 'auto' && !isWeekFormat(format)) this.holds = this.order ? 'dates' : 'numbers';
    this.namesWeeks = namesWeeks(name) || isWeekFormat(format);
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
    if (this.precision === 'week') return datesOfWeeks(values, this.options, this.firstWeek);
    const order = this.order ?? this.assumedOrder();
    const doubts = order === 'dmy' ? this.doubts.toArray() : [];
    for (let i = 0; i < doubts.length; i += 2) values[doubts[i]] = doubts[i + 1];
    return {
      values,
      areDates: true,
      reading: order && (order === 'dmy' ? 'day first' : 'month first'),
      precision: this.precision === 'day' ? undefined : this.precision,
    };
  }

  private parse(text: string, line: number): number {
    const number = this.holds === 'dates' ? NaN : parseDecimal(text, this.options.decimal);
    if (!Number.isNaN(number)) {
      this.holds = 'numbers';
      return number;
    }
    const bare = bareText(text);
    // Until all are read, a week stays a number such as 202014.
    const week = isIsoDay(bare) || bare.includes(':') ? NaN : this.parseAsWeek(bare);
    const date = this.holds === 'numbers' ? NaN : week || this.parseAsDate(bare, line);
    if (Number.isNaN(date)) {
      if (isMissing(text) || namesTotal(text)) return NaN;
      throw this.options.fail(text, line, this.problemWith(text));
    }
    this.holds = 'dates';
    if (week) this.firstWeek ??= bare;
    // Among full dates, 2020-03 is one whose day is unknown, not the first of the month.
    const precision = week ? 'week' : precisionOf(bare);
    this.precision ??= precision;
    if (precision === this.precision) return date;
    const kinds = [precision, this.precision]
      .sort()
      .reverse()
      .map((kind) => KINDS[kind]);
    throw this.options.fail(
      text,
      line,
      `mixes ${kinds.join(' with ')}. Write them all in one way.`,
    );
  }

  private parseAsWeek(text: string): number {
    if (!this.namesWeeks) return parseWeek(text);
    return parseWeek(text.replace(YEAR_AND_WEEK, '$1-W$2').replace(WEEK_AND_YEAR, '$2-W$1'));
  }

  private parseAsDate(text: string, line: number): number {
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

/** Most large files have ISO dates, which need no further look. */
const isIsoDay = (date: string) => date[4] === '-' && date[7] === '-';

function precisionOf(date: string): TimeResolution | 'day' {
  if (date.length > LONGEST_MONTH || isIsoDay(date)) return 'day';
  return Number.isNaN(parseMonth(date)) ? 'day' : 'month';
}

/** Parses texts that belong together, such as the dates in the header of a wide table. */
export function parseTimes(texts: readonly string[], name: string, format?: TimeFormat): Times {
  const fail = (text: string, _: number, problem: string) =>
    new InputError(`${name}: ${quote(text)} ${problem}`);
  const column = new TimeColumn({ name, format, fail });
  texts.forEach((text, i) => column.push(text, i + 1));
  return column.finish();
}
