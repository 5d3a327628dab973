// Reads the time of each row, from one column or from several.
import { InputError } from '../../support/errors.js';
import { MS_PER_DAY } from './dates.js';
import { decimalMarkOf } from '../cells/numbers.js';
import { cellError, type TableHead } from '../table/table.js';
import { isWeekFormat, type TimeFormat } from './time-formats.js';
import { quote } from '../cells/wording.js';
import { dateJoiner, holdsYears } from './calendar-columns.js';
import { ClockColumn } from './clock-column.js';
import type { Times } from './times.js';
import { TimeColumn, parseTimes } from './values.js';

const MIDNIGHT = /[T ]\s*(00?:00(:00(\.0+)?)?|12:00(:00)? ?AM)\s*(Z|UTC|[+-][\d:]+)?$/i;

export interface TimeReader {
  /** Call it for every row. */
  read(cells: string[], line: number): void;
  /** The times of the rows read, in their order. */
  finish(): Times;
}

/** Several columns are a date and its clock, or a year and the parts that follow it. */
export function timeReader(table: TableHead, columns: number[], format?: TimeFormat): TimeReader {
  const [column] = columns;
  const headings = table.wide?.times;
  if (headings) return inTurn(parseTimes(headings, table.columns[column], format));
  const isCalendar = columns.length > 1 && holdsYears(table, column);
  const times = new TimeColumn({
    name: (isCalendar ? columns.slice(0, 2) : [column]).map((i) => table.columns[i]).join(' '),
    format: isCalendar && !isWeekFormat(format) ? undefined : format,
    decimal: decimalMarkOf(table, column),
    countsFrom1904: table.countsFrom1904,
    fail: (text, line, problem) => cellError(table, { line, column }, text, problem),
  });
  if (columns.length === 1) {
    return { read: (cells, line) => times.push(cells[column], line), finish: () => times.finish() };
  }
  const { textOf, clockColumns } = isCalendar
    ? dateJoiner(table, columns, format)
    : {
        textOf: (cells: string[]) => cells[column].replace(MIDNIGHT, ''),
        clockColumns: columns.slice(1),
      };
  const clock = clockColumns.length > 0 ? new ClockColumn(table, clockColumns) : undefined;
  return {
    read(cells, line) {
      times.push(textOf(cells), line);
      clock?.push(cells, line);
    },
    finish() {
      const dates = times.finish();
      return clock ? addClock(dates, clock.finish(), table, column) : dates;
    },
  };
}

function inTurn(times: Times): TimeReader {
  const { values } = times;
  let rows = 0;
  return {
    read: () => void rows++,
    finish() {
      const repeated = new Float64Array(rows);
      for (let at = 0; at < rows; at += values.length)
        repeated.set(values.subarray(0, rows - at), at);
      return { ...times, values: repeated };
    },
  };
}

function addClock(dates: Times, clock: Float64Array, table: TableHead, column: number): Times {
  const { values, areDates, reading } = dates;
  if (!areDates || values.some((time) => Math.abs(time % MS_PER_DAY) > 0)) {
    throw new InputError(
      `${table.name}: a time of day can be added only to dates without one, which ` +
        `${quote(table.columns[column])} does not hold. Check --time.`,
    );
  }
  return { values: values.map((time, i) => time + clock[i]), areDates, reading };
}

/** The times of the sample's rows; undefined if they cannot be read. */
export function sampleTimes(table: TableHead, columns: number[]): Times | undefined {
  // The order of day and month may show only in later rows.
  for (const format of ['auto', 'mdy'] as const) {
    try {
      const reader = timeReader(table, columns, format);
      table.sample.forEach((cells, i) => reader.read(cells, i + 1));
      return reader.finish();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return undefined;
}
