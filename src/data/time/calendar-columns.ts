// A time that is spread over columns: year, month, day, hour, minute and second.
import { holds, plainName, sampleOf } from '../cells/columns.js';
import { dayAt, formatDate, monthNamed, MS_PER_DAY, withCentury } from './dates.js';
import { bareText, isMissing, parseDecimal } from '../cells/numbers.js';
import type { TableHead } from '../table/table.js';
import {
  DAY,
  DAY_OF_YEAR,
  HOUR,
  MINUTE,
  MONTH,
  namesWeeks,
  SECOND,
  namesTotal,
} from '../cells/vocabulary.js';
import { WEEK, whole, within, YEAR, BOOKKEEPING, NEVER_THE_TIME } from '../cells/vocabulary.js';
import { isWeekFormat, type TimeFormat } from './time-formats.js';

interface CalendarPart {
  words: string;
  /** Too short to mean this part, except in the column after the part before. */
  initial?: string;
  accepts: (cell: string) => boolean;
}

export const between = (least: number, most: number) => (cell: string) => {
  const value = parseDecimal(cell);
  return value >= least && value < most + 1;
};
const monthOf = (cell: string) => parseDecimal(cell) || monthNamed(bareText(cell));
/** With any word before it, as in `KW 07`. */
const weekOf = (cell: string) => parseDecimal(cell.replace(/^\s*\p{L}+\.?/u, ''));
const isWeekNumber = (cell: string) =>
  Number.isInteger(weekOf(cell)) && weekOf(cell) >= 1 && weekOf(cell) <= 53;
const isFullYear = between(1000, 2200);
const isYear = (cell: string) => isFullYear(cell) || /^\s*\d\d\s*$/.test(cell);

export const MONTH_PART: CalendarPart = {
  words: MONTH,
  initial: 'm',
  accepts: (cell) => monthOf(cell) >= 1 && monthOf(cell) <= 12,
};
export const WEEK_PART: CalendarPart = {
  words: `(${WEEK})(_?(no|nr|num|number|(of|in)_?(the_)?year|epi\\p{L}*))?|se|ew`,
  accepts: isWeekNumber,
};
const DAY_PART: CalendarPart = { words: DAY, initial: 'd', accepts: between(1, 31) };
const CLOCK_PARTS: CalendarPart[] = [
  { words: HOUR, initial: 'h', accepts: between(0, 24) },
  { words: MINUTE, initial: 'm', accepts: between(0, 60) },
  { words: SECOND, initial: 's', accepts: between(0, 60) },
];
/** What may follow the year, the finest first. */
const AFTER_YEAR: CalendarPart[][] = [
  [MONTH_PART, DAY_PART],
  [{ words: DAY_OF_YEAR, accepts: between(1, 366) }],
  [WEEK_PART],
  [MONTH_PART],
];
/** A year's name with a prefix or a suffix, which the other parts share: `iyear`, `onset_year`. */
const YEAR_NAME = new RegExp(`^(.*_|i|iso|epi|mmwr|melde|kalender|)(?:${YEAR})(_.*|)$`, 'u');
const NOT_THE_EVENT = new RegExp(`${BOOKKEEPING}|${NEVER_THE_TIME}`);

/** Extends `found` by the columns of the parts in turn, up to the first that is not there. */
function withParts(
  table: TableHead,
  found: number[],
  parts: CalendarPart[],
  [prefix, suffix] = ['', ''],
) {
  const names = table.columns.map(plainName);
  const columns = [...found];
  for (const part of parts) {
    const next = columns[columns.length - 1] + 1;
    const isPart = (i: number) => {
      const words = i === next && part.initial ? `${part.words}|${part.initial}` : part.words;
      const isNamed = whole(`(${prefix})?(${words})(${suffix})?`).test(names[i]);
      return isNamed && !columns.includes(i) && holds(table, i, part.accepts);
    };
    const isOwn = (i: number) => names[i].startsWith(prefix) && names[i].endsWith(suffix);
    const matches = [next, ...names.keys()].filter((i) => i < names.length && isPart(i));
    const column = matches.find(isOwn) ?? matches.at(0);
    if (column === undefined) break;
    columns.push(column);
  }
  return columns;
}

/** The columns of a date, followed by those of the hour, minute and second that the table has. */
export function withClockParts(table: TableHead, date: number[]): number[] {
  return withParts(table, date, CLOCK_PARTS);
}

/** Each set of columns that starts with a year and spells a date, a week or a month. */
export function calendarColumns(table: TableHead): number[][] {
  const names = table.columns.map(plainName);
  const found = names.flatMap((name, year) => {
    // A lone `y` is a coordinate unless `m` follows it.
    const isInitial = name === 'y' && names[year + 1] === 'm';
    const [, prefix, suffix] = YEAR_NAME.exec(isInitial ? 'year' : name) ?? [];
    if (prefix === undefined || NOT_THE_EVENT.test(name)) return [];
    const isBare = prefix + suffix === '';
    if (!holds(table, year, isBare ? isYear : isFullYear)) return [];
    const affixes: [string, string] = [prefix, suffix];
    const date = AFTER_YEAR.map((parts) => withParts(table, [year], parts, affixes)).find(
      (columns, i) => columns.length > AFTER_YEAR[i].length,
    );
    if (!date) return [];
    const columns = spellsDay(table, date) ? withParts(table, date, CLOCK_PARTS, affixes) : date;
    return [{ columns, isBare }];
  });
  // `month` belongs to `year` rather than to `model_year`.
  const taken = found.flatMap(({ columns, isBare }) => (isBare ? columns : []));
  return found
    .filter(({ columns, isBare }) => isBare || !taken.includes(columns[1]))
    .map(({ columns }) => columns);
}

function countsDaysOfYear(table: TableHead, column: number): boolean {
  const name = plainName(table.columns[column]);
  return (
    within(DAY_OF_YEAR).test(name) ||
    (whole(DAY).test(name) && sampleOf(table, column).some(between(32, 366)))
  );
}

/** Whether columns that start with a year give more than a week or a month. */
export function spellsDay(table: TableHead, columns: number[]): boolean {
  return columns.length > 2 || countsDaysOfYear(table, columns[1]);
}

export function holdsYears(table: TableHead, column: number): boolean {
  return holds(table, column, isYear);
}

/** `6.0000` as `6`, and a name as it is. */
function plainPart(cell: string): string {
  const value = parseDecimal(cell);
  return Number.isNaN(value) ? bareText(cell) : String(value);
}

/** The text of a time of day, from its hour, minute and second. */
export function joinClock([hour = '0', minute = '0', second = '0']: string[]): string {
  const padded = (cell: string) => plainPart(cell).replace(/^\d(?!\d)/, '0$&');
  return `${plainPart(hour)}:${padded(minute)}:${padded(second)}`;
}

/** Gives the text of a date from a row, and the columns of the clock that come after it. */
export function dateJoiner(table: TableHead, columns: number[], format?: TimeFormat) {
  const [yearColumn, second] = columns;
  const isWeekly =
    columns.length === 2 && (namesWeeks(table.columns[second]) || isWeekFormat(format));
  const isOrdinal = countsDaysOfYear(table, second);
  const used = isOrdinal ? 2 : Math.min(3, columns.length);
  const hasFractions = sampleOf(table, yearColumn).some((cell) => parseDecimal(cell) % 1 > 0);
  const textOf = (cells: string[]): string => {
    const parts = columns.slice(0, used).map((column) => cells[column]);
    if (parts.some(isMissing)) return '';
    const [month, given] = [monthOf(parts[1]), parseDecimal(parts[0])];
    // ZMAP's decimal year may have been rounded up into the next.
    const year = hasFractions ? Math.round(given - (month - 0.5) / 12) : given;
    const fullYear = year < 100 ? withCentury(year) : year;
    if (!month && parts.some(namesTotal)) return '';
    if (isWeekly) return `${fullYear}-W${weekOf(parts[1]) || plainPart(parts[1])}`;
    if (isOrdinal && month >= 1 && month <= 366 && fullYear < 1e4) {
      return formatDate(dayAt(fullYear, 1, 1) + (Math.floor(month) - 1) * MS_PER_DAY);
    }
    const yearAndMonth = `${fullYear}-${String(month || parts[1]).padStart(2, '0')}`;
    return used === 2 ? yearAndMonth : `${yearAndMonth}-${plainPart(parts[2])}`;
  };
  return { textOf, clockColumns: columns.slice(used) };
}
