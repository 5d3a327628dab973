// A column of times. What it holds is judged from all its values, never from one alone.
import { InputError } from '../../errors.js';
import { extent } from '../../math/statistics.js';
import { plainName } from '../columns.js';
import { DAYS_1900_TO_1904, endsWithYear, isWeek, MS_PER_DAY } from '../dates.js';
import { parseDate, parseMonth, type DateOrder } from '../dates.js';
import { GrowingColumn } from '../growing-column.js';
import { bareText, isMissing, parseDecimal } from '../numbers.js';
import type { DecimalMark } from '../table/table.js';
import type { TimeFormat } from '../time-formats.js';
import { DATE, MONTH, namesWeeks, within, YEAR } from '../vocabulary.js';
import { quote } from '../wording.js';
import { datesOnGrid, fromDecimalYear } from './decimal-years.js';

export type Precision = 'week' | 'month';

export interface Times {
  /** Milliseconds since 1970 if `areDates`, else the numbers as given. NaN where missing. */
  values: Float64Array;
  areDates: boolean;
  /** How the values were read, where the user might doubt it: `epoch seconds`, `day first`. */
  reading?: string;
  /** Set if the dates are written without a day. Each value is then the first day. */
  precision?: Precision;
}

export interface TimeOptions {
  /** The column's name. Under `date`, 43891 is an Excel serial; under `week`, 2020-10 is a week. */
  name: string;
  format?: TimeFormat;
  decimal?: DecimalMark;
  countsFrom1904?: boolean;
  /** Makes the error for a bad value, adding the file, the line and the column. */
  fail(text: string, line: number, problem: string): Error;
}

const KINDS = { day: 'full dates', week: 'weeks', month: 'months' };
const YEAR_AND_WEEK = /^(\d{4})[-/](?:KW|S)?(\d\d?)$/;
const LONGEST_MONTH = 'September 2020'.length + 1;
const DECIMAL_YEARS = [1500, 2200];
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
  private precision?: Precision | 'day';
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
    this.namesWeeks = namesWeeks(name);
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
      precision: this.precision === 'day' ? undefined : this.precision,
    };
  }

  private parse(text: string, line: number): number {
    const number = this.holds === 'dates' ? NaN : parseDecimal(text, this.options.decimal);
    if (!Number.isNaN(number)) {
      this.holds = 'numbers';
      return number;
    }
    const bare = this.namesWeeks ? bareText(text).replace(YEAR_AND_WEEK, '$1-W$2') : bareText(text);
    const date = this.holds === 'numbers' ? NaN : this.parseAsDate(bare, line);
    if (Number.isNaN(date)) {
      if (isMissing(text)) return NaN;
      throw this.options.fail(text, line, this.problemWith(text));
    }
    this.holds = 'dates';
    // Among full dates, 2020-03 is one whose day is unknown, not the first of the month.
    const precision = precisionOf(bare);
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
    if (/^\d{4}\D{0,2}53$/.test(text.trim())) {
      return 'is not an ISO week, as that year has 52. For weeks of another kind, give their dates.';
    }
    if (this.order && endsWithYear(text)) {
      const first = this.order === 'dmy' ? 'day' : 'month';
      return `is not a date with the ${first} first, as those of this column are. Correct it.`;
    }
    const kind = this.holds ? 'a date. Write it' : 'a number or a date. Write dates';
    return `is not ${kind} as 2020-03-31, 2020-03-31 14:05 or 2020-03-31T14:05+02:00.`;
  }
}

function precisionOf(date: string): Precision | 'day' {
  // Most large files have ISO dates, which need no further look.
  if (date.length > LONGEST_MONTH || (date[4] === '-' && date[7] === '-')) return 'day';
  return isWeek(date) ? 'week' : Number.isNaN(parseMonth(date)) ? 'day' : 'month';
}

/** Years that fall anywhere are as good a clock as any, and stay numbers unless the user says so. */
function decimalYears(numbers: Float64Array, { name, format }: TimeOptions) {
  const [least, greatest] = extent(numbers);
  if (format === 'decimal-year') {
    if (least >= 100 && greatest < 1e4) return datesOnGrid(numbers) ?? numbers.map(fromDecimalYear);
    throw new InputError(`The times in ${quote(name)} are not years. Check --time-format.`);
  }
  if (least < DECIMAL_YEARS[0] || greatest > DECIMAL_YEARS[1]) return undefined;
  // Under another name, halves and quarters may well be those of days or hours.
  const plainSteps = within(`${YEAR}|${DATE}|\\w*decimal\\w*|decyear`).test(plainName(name))
    ? 1
    : 20;
  const isPlain = (value: number) =>
    !(Math.abs(value * plainSteps - Math.round(value * plainSteps)) > 1e-6);
  return numbers.every(isPlain) ? undefined : datesOnGrid(numbers);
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
  const namesDates = /dat[eau]|fecha|onset/i.test(name) || namesWeeks(name);
  if (format === 'excel' || (auto && namesDates && least > 10_000 && greatest < 80_000)) {
    const daysTo1970 = EXCEL_DAYS_TO_1970 - (options.countsFrom1904 ? DAYS_1900_TO_1904 : 0);
    return asDates('Excel serials', (days) => Math.round((days - daysTo1970) * MS_PER_DAY));
  }
  const years = auto || format === 'decimal-year' ? decimalYears(numbers, options) : undefined;
  if (years) return { values: years, areDates: true, reading: 'decimal years' };
  const compact = auto ? compactDates(numbers, name) : undefined;
  if (compact) return compact;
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

/** The dates, if every number spells one: 20200331, 20200331140500, or 202003 for a week or month. */
function compactDates(numbers: Float64Array, name: string): Times | undefined {
  const namesMonths = within(`${MONTH}|yyyymm|yearmonth`).test(plainName(name));
  const isShort = numbers.some((value) => value < 1e6);
  const precision = !isShort
    ? undefined
    : namesWeeks(name)
      ? 'week'
      : namesMonths
        ? 'month'
        : undefined;
  const form = precision ? /^(19|20)\d{4}$/ : /^(1[89]|20)\d{6}(\d{4}|\d{6})?$/;
  const separator = precision === 'week' ? '-W' : '-';
  const values = new Float64Array(numbers.length).fill(NaN);
  for (let i = 0; i < numbers.length; i++) {
    if (Number.isNaN(numbers[i])) continue;
    const digits = String(numbers[i]);
    if (form.test(digits))
      values[i] = parseDate(digits.replace(/^(\d{4})(\d\d)$/, `$1${separator}$2`));
    if (Number.isNaN(values[i])) return undefined;
  }
  return { values, areDates: true, reading: 'dates without separators', precision };
}

/** Parses texts that belong together, such as the dates in the header of a wide table. */
export function parseTimes(texts: readonly string[], name: string, format?: TimeFormat): Times {
  const fail = (text: string, _: number, problem: string) =>
    new InputError(`${name}: ${quote(text)} ${problem}`);
  const column = new TimeColumn({ name, format, fail });
  texts.forEach((text, i) => column.push(text, i + 1));
  return column.finish();
}
