// The periods that the rows of a region table cover.
import { InputError } from '../../support/errors.js';
import { bestColumns, holds, onlyColumn, type Role } from '../cells/columns.js';
import { isDate, MS_PER_DAY } from '../time/dates.js';
import type { InputOptions } from '../events/input-options.js';
import { decimalMarkOf, isNumber } from '../cells/numbers.js';
import { cellError, type LoadedTable } from '../table/table.js';
import { TimeColumn } from '../time/values.js';
import { modelTime, showModelTime, type Timeline } from '../time/timeline.js';
import { whole } from '../cells/vocabulary.js';
import { quote } from '../cells/wording.js';
import { writtenFormat } from '../time/time-formats.js';

/** For each row of the table, in the model's time. */
export interface Periods {
  start: Float64Array;
  stop: Float64Array;
  /** Whether an event at the very end of one period belongs to the next. */
  holdStart: boolean;
}

function endRole(name: string, words: string): Role {
  const named = `(${words})|(${words})_?(date|time|day)|(period|date|time|week|month|t)_?(${words})`;
  return {
    what: `${name} of a period`,
    flag: `the heading ${quote(name)}`,
    names: [whole(name), whole(named)],
    accepts: (cell) => isNumber(cell) || isDate(cell),
  };
}

const ENDS = [endRole('start', 'start|begin|from'), endRole('stop', 'stop|end|to|until')];

/** The columns of the start and the stop, if the table has both. */
export function findPeriodColumns(table: LoadedTable): number[] | undefined {
  const found = ENDS.map((role) => bestColumns(table, role));
  if (found.some((columns) => columns.length === 0)) return undefined;
  return ENDS.map((role, i) => onlyColumn(table, role, found[i])!);
}

/** Both ends are read as one column, since only one may show whether the day or the month is first. */
function readEnds(table: LoadedTable, columns: number[], areDates: boolean, options: InputOptions) {
  if (!areDates && !holds(table, columns[0], isNumber)) {
    throw new InputError(
      `The periods of ${table.name} are dates, but the events' times are numbers. Write both alike.`,
    );
  }
  let column = columns[0];
  const times = new TimeColumn({
    name: areDates ? 'date' : 'start',
    format: areDates ? writtenFormat(options.timeFormat) : 'number',
    decimal: decimalMarkOf(table, column),
    countsFrom1904: table.countsFrom1904,
    fail: (text, line, problem) => cellError(table, { line, column }, text, problem),
  });
  for (column of columns) for (const { cells, line } of table.rows) times.push(cells[column], line);
  const ends = times.finish();
  const blank = ends.values.findIndex(Number.isNaN);
  if (blank < 0) return ends;
  const { cells, line } = table.rows[blank % table.rows.length];
  column = columns[Math.floor(blank / table.rows.length)];
  const problem = 'is no time. Give every period a start and a stop.';
  throw cellError(table, { line, column }, cells[column], problem);
}

/** Periods written as 1 to 31 January, then 1 to 28 February, name their last day. */
function nameLastDays(start: Float64Array, stop: Float64Array, rowsOfRegions: number[][]): boolean {
  if (stop.some((time) => time % MS_PER_DAY !== 0)) return false;
  let lastDaysAhead = 0;
  for (const rows of rowsOfRegions) {
    const starts = new Set(rows.map((row) => start[row]));
    for (const row of rows) {
      if (stop[row] > start[row] && starts.has(stop[row])) lastDaysAhead--;
      else if (starts.has(stop[row] + MS_PER_DAY)) lastDaysAhead++;
    }
  }
  return lastDaysAhead >= 0;
}

export interface EventTimes {
  timeline: Timeline;
  /** Whether the events have dates without a time of day. */
  areWholeDays: boolean;
  /** Whether one is at the window's very end. */
  endsOnEvent: boolean;
}

export function readPeriods(
  table: LoadedTable,
  columns: number[],
  rowsOfRegions: number[][],
  { timeline, areWholeDays }: EventTimes,
  options: InputOptions,
  notes: string[],
): Periods {
  const { values, areDates, precision } = readEnds(table, columns, timeline.areDates, options);
  const [start, stop] = [values.subarray(0, table.rows.length), values.subarray(table.rows.length)];
  if (timeline.areDates && !areDates && typeof options.window?.[0] !== 'string') {
    throw new InputError(
      `The periods of ${table.name} are numbers, but the events have dates. Write the periods as ` +
        'dates, or give a --window in dates, from whose start the numbers count days.',
    );
  }
  const hasLastDays = areDates && !precision && nameLastDays(start, stop, rowsOfRegions);
  if (hasLastDays) stop.set(stop.map((time) => time + MS_PER_DAY));
  if (areDates) values.set(values.map((time) => modelTime(timeline, time)));
  const backwards = start.findIndex((time, row) => time >= stop[row]);
  if (backwards >= 0) {
    const { cells, line } = table.rows[backwards];
    const problem = `must come after the period's start, ${quote(cells[columns[0]])}. Correct it.`;
    throw cellError(table, { line, column: columns[1] }, cells[columns[1]], problem);
  }
  const holdStart = hasLastDays || (timeline.areDates && areWholeDays);
  const [from, to] = columns.map((column) => quote(table.columns[column]));
  const rule = hasLastDays
    ? `the days from ${from} to ${to}, both included`
    : holdStart
      ? `the days from ${from} to the day before ${to}`
      : `the times after ${from}, up to and including ${to}`;
  notes.push(`Each row of ${table.name} covers ${rule}.`);
  return { start, stop, holdStart };
}

/** A region's rows that reach into the window, in order. They must cover it exactly once. */
export function rowsInWindow(
  table: LoadedTable,
  key: string,
  rows: number[],
  { start, stop, holdStart }: Periods,
  { timeline, endsOnEvent }: EventTimes,
): number[] {
  const [first, last] = [modelTime(timeline, timeline.start), modelTime(timeline, timeline.end)];
  const show = (time: number) => showModelTime(timeline, time);
  const gap = (from: number, to: number) =>
    new InputError(
      `${table.name} has no row for region ${quote(key)} from ${show(from)} to ${show(to)}. ` +
        (from === first || to === last
          ? 'Add one, or keep to the periods of the table with --window.'
          : 'Add one, or let each period start where the one before stops.'),
    );
  // The window may end on an event of the first day of a period, which then has no length.
  const isBegun = (row: number) =>
    start[row] < last || (holdStart && endsOnEvent && start[row] === last);
  const inWindow = rows
    .filter((row) => stop[row] > first && isBegun(row))
    .sort((a, b) => start[a] - start[b]);
  let covered = first;
  inWindow.forEach((row, k) => {
    if (start[row] > covered) throw gap(covered, start[row]);
    if (k > 0 && start[row] < covered) {
      const lines = [inWindow[k - 1], row].map((each) => table.rows[each].line).join(' and ');
      throw new InputError(
        `${table.name}, ${table.rowNoun}s ${lines}: two periods of region ${quote(key)} overlap ` +
          `from ${show(start[row])} to ${show(Math.min(covered, stop[row]))}. Keep one row for each region and period.`,
      );
    }
    covered = stop[row];
  });
  if (covered < last) throw gap(covered, last);
  return inWindow;
}
