// Histories and schedules from tables, such as those that the simulators write.
import { plainName } from '../data/columns.js';
import { countReader, numberReader, type CellReader } from '../data/numbers.js';
import { withTable } from '../data/table/read-table.js';
import { cellError, type Table } from '../data/table/table.js';
import { quoteList } from '../data/wording.js';
import { InputError } from '../errors.js';
import type { HistoryInput } from './history.js';
import type { Piece } from './piecewise.js';

const COUNT_NAMES = ['infections', 'cases', 'count'];
const TIME_NAMES = ['t', 'time'];

/** A row for each day with its new cases, or a row for each case with its time in days. */
export function readHistory(path: string): Promise<HistoryInput> {
  return withTable(path, {}, async (table) => {
    const count = columnCalled(table, COUNT_NAMES);
    if (count !== undefined) return { counts: await readCounts(table, count) };
    const time = columnCalled(table, TIME_NAMES);
    if (time !== undefined) return { times: await readTimes(table, time) };
    throw missingColumns(table, 'infections (new cases by day) or t (the time of each case)');
  });
}

/** Rows of `day` and `rho`. Each value holds until the next row's day. */
export function readSchedule(path: string): Promise<Piece[]> {
  return withTable(path, {}, async (table) => {
    const [day, rho] = [columnCalled(table, ['day']), columnCalled(table, ['rho'])];
    if (day === undefined || rho === undefined) throw missingColumns(table, 'day, and one rho');
    const [from, value] = [required(table, day), required(table, rho)];
    const pieces: Piece[] = [];
    await table.forEachRow((...row) => pieces.push({ from: from(...row), value: value(...row) }));
    return pieces;
  });
}

async function readCounts(table: Table, column: number): Promise<number[]> {
  const readCount = required(table, column, countReader);
  const day = columnCalled(table, ['day']);
  const readDay = day === undefined ? undefined : required(table, day);
  const counts: number[] = [];
  await table.forEachRow((cells, line) => {
    if (day !== undefined && readDay?.(cells, line) !== counts.length) {
      const problem = `should be ${counts.length}. Give one row for each day, in order from day 0.`;
      throw cellError(table, { line, column: day }, cells[day], problem);
    }
    counts.push(readCount(cells, line));
  });
  return counts;
}

async function readTimes(table: Table, column: number): Promise<number[]> {
  const readTime = required(table, column);
  const run = columnCalled(table, ['run']);
  const times: number[] = [];
  await table.forEachRow((cells, line) => {
    if (run !== undefined && cells[run] !== table.sample[0][run]) {
      const problem = 'begins a second run. A history is the cases of one.';
      throw cellError(table, { line, column: run }, cells[run], problem);
    }
    times.push(readTime(cells, line));
  });
  return times;
}

function columnCalled(table: Table, names: string[]): number | undefined {
  const plain = table.columns.map(plainName);
  return names.map((name) => plain.indexOf(name)).find((column) => column >= 0);
}

function required(table: Table, column: number, reader = numberReader): CellReader {
  const read = reader(table, column);
  return (cells, line) => {
    const value = read(cells, line);
    if (!Number.isNaN(value)) return value;
    throw cellError(table, { line, column }, cells[column], 'is missing. Fill it in.');
  };
}

function missingColumns({ name, columns }: Table, wanted: string): InputError {
  return new InputError(
    `${name} needs a column called ${wanted}. Its columns are ${quoteList(columns)}.`,
  );
}
