// Histories and schedules from tables, such as those that the simulators write.
import { plainName } from '../data/cells/columns.js';
import { columnsNamedAsCounts } from '../data/counts/column.js';
import { NAMES_TOTALS } from '../data/counts/totals.js';
import { isDate } from '../data/time/dates.js';
import { isNumber, numberReader, type CellReader } from '../data/cells/numbers.js';
import { seriesOfTable } from '../data/series/read-series.js';
import { periodInWords, type Series } from '../data/series/series.js';
import { withTable } from '../data/table/read-table.js';
import { cellError, type Table } from '../data/table/table.js';
import { namesWeeks } from '../data/cells/vocabulary.js';
import { quoteList } from '../data/cells/wording.js';
import { InputError, isInputError } from '../support/errors.js';
import type { HistoryInput } from './history.js';
import type { Piece } from './piecewise.js';

/** A case series, by day or as the time of each case, whose start is day 0. */
export function readHistory(path: string): Promise<{ history: HistoryInput; warnings: string[] }> {
  return withTable(path, {}, async (table) => {
    const series = await readAsSeries(table).catch(withoutFlags);
    const { warnings } = series;
    if (series.kind === 'counts' && series.backlog > 0) {
      warnings.push('The first total is left out, since its cases arose over an unknown time.');
    }
    return { history: historyOf(series), warnings };
  });
}

async function readAsSeries(table: Table): Promise<Series> {
  const named = columnsNamedAsCounts(table, {});
  const isDated = table.sample[0].some((cell) => isDate(cell) && !isNumber(cell));
  if (named.length === 0) {
    const time = ['t', 'time'].find((name) => columnCalled(table, name) !== undefined);
    const isInDays = time !== undefined && !isDated;
    return seriesOfTable(table, isInDays ? { time, count: 'none', from: 0 } : {});
  }
  const count = table.columns[columnCalled(table, 'infections') ?? named[0]];
  // The cases of a growing epidemic hardly ever fall, so only its name marks a running total.
  const cumulative = NAMES_TOTALS.test(plainName(count)) ? undefined : false;
  const isWeekly = table.columns.some((name) => name !== count && namesWeeks(name));
  const hasOwnTimes = isDated || (isWeekly && columnCalled(table, 'day') === undefined);
  if (hasOwnTimes) return seriesOfTable(table, { count, cumulative });
  return seriesOfTable(withDays(table), {
    count,
    cumulative,
    time: String(table.columns.length + 1),
  });
}

/** Adds a last column that numbers the rows as days, which the table's own `day` must match. */
function withDays(table: Table): Table {
  const column = columnCalled(table, 'day');
  const readDay = column === undefined ? undefined : required(table, column);
  let day = 0;
  return {
    ...table,
    columns: [...table.columns, 'row'],
    sample: table.sample.map((cells, i) => [...cells, String(i)]),
    forEachRow: (visit) =>
      table.forEachRow((cells, line) => {
        if (column !== undefined && readDay?.(cells, line) !== day) {
          const problem = `should be ${day}. Give one row for each day, in order from day 0.`;
          throw cellError(table, { line, column }, cells[column], problem);
        }
        visit([...cells, String(day++)], line);
      }),
  };
}

/** The reader's remedies are flags of the commands that fit a series, which the simulators lack. */
function withoutFlags(error: unknown): never {
  if (!isInputError(error) || !error.message.includes('--')) throw error;
  const [fault] = error.message.split(/(?<=\.) (?=[A-Z])/);
  throw new InputError(
    `${fault} A history is one series, with a row for each day and a column infections, or a row ` +
      'for each case and a column t.',
  );
}

function historyOf(series: Series): HistoryInput {
  // Numbers count from day 0, and dates from the first of them.
  const first = series.areDates ? 0 : series.origin;
  if (series.kind === 'events') {
    return { times: [...series.earlier, ...series.times].map((time) => first + time) };
  }
  if (series.period !== 1) {
    throw new InputError(
      `A history needs daily counts, but each of ${series.name} covers ${periodInWords(series)}.`,
    );
  }
  return { counts: [...new Array<number>(Math.max(0, first)).fill(0), ...series.counts] };
}

/** Rows of `day` and `rho`. Each value holds until the next row's day. */
export function readSchedule(path: string): Promise<Piece[]> {
  return withTable(path, {}, async (table) => {
    const [day, rho] = [columnCalled(table, 'day'), columnCalled(table, 'rho')];
    if (day === undefined || rho === undefined) {
      throw new InputError(
        `${table.name} needs a column called day, and one rho. Its columns are ${quoteList(table.columns)}.`,
      );
    }
    const [from, value] = [required(table, day), required(table, rho)];
    const pieces: Piece[] = [];
    await table.forEachRow((...row) => pieces.push({ from: from(...row), value: value(...row) }));
    return pieces;
  });
}

function columnCalled(table: Table, name: string): number | undefined {
  const column = table.columns.map(plainName).indexOf(name);
  return column < 0 ? undefined : column;
}

function required(table: Table, column: number): CellReader {
  const read = numberReader(table, column);
  return (cells, line) => {
    const value = read(cells, line);
    if (!Number.isNaN(value)) return value;
    throw cellError(table, { line, column }, cells[column], 'is missing. Fill it in.');
  };
}
