// Long and wide tables, brought to one form: a time, a place and perhaps a count for each entry.
import { InputError } from '../../support/errors.js';
import { checkNoCountColumn, columnsNamedAsCounts, findCountColumn } from '../counts/column.js';
import type { Stamps } from '../counts/period.js';
import { sampleAcrossTimes, sampleLateColumns } from '../counts/row-shape.js';
import { sideReader, type SideColumns } from '../counts/side-columns.js';
import { isDate } from '../time/dates.js';
import { reorder } from '../events/events.js';
import { GrowingColumn } from '../cells/growing-column.js';
import { Labels } from '../cells/labels.js';
import { bareText, countReader, isMissing, isNumber } from '../cells/numbers.js';
import type { Table } from '../table/table.js';
import { findTimeColumns } from '../time/choice.js';
import { timeReader } from '../time/reader.js';
import { parseTimes } from '../time/values.js';
import { quote } from '../cells/wording.js';
import type { SeriesOptions } from './options.js';
import { findPlaceColumns } from './place-columns.js';

/** NaN marks a missing value. */
export interface Entries {
  /** Milliseconds since 1970 for dates. */
  t: Float64Array;
  count?: Float64Array;
  /** An index into `places`. */
  place: Float64Array;
  /** In the long form, the row of the file, counted from 1. */
  row: Float64Array;
}

export interface SeriesRows extends Entries, Stamps {
  file: string;
  /** Each place's names, widest first, such as `['China', 'Jiangxi']` or `['France', '']`. */
  places: string[][];
  placeNames: string[];
  /** Undefined in the wide form. */
  countName?: string;
  side?: SideColumns;
  /** What was read as what, for the user. */
  description: string;
}

const LEAST_DATE_COLUMNS = 2;
const ZONE_OFFSET = /(?<=\d:\d\d(?:\.\d+)?)\s*[+-]\d\d(?::?\d\d)?\s*$/;

export function readRows(table: Table, options: SeriesOptions): Promise<SeriesRows> {
  const dates = options.time === undefined ? dateColumns(table) : [];
  return dates.length > 0 ? readWide(table, dates, options) : readLong(table, options);
}

/** The columns headed by dates, with those dates: the wide form. Empty for the long form. */
function dateColumns(table: Table): { column: number; date: string }[] {
  // R puts an X before a name that starts with a digit.
  const found = table.columns
    .map((name, column) => ({ column, date: bareText(name).replace(/^X(?=\d)/, '') }))
    .filter(({ date }) => isDate(date));
  return found.length >= LEAST_DATE_COLUMNS ? found : [];
}

function findColumns(table: Table, options: SeriesOptions) {
  const isList = columnsNamedAsCounts(table, options).length === 0;
  // A count belongs to its day, whatever the hour of its report.
  const time = findTimeColumns(table, options.time, isList);
  const place = findPlaceColumns(table, options);
  return { time, place, count: findCountColumn(table, { time, place, kind: 'series' }, options) };
}

async function readLong(table: Table, options: SeriesOptions): Promise<SeriesRows> {
  const {
    time: timeColumns,
    place: placeColumns,
    count: countColumn,
  } = findColumns(table, options);
  const side =
    countColumn === undefined
      ? undefined
      : sideReader(table, [...timeColumns, ...placeColumns, countColumn]);
  const readCount = countColumn === undefined ? undefined : countReader(table, countColumn);
  const times = timeReader(table, timeColumns, options.timeFormat);
  const labels = new Labels(placeColumns);
  const [count, place] = [new GrowingColumn(), new GrowingColumn()];
  const wider = readCount ? undefined : sampleAcrossTimes(table, timeColumns);
  const late = readCount ? undefined : sampleLateColumns(table);
  await table.forEachRow((cells, line) => {
    wider?.read(cells);
    late?.read(cells);
    if (readCount) {
      count.push(readCount(cells, line));
      side?.read(cells);
      // A count belongs to the day that is written, which in UTC may be another.
      for (const column of timeColumns) {
        if (cells[column].includes(':')) cells[column] = cells[column].replace(ZONE_OFFSET, '');
      }
    }
    times.read(cells, line);
    place.push(placeColumns.length === 0 && place.length > 0 ? 0 : labels.indexOf(cells));
  });
  for (const sample of [...(wider ? [wider.rows] : []), ...(late?.samples ?? [])]) {
    const keys = { time: timeColumns, place: placeColumns, kind: 'series' as const };
    checkNoCountColumn({ ...table, sample }, keys, options);
  }
  const { values, areDates, reading, precision } = times.finish();
  const timeNames = timeColumns.map((column) => table.columns[column]);
  const countName = countColumn === undefined ? undefined : table.columns[countColumn];
  return {
    file: table.name,
    t: values,
    count: readCount && count.toArray(),
    place: place.toArray(),
    row: values.map((_, i) => i + 1),
    areDates,
    precision,
    isList: !readCount,
    side: side?.finish(),
    places: labels.list,
    placeNames: placeColumns.map((column) => table.columns[column]),
    timeName: timeNames.join(' '),
    countName,
    description:
      `Columns: time ${timeNames.map(quote).join(' + ')}${reading ? ` (${reading})` : ''}, ` +
      (countName === undefined ? 'with one case in each row.' : `count ${quote(countName)}.`),
  };
}

async function readWide(
  table: Table,
  dates: { column: number; date: string }[],
  options: SeriesOptions,
): Promise<SeriesRows> {
  if (options.count !== undefined) {
    throw new InputError(`${table.name} has a column for each date. Use --series, not --count.`);
  }
  const header = dates.map(({ date }) => date);
  const times = parseTimes(header, `${table.name}, header`, options.timeFormat);
  const readers = dates.map(({ column }) => countReader(table, column));
  const placeColumns = findPlaceColumns(table, options);
  const firstText = table.sample[0].findIndex((cell) => !isMissing(cell) && !isNumber(cell));
  if (placeColumns.length === 0 && firstText >= 0) placeColumns.push(firstText);
  const labels = new Labels(placeColumns);
  const [t, count, place] = [new GrowingColumn(), new GrowingColumn(), new GrowingColumn()];
  await table.forEachRow((cells, line) => {
    const index = labels.indexOf(cells);
    readers.forEach((read, i) => {
      t.push(times.values[i]);
      count.push(read(cells, line));
      place.push(index);
    });
  });
  return {
    file: table.name,
    t: t.toArray(),
    count: count.toArray(),
    place: place.toArray(),
    row: new Float64Array(t.length),
    areDates: true,
    precision: times.precision,
    places: labels.list,
    placeNames: placeColumns.map((column) => table.columns[column]),
    timeName: 'date',
    description: `Columns: one for each date${times.reading ? ` (${times.reading})` : ''}.`,
  };
}

export function keepEntries(rows: SeriesRows, keep: (i: number) => boolean): SeriesRows {
  const all = new Uint32Array(rows.t.length);
  let size = 0;
  for (let i = 0; i < all.length; i++) if (keep(i)) all[size++] = i;
  const indices = all.subarray(0, size);
  const kept = (column: Float64Array) => reorder(column, indices);
  const { t, count, place, row } = rows;
  return { ...rows, t: kept(t), count: count && kept(count), place: kept(place), row: kept(row) };
}
