// What the unused columns of a table of counts say: its groups, and its own running total.
import { holds, plainName, sampleOf } from '../cells/columns.js';
import { isDate } from '../time/dates.js';
import { GrowingColumn } from '../cells/growing-column.js';
import { Labels } from '../cells/labels.js';
import { countParser, isNumber } from '../cells/numbers.js';
import type { TableHead } from '../table/table.js';
import { counted, quote } from '../cells/wording.js';
import { MOST_LEVELS, type Group, type NumberColumn, type GroupedRows } from './groups.js';
import { courses, NAMES_TOTALS } from './totals.js';
import type { CountCells } from './withheld.js';
import { namesEditions } from './measures.js';

/** The values are those of every row of the file, in its order. */
export interface SideColumns {
  groups: Group[];
  numbers: NumberColumn[];
}

const MOST_KEPT = 8;

/** Collects those columns as the rows stream by. `taken` have a role already. */
export function sideReader(table: TableHead, taken: number[]) {
  const unused = [...table.columns.keys()].filter((column) => !taken.includes(column));
  const namesTotals = (column: number) =>
    Number(NAMES_TOTALS.test(plainName(table.columns[column])));
  // In a wide table, the other columns only repeat.
  const numbers = (table.wide ? [] : unused)
    .filter((i) => holds(table, i, isNumber) || (namesTotals(i) && !sampleOf(table, i).length))
    .sort((a, b) => namesTotals(b) - namesTotals(a))
    .slice(0, MOST_KEPT)
    .map((column) => ({ column, parse: countParser(table, column), values: new GrowingColumn() }));
  const isLabel = (cell: string) => !isNumber(cell) && !isDate(cell);
  const groups = unused
    .filter((i) => sampleOf(table, i).some(isLabel) || namesEditions(table.columns[i]))
    .filter((i) => new Set(sampleOf(table, i)).size <= MOST_LEVELS)
    .slice(0, MOST_KEPT)
    .map((column) => ({ column, labels: new Labels([column]), values: new GrowingColumn() }));
  return {
    read(cells: string[]): void {
      for (const { column, parse, values } of numbers) values.push(parse(cells[column]));
      for (const { labels, values } of groups) values.push(labels.indexOf(cells));
    },
    finish: (): SideColumns => ({
      numbers: numbers.map(({ column, values }) => ({
        name: table.columns[column],
        values: values.toArray(),
      })),
      groups: groups.map(({ column, labels, values }) => ({
        name: table.columns[column],
        levels: labels.list.map(([level]) => level),
        ofRow: values.toArray(),
      })),
    }),
  };
}

/** For each row, how far the total has risen beyond the counts since it was last given. */
function excessOver(
  totals: Float64Array,
  { count, row }: GroupedRows,
  strata: number[][],
): Float64Array {
  const excess = new Float64Array(count.length).fill(NaN);
  for (const course of strata) {
    // A first total of zero rules out any case, but another may hold those of an earlier time.
    let expected = totals[row[course[0]] - 1] === 0 ? 0 : NaN;
    for (const i of course) {
      expected += count[i] || 0;
      const total = totals[row[i] - 1];
      excess[i] = total - expected;
      if (!Number.isNaN(total)) expected = total;
    }
  }
  return excess;
}

/**
 * Fills in, in place, the blank counts that a running total of the file gives away.
 * Returns, for each row, the cases since the last by which that total exceeds the counts.
 */
export function followRunningTotal(
  rows: GroupedRows,
  { numbers }: SideColumns,
  { ranges }: CountCells,
  notes: string[],
): Float64Array | undefined {
  const { t, count, row } = rows;
  const strata = numbers.length > 0 ? courses(t, rows.place) : [];
  for (const { name, values } of numbers) {
    const excess = excessOver(values, rows, strata);
    const compared = count.filter((cases, i) => cases > 0 && !Number.isNaN(excess[i]));
    const agreeing = count.filter((cases, i) => cases > 0 && excess[i] === 0);
    // A numbering of the rows also rises by the count, wherever that is 1.
    const leastDistinct = NAMES_TOTALS.test(plainName(name)) ? 1 : 3;
    if (agreeing.length < compared.length / 2 || new Set(agreeing).size < leastDistinct) continue;
    const blanks = [...count.keys()].filter(
      (i) => Number.isNaN(count[i]) && !Number.isNaN(excess[i]),
    );
    for (const i of blanks) {
      [count[i], excess[i]] = [excess[i], 0];
      ranges.delete(row[i]);
    }
    if (blanks.length > 0) {
      notes.push(
        `Took ${counted(blanks.length, 'blank count')} from the running total ${quote(name)}.`,
      );
    }
    return excess;
  }
  return undefined;
}
