// Tables with a column for each date or for each place, as tables with a row for each count.
import { InputError } from '../../support/errors.js';
import { bestColumns, holds, plainName, sampleOf } from '../cells/columns.js';
import { bareText, isMissing, parseDecimal } from '../cells/numbers.js';
import { DAY, MONTH, namesWeeks, WEEK, whole, YEAR } from '../cells/vocabulary.js';
import { SAMPLE_ROWS, type Table, type TableHead } from '../table/table.js';
import { holdsYears, MONTH_PART, WEEK_PART } from '../time/calendar-columns.js';
import { TIME } from '../time/choice.js';
import { isDate, monthNamed, weekStart } from '../time/dates.js';
import { isCount } from './withheld.js';

/** A long table, with the options that name its new columns. */
export interface Lengthened {
  table: Table;
  time: string;
  count: string;
  /** Set if the headings were places. */
  place?: string;
}

/** What the heading of each column of counts says, by the column's index. */
type Headings = Map<number, string>;

/** Among the columns of a time, stands for the new column that holds the headings. */
const HEADING = -1;
const LEAST_HEADINGS = 2;
const WEEK_NUMBER = new RegExp(`^(?:${WEEK}|w|se|ew)_?(?<number>\\d\\d?)$`);
const YEAR_AND_WEEK = /^(?:19|20)\d\d(?:[-/_]?(?:[0-4]\d|5[0-3])|[-/_]\d)$/;
/** Words of two letters may be the codes of states, as AR and MO are. */
const NEVER_A_PLACE = whole(
  `|unnamed_0|index|t|time|(?=...)(${YEAR}|${MONTH}|${DAY})|(.*_)?pop(ulation)?(_.*)?`,
);

/** R puts an X before a name that starts with a digit. */
export const headingOf = (name: string) => bareText(name).replace(/^X(?=\d)/, '');

/** The columns of whose heading `read` makes something. */
export function headingsOf(
  table: TableHead,
  read: (heading: string) => string | false | undefined,
) {
  const found = table.columns.map((name, column) => [column, read(headingOf(name)) || ''] as const);
  return new Map(found.filter(([, text]) => text !== ''));
}

/** Repeats the other cells of a row for each of these columns, followed by its heading and its cell. */
export function lengthen(
  table: Table,
  headings: Headings,
  name: string,
  time: number[],
): Lengthened {
  const kept = [...table.columns.keys()].filter((column) => !headings.has(column));
  const unused = (own: string): string =>
    kept.some((column) => table.columns[column] === own) ? unused(`${own}_`) : own;
  const [heading, count] = [unused(name), unused('count')];
  const wide = [...headings];
  // The sample shows every row and every heading that it can.
  const size = Math.min(table.sample.length * wide.length, Math.max(SAMPLE_ROWS, wide.length));
  const sample = Array.from({ length: size }, (_, k) => {
    const cells = table.sample[Math.floor((k * table.sample.length) / size)];
    const [column, text] = wide[k % wide.length];
    return [...kept.map((i) => cells[i]), text, cells[column]];
  });
  const timeColumns = time.map((i) => (i === HEADING ? kept.length : kept.indexOf(i)));
  const across = time.includes(HEADING) ? 'date' : 'place';
  const isGrid = across === 'date' && time.length > 1;
  let current = wide[0][0];
  const long: Table = {
    ...table,
    columns: [...kept.map((column) => table.columns[column]), heading, count],
    sample,
    wide: {
      across,
      times: across === 'date' && !isGrid ? [...headings.values()] : undefined,
      nameOf: (column) => (column > kept.length ? table.columns[current] : long.columns[column]),
    },
    forEachRow: (visit) =>
      table.forEachRow((cells, line) => {
        const row = [...kept.map((column) => cells[column]), '', ''];
        for (const [column, text] of wide) {
          current = column;
          row[kept.length] = text;
          row[kept.length + 1] = cells[column];
          if (!isGrid || !isPadding(row, timeColumns)) visit(row, line);
        }
      }),
  };
  const numbers = timeColumns.map((column) => column + 1).join();
  return { table: long, time: numbers, count, place: across === 'place' ? heading : undefined };
}

/** A grid of years by weeks has a cell for week 53 even in the years that have none. */
function isPadding(row: string[], [year, week]: number[]): boolean {
  if (!/53\s*$/.test(row[week])) return false;
  const cell = row[row.length - 1];
  const hasWeek = !Number.isNaN(weekStart(parseDecimal(row[year]), 53, 'monday'));
  return isMissing(cell) || (parseDecimal(cell) === 0 && !hasWeek);
}

/** Undefined unless several columns are headed by dates, or by parts of dates. */
export function lengthenDates(
  table: Table,
  options: { time?: string; count?: string; series?: string },
) {
  if (options.time !== undefined) return undefined;
  const codes = headingsOf(table, (text) => YEAR_AND_WEEK.test(text) && text);
  const dates = headingsOf(table, (text) => isDate(text) && text);
  if (Math.max(codes.size, dates.size) < LEAST_HEADINGS) {
    const isChosen = options.count !== undefined || table.columns.includes(options.series!);
    return isChosen ? undefined : (lengthenYears(table) ?? lengthenPartsOfYear(table));
  }
  if (options.count !== undefined) {
    throw new InputError(`${table.name} has a column for each date. Leave out --count.`);
  }
  if (codes.size < LEAST_HEADINGS) return lengthen(table, dates, 'date', [HEADING]);
  // 2020-13 is no month, so 2020-12 beside it is a week too.
  const areWeeks = codes.values().some((text) => Number(text.slice(-2)) > 12);
  return lengthen(table, codes, areWeeks ? 'week' : 'month', [HEADING]);
}

/** Whether the numbers count up by one. Codes of places that look like years or months do not. */
function areConsecutive(headings: Headings): boolean {
  const numbers = [...headings.values()].map(Number);
  return numbers.length >= LEAST_HEADINGS && numbers.every((own, i) => own === numbers[0] + i);
}

/** A column for each year, and a row for each week or month. */
function lengthenYears(table: Table) {
  const years = headingsOf(table, (text) => /^(19|20)\d\d$/.test(text) && text);
  const part = table.columns.findIndex((name, column) =>
    [WEEK_PART, MONTH_PART].some(
      ({ words, accepts }) => whole(words).test(plainName(name)) && holds(table, column, accepts),
    ),
  );
  if (part < 0 || !areConsecutive(years) || yearColumn(table) >= 0) return undefined;
  return lengthen(table, years, 'year', [HEADING, part]);
}

/** A column for each week or month, and perhaps a row for each year. */
function lengthenPartsOfYear(table: Table) {
  // Beside a time of the row's own, `w1` and `w2` are something else.
  if (bestColumns(table, TIME).length > 0) return undefined;
  const year = yearColumn(table);
  const weeks = headingsOf(table, (text) => WEEK_NUMBER.exec(plainName(text))?.groups?.number);
  if (weeks.size >= LEAST_HEADINGS) {
    return lengthen(table, weeks, 'week', year < 0 ? [HEADING] : [year, HEADING]);
  }
  const months = headingsOf(table, (text) => monthNamed(text) > 0 && String(monthNamed(text)));
  if (year < 0 || !areConsecutive(months)) return undefined;
  return lengthen(table, months, 'month', [year, HEADING]);
}

function yearColumn(table: TableHead): number {
  const isNamed = (name: string) => whole(`(.*_|melde)?(${YEAR})`).test(plainName(name));
  return table.columns.findIndex((name, column) => isNamed(name) && holdsYears(table, column));
}

/** The columns that could each hold the counts of one place. */
export function countColumnsOf(table: TableHead, time: number[]): number[] {
  return [...table.columns.keys()].filter((column) => {
    const name = table.columns[column];
    if (time.includes(column) || namesWeeks(name) || NEVER_A_PLACE.test(plainName(name)))
      return false;
    return sampleOf(table, column).length === 0 || holds(table, column, isCount);
  });
}

export function lengthenPlaces(table: Table, columns: number[], time: number[]): Lengthened {
  const headings = columns.map((column) => [column, headingOf(table.columns[column])] as const);
  return lengthen(table, new Map(headings), 'place', time);
}
