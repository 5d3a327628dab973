// Long and wide tables, brought to one form: a time, a place and perhaps a count for each entry.
import { InputError } from '../../errors.js';
import { GrowingColumn } from '../growing-column.js';
import { bareText, countReader, isMissing, isNumber } from '../numbers.js';
import type { Table } from '../table/table.js';
import { findTimeColumns, timeReader } from '../time-columns.js';
import { parseTimes } from '../times.js';
import { quote } from '../wording.js';
import { dateColumns, findCountColumn, findPlaceColumns } from './columns.js';
import type { SeriesOptions } from './options.js';

/** NaN marks a missing value. */
export interface Entries {
  /** Milliseconds since 1970 for dates. */
  t: Float64Array;
  count?: Float64Array;
  /** An index into `places`. */
  place: Float64Array;
}

export interface SeriesRows extends Entries {
  file: string;
  areDates: boolean;
  /** Each place's names, widest first, such as `['China', 'Jiangxi']` or `['France', '']`. */
  places: string[][];
  placeNames: string[];
  timeName: string;
  /** Undefined in the wide form. */
  countName?: string;
  /** What was read as what, for the user. */
  description: string;
}

const ZONE_OFFSET = /(?<=\d:\d\d(?:\.\d+)?)\s*[+-]\d\d(?::?\d\d)?\s*$/;

export function readRows(table: Table, options: SeriesOptions): Promise<SeriesRows> {
  const dates = options.time === undefined ? dateColumns(table) : [];
  return dates.length > 0 ? readWide(table, dates, options) : readLong(table, options);
}

class PlaceList {
  readonly places: string[][] = [];
  private readonly indices = new Map<string, number>();
  private readonly spellings = new Map<string, number>();

  constructor(private readonly columns: number[]) {}

  indexOf(cells: string[]): number {
    const names = this.columns.map((column) => placeName(cells[column]));
    const key = names.join('\n');
    if (!this.indices.has(key)) this.indices.set(key, this.indexOfSpelling(names));
    return this.indices.get(key)!;
  }

  /** Taken as two places, two spellings would each carry their running total over the other's days. */
  private indexOfSpelling(names: string[]): number {
    const key = names.map(spelling).join('\n');
    if (!this.spellings.has(key)) this.spellings.set(key, this.places.push(names) - 1);
    return this.spellings.get(key)!;
  }
}

/** Without letter case, or the apostrophes and spaces that a word processor puts in. */
function spelling(name: string): string {
  return name.normalize('NFKC').replace(/[‘’]/g, "'").toLowerCase();
}

function placeName(cell: string): string {
  // JHU lists the cases of no known province under this name.
  return isMissing(cell) && !/unknown/i.test(cell) ? '' : bareText(cell);
}

async function readLong(table: Table, options: SeriesOptions): Promise<SeriesRows> {
  const timeColumns = findTimeColumns(table, options.time);
  const placeColumns = findPlaceColumns(table, options);
  const countColumn = findCountColumn(table, [...timeColumns, ...placeColumns], options);
  const readCount = countColumn === undefined ? undefined : countReader(table, countColumn);
  const times = timeReader(table, timeColumns, options.timeFormat);
  const list = new PlaceList(placeColumns);
  const [count, place] = [new GrowingColumn(), new GrowingColumn()];
  await table.forEachRow((cells, line) => {
    if (readCount) {
      count.push(readCount(cells, line));
      // A count belongs to the day that is written, which in UTC may be another.
      for (const column of timeColumns) cells[column] = cells[column].replace(ZONE_OFFSET, '');
    }
    times.read(cells, line);
    place.push(placeColumns.length === 0 && place.length > 0 ? 0 : list.indexOf(cells));
  });
  const { values, areDates, reading } = times.finish();
  const timeNames = timeColumns.map((column) => table.columns[column]);
  const countName = countColumn === undefined ? undefined : table.columns[countColumn];
  return {
    file: table.name,
    t: values,
    count: readCount && count.toArray(),
    place: place.toArray(),
    areDates,
    places: list.places,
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
  const list = new PlaceList(placeColumns);
  const [t, count, place] = [new GrowingColumn(), new GrowingColumn(), new GrowingColumn()];
  await table.forEachRow((cells, line) => {
    const index = list.indexOf(cells);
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
    areDates: true,
    places: list.places,
    placeNames: placeColumns.map((column) => table.columns[column]),
    timeName: 'date',
    description: `Columns: one for each date${times.reading ? ` (${times.reading})` : ''}.`,
  };
}

export function filterEntries({ t, count, place }: Entries, keep: (i: number) => boolean): Entries {
  const kept = (column: Float64Array) => column.filter((_, i) => keep(i));
  return { t: kept(t), count: count && kept(count), place: kept(place) };
}
