// Finds columns by their names.
import { InputError } from '../../support/errors.js';
import { isMissing } from './numbers.js';
import type { TableHead } from '../table/table.js';
import { quote, quoteList } from './wording.js';

/** A column that a reader looks for. */
export interface Role {
  /** For messages: `time`, `density`. */
  what: string;
  /** The flag by which the user names the column. */
  flag: string;
  /** Patterns of plain names. A match of an earlier one outranks a match of a later one. */
  names: readonly RegExp[];
  /** Whether a cell could be a value. A column with few such cells is passed over. */
  accepts?: (cell: string) => boolean;
}

const CELLS_JUDGED = 100;

/** Lower case without accents, and with `_` between words: `Onset Date` gives `onset_date`. */
export function plainName(name: string): string {
  return name
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/([a-z])([A-Z])/g, '$1_$2')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, '_')
    .replace(/^_|_$/g, '');
}

export function sampleOf(table: TableHead, column: number): string[] {
  return table.sample.map((row) => row[column]).filter((cell) => !isMissing(cell));
}

function mostlyHolds(table: TableHead, column: number, accepts: (cell: string) => boolean) {
  const cells: string[] = [];
  for (const row of table.sample) {
    if (!isMissing(row[column]) && cells.push(row[column]) === CELLS_JUDGED) break;
  }
  return cells.filter(accepts).length >= cells.length / 2;
}

/** As `mostlyHolds`, but an empty column holds nothing. */
export function holds(table: TableHead, column: number, accepts: (cell: string) => boolean) {
  return table.sample.some((row) => !isMissing(row[column])) && mostlyHolds(table, column, accepts);
}

/** The column that the user named, in any letter case, or by its number from 1. */
export function namedColumn(table: TableHead, name: string, flag: string): number {
  const { columns } = table;
  const spellings = [(text: string) => text, (text: string) => text.toLowerCase(), plainName];
  for (const spell of spellings) {
    const matches = columns.flatMap((column, i) => (spell(column) === spell(name) ? [i] : []));
    if (matches.length === 1) return matches[0];
    if (matches.length > 1) {
      throw new InputError(
        `${table.name} has ${matches.length} columns called ${quote(name)}. ` +
          `Name one by its number, as in ${flag} ${matches[0] + 1}.`,
      );
    }
  }
  if (/^[1-9]\d*$/.test(name) && Number(name) <= columns.length) return Number(name) - 1;
  throw new InputError(
    `${table.name} has no column ${quote(name)} for ${flag}. Its columns are ${quoteList(columns, 30)}.`,
  );
}

/** The columns of the best rank that has any. */
export function bestColumns(table: TableHead, { names, accepts }: Role): number[] {
  const plain = table.columns.map(plainName);
  for (const pattern of names) {
    const matches = plain.flatMap((name, i) =>
      pattern.test(name) && (!accepts || mostlyHolds(table, i, accepts)) ? [i] : [],
    );
    if (matches.length > 0) return matches;
  }
  return [];
}

export function onlyColumn(table: TableHead, role: Role, candidates: number[]): number | undefined {
  if (candidates.length < 2) return candidates[0];
  const names = quoteList(candidates.map((i) => table.columns[i]));
  throw new InputError(
    `${table.name}: any of the columns ${names} could be the ${role.what}. Choose with ${role.flag}.`,
  );
}

/** The column that the user named, or else the best by name. Two of equal standing are an error. */
export function findColumn(table: TableHead, role: Role, given?: string): number | undefined {
  if (given !== undefined) return namedColumn(table, given, role.flag);
  return onlyColumn(table, role, bestColumns(table, role));
}

export function missingColumn(table: TableHead, role: Role, otherRemedy = ''): InputError {
  return new InputError(
    `${table.name}: found no ${role.what} among the columns ${quoteList(table.columns, 30)}. ` +
      `Name it with ${role.flag}${otherRemedy}.`,
  );
}
