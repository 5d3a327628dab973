// The needed columns of a table of events, streamed into typed arrays.
import { InputError } from '../../support/errors.js';
import { formatCount } from '../../support/format.js';
import { blastReader } from './blasts.js';
import { sampleLateColumns } from '../counts/row-shape.js';
import {
  traitColumns,
  usedColumns,
  type CoordinateColumns,
  type EventColumns,
} from './event-columns.js';
import { GrowingColumn, rowNumbers } from '../cells/growing-column.js';
import { numberReader, type CellReader } from '../cells/numbers.js';
import { rawColumnReader } from '../predictors/raw-column.js';
import { cellError, type Table } from '../table/table.js';
import type { TimeFormat } from '../time/time-formats.js';
import { timeReader } from '../time/reader.js';
import { counted } from '../cells/wording.js';
import { countsReader } from '../counts/clean.js';

/** One entry for each row still in use, in the file's order. NaN marks a missing value. */
export interface Records {
  /** Counted from 1. */
  row: Float64Array;
  t: Float64Array;
  x?: Float64Array;
  y?: Float64Array;
  density?: Float64Array;
  count?: Float64Array;
  magnitude?: Float64Array;
  /** An index into the list of regions. */
  region?: Float64Array;
}

export interface SplitRecords {
  records: Records;
  /** A view of the records before the test period, which come first. All of them, if there is none. */
  training: Records;
}

type Field = Exclude<keyof Records, 'row' | 't'>;

export async function readRecords(table: Table, columns: EventColumns, timeFormat?: TimeFormat) {
  const keys = new Map<string, number>();
  const fields = fieldReaders(table, columns, keys).map(([name, read]) => ({
    name,
    read,
    values: new GrowingColumn(),
  }));
  const time = timeReader(table, columns.time, timeFormat);
  const { count } = columns;
  const counts =
    count === undefined
      ? undefined
      : countsReader(table, { time: columns.time, count, taken: usedColumns(columns) }, timeFormat);
  const marks = (columns.marks ?? []).map((column) => rawColumnReader(table, column));
  const [kinds, imported] = [columns.types, columns.imported].map((column) =>
    column === undefined ? undefined : rawColumnReader(table, column),
  );
  const types = blastReader(table, traitColumns(columns));
  const late = counts ? undefined : sampleLateColumns(table);
  await table.forEachRow((cells, line) => {
    time.read(cells, line);
    counts?.read(cells, line);
    late?.read(cells);
    types?.read(cells);
    for (const mark of marks) mark.read(cells);
    kinds?.read(cells);
    imported?.read(cells);
    for (const { read, values } of fields) values.push(read(cells, line));
  });
  const { values: t, areDates, reading, precision, weekFormat } = time.finish();
  const records: Records = { t, row: rowNumbers(t.length) };
  for (const { name, values } of fields) records[name] = values.toArray();
  const ofCounts = counts?.finish();
  if (ofCounts) records.count = ofCounts.count;
  return {
    records,
    areDates,
    reading,
    precision,
    weekFormat,
    counts: ofCounts?.columns,
    lateSamples: late?.samples ?? [],
    marks: marks.map((mark) => mark.finish()),
    types: kinds?.finish(),
    imported: imported?.finish(),
    blasts: types?.blasts,
    keys: [...keys.keys()],
  };
}

function fieldReaders(table: Table, columns: EventColumns, keys: Map<string, number>) {
  const { coordinates, density, region, magnitude } = columns;
  const readers: [Field, CellReader][] = coordinates ? coordinateReaders(table, coordinates) : [];
  if (density !== undefined) readers.push(['density', densityReader(table, density)]);
  if (magnitude !== undefined) readers.push(['magnitude', numberReader(table, magnitude)]);
  if (region !== undefined) readers.push(['region', (cells) => indexOfKey(keys, cells[region])]);
  return readers;
}

function indexOfKey(keys: Map<string, number>, key: string): number {
  const index = keys.get(key);
  if (index !== undefined) return index;
  // A cell is a view of its whole piece of the file, which a copy lets go.
  keys.set(Buffer.from(key).toString(), keys.size);
  return keys.size - 1;
}

function restricted(
  table: Table,
  column: number,
  isBad: (value: number) => boolean,
  problem: string,
): CellReader {
  const read = numberReader(table, column);
  return (cells, line) => {
    const value = read(cells, line);
    if (isBad(value)) throw cellError(table, { line, column }, cells[column], problem);
    return value;
  };
}

export function densityReader(table: Table, column: number): CellReader {
  const problem =
    'is not a positive density. Correct it, leave it empty, or use the constant model.';
  return restricted(table, column, (density) => density <= 0, problem);
}

function coordinateReaders(
  table: Table,
  { x, y, areDegrees }: CoordinateColumns,
): [Field, CellReader][] {
  if (!areDegrees)
    return [
      ['x', numberReader(table, x)],
      ['y', numberReader(table, y)],
    ];
  const notLongitude =
    'is not a longitude. Correct it, or add --projection none if these are not degrees.';
  const notLatitude =
    'is not a latitude. If longitude and latitude are swapped, add ' +
    `--x ${JSON.stringify(table.columns[y])} --y ${JSON.stringify(table.columns[x])}; ` +
    'if these are not degrees, add --projection none.';
  return [
    ['x', restricted(table, x, (longitude) => Math.abs(longitude) > 360, notLongitude)],
    ['y', restricted(table, y, (latitude) => Math.abs(latitude) > 90, notLatitude)],
  ];
}

/** Keeps, in place, the records that pass the test, and returns how many did not. */
export function keepRecords(records: Records, passes: (i: number) => boolean): number {
  const size = records.t.length;
  const kept = new Uint32Array(size);
  let length = 0;
  for (let i = 0; i < size; i++) if (passes(i)) kept[length++] = i;
  if (length === size) return 0;
  for (const name of Object.keys(records) as (keyof Records)[]) {
    const column = records[name]!;
    for (let i = 0; i < length; i++) column[i] = column[kept[i]];
    records[name] = column.subarray(0, length);
  }
  return size - length;
}

/** As `keepRecords`, and says so in `remarks`. `reason` follows "12 rows". */
export function dropRecords(
  records: Records,
  isDropped: (i: number) => boolean,
  reason: string,
  remarks: string[],
): void {
  let first = 0;
  const dropped = keepRecords(records, (i) => {
    if (!isDropped(i)) return true;
    first ||= records.row[i];
    return false;
  });
  if (dropped === 0) return;
  const rows = `${counted(dropped, 'row')} ${reason}`;
  if (records.t.length === 0) throw new InputError(`No events are left after dropping ${rows}.`);
  const left = formatCount(records.t.length);
  remarks.push(`Dropped ${rows} (the first is row ${first} of the data). That leaves ${left}.`);
}

export function dropIncomplete(records: Records, warnings: string[], spared?: Field): void {
  const names = {
    t: 'time',
    x: 'coordinates',
    y: 'coordinates',
    region: 'region',
    count: 'count',
    density: 'density',
  };
  const gappy = (Object.keys(names) as (keyof typeof names)[]).filter(
    (field) => field !== spared && records[field]?.includes(NaN),
  );
  const columns = gappy.map((field) => records[field]!);
  if (columns.length === 0) return;
  const reason = `with no ${[...new Set(gappy.map((field) => names[field]))].join(' or no ')}`;
  dropRecords(records, (i) => columns.some((column) => Number.isNaN(column[i])), reason, warnings);
}
