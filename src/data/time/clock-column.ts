// The time of day, in a column beside the date.
import { InputError } from '../../support/errors.js';
import { extent } from '../../math/statistics.js';
import { holds, plainName, sampleOf } from '../cells/columns.js';
import { isClock, MS_PER_DAY, MS_PER_HOUR, parseClock } from './dates.js';
import { GrowingColumn } from '../cells/growing-column.js';
import { bareText, isMissing, isNumber, parseDecimal } from '../cells/numbers.js';
import { cellError, type TableHead } from '../table/table.js';
import {
  BOOKKEEPING,
  CLOCK,
  HOUR,
  NEVER_THE_TIME,
  OCCURRENCE,
  whole,
  within,
} from '../cells/vocabulary.js';
import { quote } from '../cells/wording.js';
import { joinClock, withClockParts } from './calendar-columns.js';

const DIGITS = /^(\d{1,4}|\d{5,6}([.,]\d+)?)([.,]0+)?$/;
const DOTTED = /^([01]?\d|2[0-4])\.[0-5]\d(\.[0-5]\d)?$/;
const PLAIN_CLOCK_NAME = whole(`(local_|utc_)?(${CLOCK}|time_of_day)(_(utc|gmt|local))?`);
export const NOT_THE_START = new RegExp(
  `${BOOKKEEPING}|${NEVER_THE_TIME}|durat|dauer|duree|elapsed|delay|respons|wait|travel|length|pace|sun(rise|set)|` +
    within('end|stop|ende|fin|until|to').source,
);
/** Households, and rates. */
const NOT_AN_HOUR = within('hh|ho|per');
const OF_THE_START = new RegExp(`${OCCURRENCE}|start|begin|debut|inicio`);
/** More rows than this without a time of day are too many to drop unasked. */
const MOST_UNTIMED = 0.1;

/** Milliseconds after midnight, of digits that are hours and minutes, and seconds if `withSeconds`. */
function fromDigits(value: number, withSeconds: boolean): number {
  const digits = withSeconds ? value : 100 * value;
  const [hour, minute, second] = [digits / 1e4, (digits / 100) % 100, digits % 100];
  const isValid = digits >= 0 && digits <= 240_000 && minute < 60 && second < 61;
  return isValid
    ? Math.floor(hour) * MS_PER_HOUR + Math.floor(minute) * 60_000 + second * 1000
    : NaN;
}

/** A number is a time of day only under such a name, and if all its kind are: 718, or an hour. */
export function holdsClockNumbers(table: TableHead, column: number): boolean {
  const name = plainName(table.columns[column]);
  const cells = sampleOf(table, column).map(bareText);
  if (!within(CLOCK).test(name) || cells.length === 0) return false;
  if (cells.every((cell) => DOTTED.test(cell))) return true;
  const values = cells.map((cell) => parseDecimal(cell));
  const latest = extent(values)[1];
  if (values.some((value) => !(value >= 0))) return false;
  if (within(HOUR).test(name) && !NOT_AN_HOUR.test(name) && latest <= 24) return true;
  if (PLAIN_CLOCK_NAME.test(name) && latest < 1) return true;
  return (
    cells.every((cell) => DIGITS.test(cell)) &&
    cells.some((cell) => /^\d{3}/.test(cell)) &&
    values.every((value) => fromDigits(value, latest > 2400) >= 0)
  );
}

function clockColumns(table: TableHead): number[] {
  return [...table.columns.keys()].filter(
    (i) => holds(table, i, isClock) || holdsClockNumbers(table, i),
  );
}

/** `onset_date` goes with `onset_time`, and `Meldedatum` with `Meldezeit`. */
export function twinClocks(table: TableHead, date: number): number[] {
  const stem = (column: number, word: RegExp) => plainName(table.columns[column]).replace(word, '');
  const dateStem = stem(date, /dat(um|[eao])|fecha/);
  return clockColumns(table).filter(
    (i) => i !== date && stem(i, /time|(uhr)?zeit|tijd|heure|h?ora/) === dateStem,
  );
}

/** A column called `hour` or the like whose numbers are not all times, as when 99 means unknown. */
function oddClock(table: TableHead, taken: number[]): number | undefined {
  return [...table.columns.keys()].find((i) => {
    const name = plainName(table.columns[i]);
    const isNamed = PLAIN_CLOCK_NAME.test(name) && !NOT_AN_HOUR.test(name);
    return isNamed && !taken.includes(i) && holds(table, i, isNumber);
  });
}

/** The next column, if it completes the clock with AM or PM, or with a zone. */
function suffixColumns(table: TableHead, clock: number): number[] {
  const completes = (cell: string) =>
    /^([a-z]|[+-]\d\d:)/i.test(cell.trim()) && !Number.isNaN(parseClock(`1:00 ${cell.trim()}`));
  const isThere = clock + 1 < table.columns.length && holds(table, clock, isClock);
  const isComplete = (cells: string[]) => isMissing(cells[clock]) || completes(cells[clock + 1]);
  return isThere && table.sample.every(isComplete) ? [clock + 1] : [];
}

/**
 * The columns of a date of whole days, with those of its time of day. `otherDates` are the
 * table's other columns of dates, which keep their own clocks.
 */
export function withClock(table: TableHead, date: number[], otherDates: number[]): number[] {
  const parts = withClockParts(table, date);
  if (parts.length > date.length + 1) return parts;
  const name = (column: number) => plainName(table.columns[column]);
  const last = date[date.length - 1];
  const taken = [...date, ...otherDates.flatMap((other) => twinClocks(table, other))];
  const free = clockColumns(table).filter(
    (i) => !taken.includes(i) && !NOT_THE_START.test(name(i)),
  );
  const written = free.filter((i) => holds(table, i, isClock) && !otherDates.includes(i - 1));
  const [clock, rival] =
    [
      twinClocks(table, last),
      free.filter((i) => PLAIN_CLOCK_NAME.test(name(i))),
      written.filter((i) => i === last + 1 || OF_THE_START.test(name(i))),
    ].find((found) => found.length > 0) ?? [];
  const dated = sampleOf(table, last).length;
  const isFilled = (i: number) => sampleOf(table, i).length >= (1 - MOST_UNTIMED) * dated;
  if (clock !== undefined && rival === undefined && isFilled(clock)) {
    return [...date, clock, ...suffixColumns(table, clock)];
  }
  const doubtful =
    clock ?? written[0] ?? free.find((i) => i === last + 1) ?? oddClock(table, taken);
  if (doubtful === undefined) return date;
  const flag = (columns: number[]) =>
    `--time ${quote(columns.map((i) => table.columns[i]).join())}`;
  const gaps = isFilled(doubtful) ? '' : ' and drop the rows that lack it';
  throw new InputError(
    `${table.name}: the column ${quote(table.columns[doubtful])} may be the time of day. Add ` +
      `${flag([...date, doubtful])} to use it${gaps}, or ${flag(date)} to keep whole days.`,
  );
}

/** Times of day. Whether 18 is an hour or 00:18 is judged from the whole column. */
export class ClockColumn {
  private readonly values = new GrowingColumn();
  private readonly holdsNumbers: boolean;
  /** As one value, perhaps with a suffix, and not as an hour and its minutes. */
  private readonly isWritten: boolean;
  private mostDigits = 0;
  /** The first number that is not HHMM, and the first that is not HHMMSS. */
  private readonly faults: (InputError | undefined)[] = [];

  constructor(
    private readonly table: TableHead,
    private readonly columns: number[],
  ) {
    const cells = sampleOf(table, columns[0]).map(bareText);
    this.isWritten = columns.length === 1 || holds(table, columns[0], isClock);
    this.holdsNumbers =
      columns.length === 1 &&
      cells.every((cell) => parseDecimal(cell) >= 0) &&
      !cells.every((cell) => DOTTED.test(cell));
  }

  push(cells: string[], line: number): void {
    const parts = this.columns.map((column) => cells[column]);
    if (parts.some(isMissing)) return this.values.push(NaN);
    const text = this.isWritten ? parts.map(bareText).join(' ') : joinClock(parts);
    const value = this.holdsNumbers ? parseDecimal(text) : parseClock(text);
    if (Number.isNaN(value)) throw this.fault(text, line);
    this.values.push(value);
    if (!this.holdsNumbers) return;
    this.mostDigits = Math.max(this.mostDigits, /^\d*/.exec(text)![0].length, value > 24 ? 3 : 0);
    for (const form of [0, 1]) {
      if (Number.isNaN(fromDigits(value, form === 1))) this.faults[form] ??= this.fault(text, line);
    }
  }

  /** Milliseconds after midnight. */
  finish(): Float64Array {
    const values = this.values.toArray();
    if (!this.holdsNumbers) return values;
    if (this.mostDigits <= 2) {
      // A spreadsheet keeps a time of day as a fraction of the day.
      const namesHours = within(HOUR).test(plainName(this.table.columns[this.columns[0]]));
      const unit = extent(values)[1] < 1 && !namesHours ? MS_PER_DAY : MS_PER_HOUR;
      return values.map((value) => Math.round(value * unit));
    }
    const withSeconds = this.mostDigits > 4;
    const fault = this.faults[Number(withSeconds)];
    if (fault) throw fault;
    return values.map((value) => fromDigits(value, withSeconds));
  }

  private fault(text: string, line: number): InputError {
    const problem = 'is not a time of day. Write it as 14:05, or choose the columns with --time.';
    return cellError(this.table, { line, column: this.columns[0] }, text, problem);
  }
}
