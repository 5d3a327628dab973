// Numbers that stand for dates: epoch times, Excel serials, decimal years, and 20200331.
import { InputError } from '../../support/errors.js';
import { extent } from '../../math/statistics.js';
import { plainName } from '../cells/columns.js';
import { distinctValues } from '../cells/labels.js';
import { DAYS_1900_TO_1904, MS_PER_DAY, parseDate } from './dates.js';
import { DATE, MONTH, namesWeeks, within, YEAR } from '../cells/vocabulary.js';
import { quote } from '../cells/wording.js';
import { datesOnGrid, fromDecimalYear } from './decimal-years.js';
import type { TimeOptions, Times } from './times.js';
import { datesOfWeeks } from './weeks.js';
import { isWeekFormat } from './time-formats.js';

const DECIMAL_YEARS = [1500, 2200];
const [FIRST_CODE, LAST_CODE] = [190_000, 210_000];
/** Fewer numbers may all look like weeks or months by chance. */
const LEAST_CODES = 8;
const EXCEL_DAYS_TO_1970 = 25_569;
/** Numbers from 1979 to 2100 in an epoch unit are too large to be anything else. */
const EPOCH_SECONDS = [3e8, 4.1e9];
const EPOCH_UNITS = [
  ['seconds', 1],
  ['milliseconds', 1e3],
  ['microseconds', 1e6],
  ['nanoseconds', 1e9],
] as const;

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

/** What numbers such as 202014 stand for, by the format, else by the name, else by the numbers. */
function periodOfCodes(numbers: Float64Array, { name, format = 'auto' }: TimeOptions) {
  const [least, greatest] = extent(numbers);
  if (!(least > FIRST_CODE && greatest < LAST_CODE && greatest >= least)) return undefined;
  const codes = distinctValues(numbers.filter((code) => code > 0));
  if (!codes.every(Number.isInteger)) return undefined;
  if (format !== 'auto') return isWeekFormat(format) ? 'week' : undefined;
  if (namesWeeks(name)) return 'week';
  if (within(`${MONTH}|yyyymm|yearmonth`).test(plainName(name))) return 'month';
  const [first, last] = extent(codes.map((code) => code % 100));
  if (codes.length < LEAST_CODES || first < 1 || last > 53) return undefined;
  return last > 12 ? 'week' : 'month';
}

export function interpretNumbers(numbers: Float64Array, options: TimeOptions): Times {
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
  const period = periodOfCodes(numbers, options);
  if (period === 'week') return datesOfWeeks(numbers, options);
  const namesDates = /dat[eau]|fecha|onset/i.test(name) || namesWeeks(name);
  if (format === 'excel' || (auto && namesDates && least > 10_000 && greatest < 80_000)) {
    const daysTo1970 = EXCEL_DAYS_TO_1970 - (options.countsFrom1904 ? DAYS_1900_TO_1904 : 0);
    return asDates('Excel serials', (days) => Math.round((days - daysTo1970) * MS_PER_DAY));
  }
  const years = auto || format === 'decimal-year' ? decimalYears(numbers, options) : undefined;
  if (years) return { values: years, areDates: true, reading: 'decimal years' };
  const compact = auto ? compactDates(numbers, period) : undefined;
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

/** The dates, if every number spells one: 20200331, 20200331140500, or 202003 for a month. */
function compactDates(numbers: Float64Array, precision?: 'month'): Times | undefined {
  const form = precision ? /^(19|20)\d{4}$/ : /^(1[89]|20)\d{6}(\d{4}|\d{6})?$/;
  const values = new Float64Array(numbers.length).fill(NaN);
  for (let i = 0; i < numbers.length; i++) {
    if (Number.isNaN(numbers[i])) continue;
    const digits = String(numbers[i]);
    if (form.test(digits)) values[i] = parseDate(digits.replace(/^(\d{4})(\d\d)$/, '$1-$2'));
    if (Number.isNaN(values[i])) return undefined;
  }
  return { values, areDates: true, reading: 'dates without separators', precision };
}
