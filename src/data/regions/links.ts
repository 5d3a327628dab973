// A table of neighbours or of travel, which stands in for a map: regions without shapes, and their links.
import { InputError } from '../../support/errors.js';
import { holds, plainName } from '../cells/columns.js';
import { bareText, isNumber, numberReader } from '../cells/numbers.js';
import { counted, quoteList } from '../cells/wording.js';
import { namesEverything } from '../counts/total-rows.js';
import { cellError, type LoadedTable } from '../table/table.js';
import { distinctKeys, plainKey } from './keys.js';

/** Each is an option, and a flag, that takes a file. */
export const LINK_KINDS = ['neighbours', 'travel'] as const;

export interface Links {
  kind: (typeof LINK_KINDS)[number];
  /** By source: the other regions that it is linked to, and how strongly. */
  rows: [target: number, amount: number][][];
}

type Pair = [from: string, to: string, amount: number];

const FROM = /(^|_)(from|origin|source|home|residence)(_|$)/;
const TO = /(^|_)(to|dest|destination|target|work|workplace)(_|$)/;

/** The links are by index into `keys`. */
export function linksIn(table: LoadedTable, kind: Links['kind'], notes: string[]) {
  const pairs = pairsOfMatrix(table, kind) ?? pairsOfList(table, kind);
  const keys: string[] = [];
  const rows: Map<number, number>[] = [];
  const indices = new Map<string, number>();
  const indexOf = (cell: string) => {
    const key = plainKey(cell);
    if (key === '' || namesEverything(cell)) return undefined;
    if (!indices.has(key)) {
      indices.set(key, keys.length);
      keys.push(bareText(cell));
      rows.push(new Map());
    }
    return indices.get(key);
  };
  for (const [first, second, amount] of pairs) {
    const [from, to] = [indexOf(first), indexOf(second)];
    if (from === undefined || to === undefined || from === to || amount === 0) continue;
    if (kind === 'travel') rows[from].set(to, amount + (rows[from].get(to) ?? 0));
    else {
      rows[from].set(to, 1);
      rows[to].set(from, 1);
    }
  }
  const total = rows.reduce((count, { size }) => count + size, 0);
  if (total === 0) throw new InputError(`${table.name} links no two regions.`);
  const what = kind === 'travel' ? counted(total, 'route') : counted(total / 2, 'pair');
  notes.push(`Read ${what} among ${counted(keys.length, 'region')} from ${table.name}.`);
  return { keys, links: { kind, rows: rows.map((row) => [...row]) } };
}

/** With a row for each source and a column for each target. The rows need no names if it is square. */
function pairsOfMatrix(table: LoadedTable, kind: Links['kind']): Pair[] | undefined {
  const { columns, rows } = table;
  const headings = distinctKeys(columns.slice(1));
  const hasNames = rows.every(({ cells }) => headings.has(plainKey(cells[0])));
  const isBare = columns.length > 3 && columns.length === rows.length;
  if (columns.length < 3 || !(hasNames || isBare)) return undefined;
  return columns.flatMap((to, column) => {
    if (hasNames && column === 0) return [];
    const read = amountReader(table, column);
    return rows.map(({ cells, line }, row): Pair => {
      const [from, amount] = [hasNames ? cells[0] : columns[row], read(cells, line)];
      // A matrix of the orders of neighbourhood has its ones in the same places.
      if (kind === 'travel' || Number.isInteger(amount)) {
        return [from, to, kind === 'travel' ? amount : Number(amount === 1)];
      }
      const problem = 'is no whole number. Write 1 for neighbours, or give weights with --travel.';
      throw cellError(table, { line, column }, cells[column], problem);
    });
  });
}

function pairsOfList(table: LoadedTable, kind: Links['kind']): Pair[] {
  const { columns, name } = table;
  // R and pandas write the rows' numbers first, under no heading.
  const used = [...columns.keys()].filter((column) => columns[column].trim() !== '');
  const take = (pattern: RegExp) => {
    const place = used.findIndex((column) => pattern.test(plainName(columns[column])));
    return place < 0 ? undefined : used.splice(place, 1)[0];
  };
  const [namedFrom, namedTo] = [take(FROM), take(TO)];
  const [from, to] = [namedFrom ?? used.shift()!, namedTo ?? used.shift()!];
  // Beside keys that are named as such, text does no harm. Numbers might say who is no neighbour.
  const areNamed = namedFrom !== undefined && namedTo !== undefined;
  const amounts = used.filter((column) => !areNamed || holds(table, column, isNumber));
  if (to === undefined || amounts.length !== Number(kind === 'travel')) {
    const wanted =
      kind === 'travel' ? 'three columns: from, to and an amount' : 'two columns of keys';
    throw new InputError(
      `--${kind} needs ${wanted}, or a matrix with the same keys on its rows and columns, but ` +
        `${name} has the columns ${quoteList(columns)}. Keep only those needed.`,
    );
  }
  const read = kind === 'travel' ? amountReader(table, amounts[0]) : () => 1;
  const pairs = table.rows.map(({ cells, line }): Pair => [
    cells[from],
    cells[to],
    read(cells, line),
  ]);
  // Keys that are words look like a header where there is none.
  const keys = distinctKeys(pairs.flatMap(([first, second]) => [first, second]));
  const isPair = (column: number) =>
    !isNumber(columns[column]) && keys.has(plainKey(columns[column]));
  if ([from, to].some(isPair)) pairs.unshift([columns[from], columns[to], read(columns, 1)]);
  return pairs;
}

/** An empty cell is no link. */
function amountReader(table: LoadedTable, column: number) {
  const read = numberReader(table, column);
  return (cells: string[], line: number) => {
    const amount = read(cells, line) || 0;
    if (amount >= 0) return amount;
    throw cellError(table, { line, column }, cells[column], 'is negative. Write 0 for no link.');
  };
}

/** Renumbered, so that these regions come first and in this order. The others were not observed. */
export function withObservedFirst({ kind, rows }: Links, observed: readonly number[]): Links {
  const order = [...new Set([...observed, ...rows.keys()])];
  const placeOf = new Map(order.map((region, place) => [region, place]));
  return {
    kind,
    rows: order.map((region) => rows[region].map(([to, amount]) => [placeOf.get(to)!, amount])),
  };
}
