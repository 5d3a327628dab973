// Finds the time in a table: one column, a date and a time of day, or year, month and day.
import { InputError } from '../errors.js';
import {
  bestColumns,
  missingColumn,
  mostlyHolds,
  namedColumn,
  onlyColumn,
  plainName,
  sampleOf,
  type Role,
} from './columns.js';
import { isClock, isDate, MS_PER_DAY, parseDate } from './dates.js';
import { bareText, decimalMarkOf, isMissing, isNumber } from './numbers.js';
import { cellError, type TableHead } from './table/table.js';
import type { TimeFormat } from './time-formats.js';
import { TimeColumn, type Times } from './times.js';
import { quote } from './wording.js';

const BOOKKEEPING = 'updat|modif|creat|edit|load|export|birth|dob|zone';
const MIDNIGHT = /[T ]\s*(00?:00(:00(\.0+)?)?|12:00(:00)? ?AM)Z?$/i;
const CALENDAR = [/^(year|yr|yyyy)$/, /^(month|mo|mm)$/, /^(day|dy|dd)$/];
const CLOCK_PARTS = [/^(hour|hr|hh)$/, /^(minute|min|mi|mn)$/, /^(second|sec|ss)$/];

const isDateText = (cell: string) => isDate(bareText(cell)) || /^\d{4}-\d\d?$/.test(cell);

const TIME: Role = {
  what: 'time',
  flag: '--time',
  names: [
    /^(t|times?|dates?|date_?time|time_?stamp)(_(utc|gmt|local))?$/,
    /^(days?|weeks?|year_?week|datum|zeit|fecha|jour)$/,
    new RegExp(`^(?!.*(${BOOKKEEPING}))(.*_)?(t|date|time|datetime|timestamp|onset|epoch)(_.*)?$`),
  ],
  accepts: (cell) => isNumber(cell) || isDateText(cell),
};
const TIME_BY_UNIT: Role = {
  ...TIME,
  names: [/(^|_)(days?|weeks?)(_|$)/, /^(hours?|minutes?|seconds?|months?|years?)$/],
};
const TIME_OF_DAY: Role = {
  what: 'time of day',
  flag: '--time DATE,TIME',
  names: [/^(time|clock|time_of_day|hour|heure|hora|ora|uhrzeit|zeit)(_(utc|gmt|local))?$/],
  accepts: isClock,
};

function holdsDates(table: TableHead, column: number): boolean {
  return sampleOf(table, column).length > 0 && mostlyHolds(table, column, isDateText);
}

/** Columns that match the patterns in turn, up to the first that is not there. */
function leadingParts(table: TableHead, patterns: RegExp[]): number[] {
  const names = table.columns.map(plainName);
  const found = patterns.map((pattern) => names.findIndex((name) => pattern.test(name)));
  return found.includes(-1) ? found.slice(0, found.indexOf(-1)) : found;
}

function calendarColumns(table: TableHead): number[] | undefined {
  const date = leadingParts(table, CALENDAR);
  if (date.length === 3) return [...date, ...leadingParts(table, CLOCK_PARTS)];
  const week = leadingParts(table, [CALENDAR[0], /^(iso_?|epi_?)?week$/]);
  return [week, date].find((parts) => parts.length === 2 && !holdsDates(table, parts[1]));
}

function holdsWholeDays(table: TableHead, column: number): boolean {
  const atMidnight = (cell: string) =>
    parseDate(cell, 'mdy') % MS_PER_DAY === 0 || parseDate(cell, 'dmy') % MS_PER_DAY === 0;
  return holdsDates(table, column) && mostlyHolds(table, column, atMidnight);
}

function clockBeside(table: TableHead, date: number): number | undefined {
  if (!holdsWholeDays(table, date)) return undefined;
  // `onset_date` goes with `onset_time`.
  const twin = new RegExp(`^${plainName(table.columns[date]).replace('date', 'time')}$`);
  const role = { ...TIME_OF_DAY, names: [twin, ...TIME_OF_DAY.names] };
  const clocks = bestColumns(table, role).filter((i) => sampleOf(table, i).length > 0);
  return onlyColumn(table, role, clocks);
}

/** One column, or several whose cells are to be joined. `given` has commas between its names. */
export function findTimeColumns(table: TableHead, given?: string): number[] {
  if (given !== undefined) {
    const names = table.columns.includes(given) ? [given] : given.split(',');
    if (names.length > 6) throw new InputError('--time takes six columns at most.');
    return names.map((name) => namedColumn(table, name.trim(), TIME.flag));
  }
  let candidates = bestColumns(table, TIME);
  const dated = candidates.filter((i) => holdsDates(table, i));
  const isWhole = (i: number) => TIME.names[0].test(plainName(table.columns[i]));
  const calendar = dated.length === 0 && !candidates.some(isWhole) && calendarColumns(table);
  if (calendar) return calendar;
  if (candidates.length === 0) {
    // `data` is Italian and Portuguese for a date, but counts as one only if it holds dates.
    const names = [/^data$/, new RegExp(`^(?!.*(${BOOKKEEPING}))`), /^(?!.*(birth|dob))/];
    const accepts = (cell: string) => isDateText(cell) && !isNumber(cell);
    const [called, ordinary, bookkeeping] = names.map((name) =>
      bestColumns(table, { ...TIME, names: [name], accepts }).filter((i) => holdsDates(table, i)),
    );
    candidates =
      [called, ordinary, bestColumns(table, TIME_BY_UNIT), bookkeeping].find(
        (found) => found.length > 0,
      ) ?? [];
  }
  const column = onlyColumn(table, TIME, candidates);
  if (column === undefined) throw missingColumn(table, TIME);
  const clock = clockBeside(table, column);
  return clock === undefined ? [column] : [column, clock];
}

/** A column such as `hour` that was not joined, because its values are plain numbers. */
export function unusedClockWarning(
  table: TableHead,
  [date, ...others]: number[],
): string | undefined {
  if (others.length > 0 || !holdsWholeDays(table, date)) return undefined;
  const [clock] = bestColumns(table, { ...TIME_OF_DAY, accepts: isNumber });
  if (clock === undefined || clock === date) return undefined;
  const both = quote(`${table.columns[date]},${table.columns[clock]}`);
  return `Column ${quote(table.columns[clock])} is not used. If it is the time of day, add --time ${both}.`;
}

/** After a year, a second part is a week if `weekly`, and otherwise a month. */
function joinParts(parts: string[], weekly: boolean): string {
  if (parts.some(isMissing)) return '';
  const [first, second, day = '1', hour = '0', minute = '0', seconds = '0'] = parts.map(bareText);
  if (parts.length === 2 && weekly) return `${first}-W${second}`;
  if (parts.length === 2 && !/^\d{4}$/.test(first)) {
    // 930 is half past nine, and 9 is nine o'clock.
    return `${first.replace(MIDNIGHT, '')} ${/^\d{3}$/.test(second) ? `0${second}` : second}`;
  }
  const pad = (text: string) => text.replace(/^\d(?!\d)/, '0$&');
  const date = isNumber(second) ? `${first}-${second}-${day}` : `${day} ${second} ${first}`;
  return `${date} ${hour}:${pad(minute)}:${pad(seconds)}`;
}

export interface TimeReader {
  /** Call it for every row. */
  read(cells: string[], line: number): void;
  /** The times of the rows read, in their order. */
  finish(): Times;
}

export function timeReader(table: TableHead, columns: number[], format?: TimeFormat): TimeReader {
  const [column] = columns;
  const times = new TimeColumn({
    name: table.columns[column],
    format,
    decimal: decimalMarkOf(table, column),
    fail: (text, line, problem) => cellError(table, { line, column }, text, problem),
  });
  const weekly = columns.length === 2 && /week/i.test(table.columns[columns[1]]);
  const textOf = (cells: string[]) =>
    columns.length === 1
      ? cells[column]
      : joinParts(
          columns.map((i) => cells[i]),
          weekly,
        );
  return { read: (cells, line) => times.push(textOf(cells), line), finish: () => times.finish() };
}
