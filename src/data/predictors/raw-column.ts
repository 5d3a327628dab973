// A column of marks or covariates, read before it is known whether it holds numbers or categories.
import { InputError } from '../../support/errors.js';
import { namedColumn } from '../cells/columns.js';
import { GrowingColumn } from '../cells/growing-column.js';
import { bareText, decimalMarkOf, parseDecimal } from '../cells/numbers.js';
import type { TableHead } from '../table/table.js';
import { quote } from '../cells/wording.js';

/** One entry for each row of the file. */
export interface RawColumn {
  name: string;
  /** Its place in the file, from 0. */
  column: number;
  /** NaN where the cell is no number. */
  numbers: Float64Array;
  /** An index into `texts`, or -1 for a number whose spelling was not kept. */
  codes: Float64Array;
  texts: string[];
}

export const MOST_LEVELS = 60;
/** A few numbers may be the names of levels, as `01` or `29E`. Millions would fill the memory. */
const MOST_NUMBERS_SPELT = 1000;
const MOST_TEXTS = 100_000;

/** Takes an array, or names with commas between. */
export function namesIn(list: string | readonly string[] = []): string[] {
  return (typeof list === 'string' ? list.split(',') : list).map((name) => name.trim());
}

export function namedColumns(table: TableHead, names: string[], flag: string): number[] {
  const columns = names.map((name) => namedColumn(table, name, flag));
  const twice = columns.find((column, i) => columns.indexOf(column) < i);
  if (twice === undefined) return columns;
  throw new InputError(`${flag} names the column ${quote(table.columns[twice])} twice. Keep one.`);
}

export function tooManyLevels(subject: string, levels: string): InputError {
  return new InputError(
    `${subject} has ${levels} levels, and each would need a parameter. Group them into at most ` +
      `${MOST_LEVELS}, or leave the column out.`,
  );
}

export function rawColumnReader(table: TableHead, column: number) {
  const name = table.columns[column];
  const mark = decimalMarkOf(table, column);
  const [numbers, codes] = [new GrowingColumn(), new GrowingColumn()];
  const texts: string[] = [];
  const codeOf = new Map<string, number>();
  const numberOfCode: number[] = [];
  const add = (cell: string, number: number) => {
    if (texts.length >= MOST_NUMBERS_SPELT && !Number.isNaN(number)) return -1;
    if (texts.length >= MOST_TEXTS) {
      throw tooManyLevels(`The column ${quote(name)} of ${table.name}`, 'many thousands of');
    }
    // A cell is a view of its whole piece of the file, which a copy lets go.
    const copy = Buffer.from(cell).toString();
    codeOf.set(copy, texts.length);
    numberOfCode.push(number);
    return texts.push(bareText(copy).normalize().replace(/\s+/g, ' ')) - 1;
  };
  return {
    read(cells: string[]): void {
      const cell = cells[column];
      const known = codeOf.get(cell);
      const number = known === undefined ? parseDecimal(cell, mark) : numberOfCode[known];
      numbers.push(number);
      codes.push(known ?? add(cell, number));
    },
    finish(): RawColumn {
      return { name, column, numbers: numbers.toArray(), codes: codes.toArray(), texts };
    },
  };
}

export function textAt({ codes, texts, numbers }: RawColumn, row: number): string {
  return codes[row] < 0 ? String(numbers[row]) : texts[codes[row]];
}
