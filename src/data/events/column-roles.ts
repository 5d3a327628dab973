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
  usedColumns,
  type CoordinateColumns,
  type EventColumns,
} from './event-columns.js';
import type { InputOptions } from './input-options.js';
import { findMagnitudeColumn } from './magnitudes.js';
import { namedColumns, namesIn } from '../predictors/raw-column.js';
import { findRegionColumn, findRegionColumnOfPoints, type RegionFiles } from '../regions/join.js';
import { US_COUNTIES, type RegionMap } from '../regions/map.js';
import type { TableHead } from '../table/table.js';
import { findTimeColumns } from '../time/choice.js';

/** A mark is no count, whatever it is called, unless --count says so. */
function withMarksUnnamed(table: TableHead, { marks = [] }: EventColumns, options: InputOptions) {
  if (options.count !== undefined) return table;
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
  return usedColumns({ ...columns, marks: [] });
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
  columns.count = findCount(table, files, columns, options);
  const findRegion = options.exactLocations ? findRegionColumnOfPoints : findRegionColumn;
  const { column, field } = findRegion(table, files, besideMarks(columns), options.region);
  columns.region = column;
  return { columns, field };
}
