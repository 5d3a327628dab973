// Gives each column of a table of events its role.
import { InputError } from '../../support/errors.js';
import { missingColumn } from '../cells/columns.js';
import {
  checkNoCountColumn,
  columnsNamedAsCounts,
  COUNT,
  findCountColumn,
} from '../counts/column.js';
import type { RowKeys } from '../counts/row-shape.js';
import { findDensityColumn } from '../space/densities.js';
import {
  findCoordinates,
  traitColumns,
  usedColumns,
  type CoordinateColumns,
  type EventColumns,
} from './event-columns.js';
import type { InputOptions } from './input-options.js';
import { findMagnitudeColumn } from './magnitudes.js';
import { namedColumns, namesIn } from '../predictors/raw-column.js';
import { findRegionColumn, findRegionColumnOfPoints, type RegionFiles } from '../regions/join.js';
import type { RegionMap } from '../regions/map.js';
import type { TableHead, Table } from '../table/table.js';
import { findTimeColumns } from '../time/choice.js';
import { lengthenDates, lengthenPlaces, countColumnsOf, headingOf } from '../counts/wide.js';
import { plainKey, distinctKeys, type KeyField } from '../regions/keys.js';
import { US_COUNTIES } from '../regions/us-counties.js';

/** A mark is no count, whatever it is called, unless --count says so. */
function withMarksUnnamed(table: TableHead, columns: EventColumns, options: InputOptions) {
  if (options.count !== undefined) return table;
  const marks = traitColumns(columns);
  return { ...table, columns: table.columns.map((name, i) => (marks.includes(i) ? '' : name)) };
}

function rowKeysOf(columns: EventColumns): RowKeys {
  const { time, coordinates, region } = columns;
  const other = usedColumns(columns);
  return coordinates
    ? { time, other, place: [coordinates.x, coordinates.y], kind: 'points' }
    : { time, other, place: [region!], kind: 'regions' };
}

/** For rows that were read as single events, when a later sample may say otherwise. */
export function checkNoCounts(
  table: TableHead,
  columns: EventColumns,
  options: InputOptions,
): void {
  checkNoCountColumn(withMarksUnnamed(table, columns, options), rowKeysOf(columns), options);
}

function findCount(
  table: TableHead,
  files: RegionFiles,
  known: EventColumns,
  options: InputOptions,
) {
  const head = withMarksUnnamed(table, known, options);
  const taken = [...besideMarks(known), ...columnsNamedAsCounts(head, options)];
  const region = known.coordinates
    ? undefined
    : findRegionColumn(table, files, taken, options.region).column;
  const count = findCountColumn(head, rowKeysOf({ ...known, region }), options);
  if (count === undefined && options.cumulative) throw missingColumn(table, COUNT);
  return count;
}

/** The region may be a mark too. */
function besideMarks(columns: EventColumns): number[] {
  return usedColumns({ ...columns, marks: [], types: undefined });
}

/** Small planar coordinates pass for degrees in GeoJSON, so the events' own say which the map's are. */
function matchMap(map: RegionMap, coordinates: CoordinateColumns, options: InputOptions): void {
  coordinates.areDegrees ||= map.name === US_COUNTIES;
  if (coordinates.areDegrees && !map.areDegrees && options.projection !== 'none') {
    throw new InputError(
      `The events are in longitude and latitude, but ${map.name} is not. Give both in the same ` +
        'coordinates, or leave out --exact-locations.',
    );
  }
  map.areDegrees &&= coordinates.areDegrees;
}

/** The columns headed by the map's keys, with any others that hold counts, which the map must then have. */
function lengthenRegions(table: Table, { map }: RegionFiles, options: InputOptions) {
  const isNumbered = table.columns.every((name, i) => name === String(i + 1));
  if (!map || isNumbered || options.count !== undefined || options.exactLocations) return undefined;
  const headings = table.columns.map((name) => plainKey(headingOf(name)));
  const isKeyedBy = ({ values }: KeyField) => {
    const keys = distinctKeys(values);
    return headings.filter((heading) => heading !== '' && keys.has(heading)).length >= 2;
  };
  if (!map.fields.some(isKeyedBy)) return undefined;
  const time = findTimeColumns(table, options.time, false);
  const columns = countColumnsOf(table, time);
  return columns.length < 2 ? undefined : lengthenPlaces(table, columns, time);
}

/** A table with a column for each date or each region gets a row for each count. */
export function inLongForm(table: Table, files: RegionFiles, options: InputOptions) {
  const long = lengthenDates(table, options) ?? lengthenRegions(table, files, options);
  if (!long) return { table, options };
  const { time, count, place } = long;
  const property = /=.*/.exec(options.region ?? '')?.[0] ?? '';
  const region = place === undefined ? options.region : place + property;
  return { table: long.table, options: { ...options, time, count, region } };
}

export function findColumns(
  table: TableHead,
  files: RegionFiles,
  options: InputOptions,
  warnings: string[],
) {
  const columns: EventColumns = { time: findTimeColumns(table, options.time) };
  if (!files.map || options.exactLocations)
    columns.coordinates = findCoordinates(table, options, warnings);
  if (files.map && columns.coordinates) matchMap(files.map, columns.coordinates, options);
  columns.density = findDensityColumn(table, files, options);
  columns.magnitude = findMagnitudeColumn(table, options);
  columns.marks = namedColumns(table, namesIn(options.marks), '--marks');
  for (const role of ['types', 'imported'] as const) {
    const name = options[role];
    if (name !== undefined) [columns[role]] = namedColumns(table, [name], `--${role}`);
  }
  if (columns.marks.some((column) => column === columns.types)) {
    throw new InputError(
      'Each type has its own number of offspring already. Leave the column of --types out of --marks.',
    );
  }
  columns.count = findCount(table, files, columns, options);
  const findRegion = options.exactLocations ? findRegionColumnOfPoints : findRegionColumn;
  const { column, field } = findRegion(table, files, besideMarks(columns), options.region);
  columns.region = column;
  return { columns, field };
}
