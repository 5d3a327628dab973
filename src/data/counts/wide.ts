// Tables with a column for each date or for each place, as tables with a row for each count.
import { InputError } from '../../support/errors.js';
import { holds, plainName, sampleOf } from '../cells/columns.js';
import { bareText } from '../cells/numbers.js';
import { namesWeeks, WEEK } from '../cells/vocabulary.js';
import { SAMPLE_ROWS, type Table, type TableHead } from '../table/table.js';
import { isDate } from '../time/dates.js';
import { isCount } from './withheld.js';

/** A long table, with the options that name its new columns. */
export interface Lengthened {
  table: Table;
  time: string;
  count: string;
  /** Set if the headings were places. */
  place?: string;
}

const LEAST_HEADINGS = 2;
const WEEK_NUMBER = new RegExp(`^(?:${WEEK}|w|se)_?(?<number>\\d\\d?)$`);
const YEAR_AND_WEEK = /^(19|20)\d\d[-/_]?([0-4]\d|5[0-3])$/;
/** Other short words may be the codes of states. */
const NEVER_A_PLACE = /^(|unnamed_0|index|year|month|day|(.*_)?pop(ulation)?(_.*)?)$/;

/** R puts an X before a name that starts with a digit. */
export const headingOf = (name: string) => bareText(name).replace(/^X(?=\d)/, '');

/** Repeats the other cells of a row for each of these columns, followed by its heading and its cell. */
function lengthen(
  table: Table,
  headings: Map<number, string>,
  name: string,
  time?: number[],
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
  let current = wide[0][0];
  const long: Table = {
    ...table,
    columns: [...kept.map((column) => table.columns[column]), heading, count],
    sample,
    wide: {
      times: time ? undefined : [...headings.values()],
      nameOf: (column) => (column > kept.length ? table.columns[current] : long.columns[column]),
    },
    forEachRow: (visit) =>
      table.forEachRow((cells, line) => {
        const row = [...kept.map((column) => cells[column]), '', ''];
        for (const [column, text] of wide) {
          current = column;
          row[kept.length] = text;
          row[kept.length + 1] = cells[column];
          visit(row, line);
        }
      }),
  };
  if (!time) return { table: long, time: heading, count };
  const numbers = time.map((column) => kept.indexOf(column) + 1);
  return { table: long, time: numbers.join(), count, place: heading };
}

/** Undefined unless several columns are headed by dates, or by the numbers of weeks. */
export function lengthenDates(table: Table, options: { time?: string; count?: string }) {
  if (options.time !== undefined) return undefined;
  const headings = [...table.columns.map(headingOf).entries()];
  const codes = headings.filter(([, text]) => YEAR_AND_WEEK.test(text));
  const kinds: [name: string, found: [number, string][]][] = [
    // 2020-13 is no month, so 2020-12 beside it is a week too.
    codes.some(([, text]) => Number(text.slice(-2)) > 12) ? ['week', codes] : ['month', codes],
    ['date', headings.filter(([, text]) => isDate(text))],
    [
      'week',
      headings.map(([i, text]) => [i, WEEK_NUMBER.exec(plainName(text))?.groups?.number ?? '']),
    ],
  ];
  for (const [name, some] of kinds) {
    const found = some.filter(([, text]) => text !== '');
    if (found.length < LEAST_HEADINGS) continue;
    if (options.count === undefined) return lengthen(table, new Map(found), name);
    throw new InputError(`${table.name} has a column for each date. Leave out --count.`);
  }
  return undefined;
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
