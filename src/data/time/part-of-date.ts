// A number that is only a part of the time, since it starts afresh in each day, month or year.
import { plainName, sampleOf } from '../cells/columns.js';
import { parseDecimal } from '../cells/numbers.js';
import { SAMPLE_ROWS, type TableHead } from '../table/table.js';
import { DAY, MONTH, namesWeeks, whole, within, YEAR } from '../cells/vocabulary.js';
import { between, MONTH_PART } from './calendar-columns.js';
import { holdsClockNumbers } from './clock-column.js';

/** Or a season, such as 2018-19. */
const isYear = (cell: string) => /^\s*(19|20)\d\d([-/](\d\d){1,2})?\s*$/.test(cell);
const isYearAndMonth = (cell: string) => /^\s*(19|20)\d\d(0[1-9]|1[0-2])\s*$/.test(cell);

/** Whether a row that is later by the column `coarse` is earlier by the column `fine`. */
function fallsBack(table: TableHead, coarse: number, fine: number): boolean {
  const pairs = table.sample
    .map((cells) => [parseDecimal(cells[coarse]), parseDecimal(cells[fine])])
    .filter((pair) => !pair.includes(NaN))
    .sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return pairs.some(([, value], i) => i > 0 && value < pairs[i - 1][1]);
}

export function startsAfresh(table: TableHead, column: number): boolean {
  const name = (i: number) => plainName(table.columns[i]);
  const isFull = (i: number, accepts: (cell: string) => boolean) =>
    sampleOf(table, i).length > 0 && sampleOf(table, i).every(accepts);
  const changes = (i: number) => new Set(sampleOf(table, i)).size > 1;
  const others = [...table.columns.keys()].filter((i) => i !== column);
  const years = others.filter((i) => isFull(i, isYear));
  const isBesideYear = (i: number) => years.some((year) => Math.abs(year - i) < 2);
  if (namesWeeks(table.columns[column])) {
    return isFull(column, between(1, 53)) && isBesideYear(column) && years.some(changes);
  }
  if (holdsClockNumbers(table, column)) {
    const isDay = (i: number) =>
      within(DAY).test(name(i)) && !namesWeeks(name(i)) && isFull(i, between(0, 366));
    return others.some((i) => isDay(i) && fallsBack(table, i, column));
  }
  if (!within(DAY).test(name(column)) || !isFull(column, between(1, 366))) return false;
  if (years.some((i) => whole(YEAR).test(name(i)) && fallsBack(table, i, column))) return true;
  const isMonth = (i: number) =>
    isFull(i, isYearAndMonth) ||
    ((within(MONTH).test(name(i)) || isBesideYear(i)) && isFull(i, MONTH_PART.accepts));
  // Within one month the day is the whole time, but a long file may reach the next month later.
  const mayChange = (i: number) => changes(i) || table.sample.length >= SAMPLE_ROWS;
  return isFull(column, between(1, 31)) && others.some((i) => isMonth(i) && mayChange(i));
}
