// Long and wide tables, brought to one form: a time, a place and perhaps a count for each entry.
import {
  checkNoCountColumn,
  columnsNamedAsCounts,
  findCountColumn,
  numericColumns,
  COUNT,
} from '../counts/column.js';
import type { Stamps } from '../counts/period.js';
import { sampleAcrossTimes, sampleLateColumns, shapeOfRows } from '../counts/row-shape.js';
import { GrowingColumn, rowNumbers } from '../cells/growing-column.js';
import { Labels, isSameName, spelling } from '../cells/labels.js';
import { isMissing, isNumber } from '../cells/numbers.js';
import type { Table } from '../table/table.js';
import { findTimeColumns } from '../time/choice.js';
import { timeReader } from '../time/reader.js';
import { quote } from '../cells/wording.js';
import { checkIsNoTriangle, unusedReportDates } from '../reports/report-column.js';
import type { SeriesOptions } from './options.js';
import { findPlaceColumns } from './place-columns.js';
import { countsReader, entriesAt, entriesWhere, type CountColumns } from '../counts/clean.js';
import { lengthenDates, lengthenPlaces, countColumnsOf, headingOf } from '../counts/wide.js';
import { bestColumns } from '../cells/columns.js';
import { twoMeasures } from '../counts/measures.js';
import type { WeekFormat } from '../time/time-formats.js';

/** NaN marks a missing value. */
export interface Entries {
  /** Milliseconds since 1970 for dates. */
  t: Float64Array;
  count?: Float64Array;
  /** An index into `places`. */
  place: Float64Array;
  /** Counted from 1. Each count of a wide table is a row. */
  row: Float64Array;
}

export interface SeriesRows extends Entries, Stamps {
  file: string;
  /** Each place's names, widest first, such as `['China', 'Jiangxi']` or `['France', '']`. */
  places: string[][];
  placeNames: string[];
  /** Undefined in a wide table. */
  countName?: string;
  hasDaysAcross?: boolean;
  counts?: CountColumns;
  weekFormat?: WeekFormat;
  /** By the number of a row: the share of its cases that are imported. */
  importedShares?: ReadonlyMap<number, number>;
  /** What was read as what, for the user. */
  description: string;
  /** Of dates of report that the table has and the options do not name. */
  lateness?: string;
}

const ZONE_OFFSET = /(?<=\d:\d\d(?:\.\d+)?)\s*[+-]\d\d(?::?\d\d)?\s*$/;

export function readRows(table: Table, options: SeriesOptions): Promise<SeriesRows> {
  checkIsNoTriangle(table, options);
  const long = lengthenDates(table, options) ?? lengthenIfByPlace(table, options);
  if (!long) return readLong(table, options);
  const { time, count, place: seriesColumn = options.seriesColumn } = long;
  return readLong(long.table, { ...options, time, count, seriesColumn });
}

/** The places are columns if --series asks for one of those, or for all when nothing else names any. */
function lengthenIfByPlace(table: Table, options: SeriesOptions) {
  const { series, count, seriesColumn } = options;
  if (series === undefined || count !== undefined || seriesColumn !== undefined) return undefined;
  if (findPlaceColumns(table, options).length > 0) return undefined;
  const isWanted = (name: string) =>
    series.split('+').some((one) => isSameName(one, headingOf(name)));
  const isOfAll = spelling(series) === 'all' && bestColumns(table, COUNT).length === 0;
  if (!isOfAll && !table.columns.some(isWanted)) return undefined;
  const time = findTimeColumns(table, options.time, false);
  const columns = countColumnsOf(table, time);
  if (columns.length < 2 || (isOfAll && !mayAllBePlaces(table, columns, time))) return undefined;
  return lengthenPlaces(table, columns, time);
}

/** Not if they are cases and tests, nor if they describe the single cases of a list. */
function mayAllBePlaces(table: Table, columns: number[], time: number[]): boolean {
  const keys = { time, place: [], kind: 'series' as const };
  const numeric = numericColumns(table, keys);
  const isTable = ['one a period', 'grouped'].includes(shapeOfRows(table, keys, numeric));
  const names = columns.map((column) => table.columns[column]);
  return isTable && numeric.length > 0 && !twoMeasures('', names);
}

function findColumns(table: Table, options: SeriesOptions) {
  const isList = columnsNamedAsCounts(table, options).length === 0;
  // A count belongs to its day, whatever the hour of its report.
  const time = findTimeColumns(table, options.time, isList);
  const place = findPlaceColumns(table, options);
  if (place.length === 0 && table.wide?.across === 'date') {
    const isName = (cell: string, i: number) =>
      !time.includes(i) && !isMissing(cell) && !isNumber(cell);
    const firstText = table.sample[0].slice(0, -1).findIndex(isName);
    if (firstText >= 0) place.push(firstText);
  }
  return { time, place, count: findCountColumn(table, { time, place, kind: 'series' }, options) };
}

async function readLong(table: Table, options: SeriesOptions): Promise<SeriesRows> {
  const {
    time: timeColumns,
    place: placeColumns,
    count: countColumn,
  } = findColumns(table, options);
  const taken = [...timeColumns, ...placeColumns, countColumn ?? -1];
  const counts =
    countColumn === undefined
      ? undefined
      : countsReader(table, { time: timeColumns, count: countColumn, taken }, options.timeFormat);
  const times = timeReader(table, timeColumns, options.timeFormat);
  const labels = new Labels(placeColumns);
  const place = new GrowingColumn();
  const wider = counts ? undefined : sampleAcrossTimes(table, timeColumns);
  const late = counts ? undefined : sampleLateColumns(table);
  const hasDatesAcross = table.wide?.across === 'date';
  let [index, lineOfIndex] = [0, -1];
  await table.forEachRow((cells, line) => {
    wider?.read(cells);
    late?.read(cells);
    counts?.read(cells, line);
    if (counts && !hasDatesAcross) {
      // A count belongs to the day that is written, which in UTC may be another.
      for (const column of timeColumns) {
        if (cells[column].includes(':')) cells[column] = cells[column].replace(ZONE_OFFSET, '');
      }
    }
    times.read(cells, line);
    const isSamePlace = hasDatesAcross
      ? line === lineOfIndex
      : placeColumns.length === 0 && lineOfIndex >= 0;
    if (!isSamePlace) index = labels.indexOf(cells);
    lineOfIndex = line;
    place.push(index);
  });
  for (const sample of [...(wider ? [wider.rows] : []), ...(late?.samples ?? [])]) {
    const keys = { time: timeColumns, place: placeColumns, kind: 'series' as const };
    checkNoCountColumn({ ...table, sample }, keys, options);
  }
  const { values, areDates, reading, precision, weekFormat } = times.finish();
  const { count, columns } = counts?.finish() ?? {};
  const timeNames = timeColumns.map((column) => table.columns[column]);
  const countName =
    countColumn === undefined || table.wide ? undefined : table.columns[countColumn];
  const how = reading ? ` (${reading})` : '';
  const ofCounts =
    countName === undefined ? 'with one case in each row' : `count ${quote(countName)}`;
  return {
    file: table.name,
    t: values,
    count,
    place: place.toArray(),
    row: rowNumbers(values.length),
    areDates,
    precision,
    weekFormat,
    isList: !counts,
    counts: columns,
    hasDaysAcross: hasDatesAcross && areDates && !precision,
    places: labels.list,
    placeNames: placeColumns.map((column) => table.columns[column]),
    timeName: timeNames.join(' '),
    countName,
    lateness: options.reportedOn === undefined ? unusedReportDates(table, timeColumns) : undefined,
    description: hasDatesAcross
      ? `Columns: one for each date${how}.`
      : `Columns: time ${timeNames.map(quote).join(' + ')}${how}, ${table.wide ? `and one for each ${options.reportedOn === undefined ? 'place' : 'report'}` : ofCounts}.`,
  };
}

export function keepEntries(rows: SeriesRows, keep: (i: number) => boolean): SeriesRows {
  return entriesAt(rows, entriesWhere(rows.t.length, keep));
}
