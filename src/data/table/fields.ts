// Objects with named values, and point features, as the rows of a table.
import { InputError } from '../../support/errors.js';
import { axesOfDefinition, type Axes } from '../space/coordinate-systems.js';
import { cellText, ROWS_IN_BATCH, type Row, type RowSource } from './table.js';

export type Fields = Record<string, unknown>;

const COORDINATE_NAME = /^(lon|lng|long|longitude|lat|latitude)$/i;

export function isObject(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function notPoints(place: string, geometry: string): InputError {
  return new InputError(
    `${place}: the geometry is ${geometry}, but events must be points. Give polygons with --regions.`,
  );
}

/** The coordinates of a GeoJSON geometry; none if it is missing or empty. */
export function pointOf(geometry: unknown, place: () => string): number[] | undefined {
  if (!isObject(geometry)) return undefined;
  const { type, coordinates } = geometry;
  const isLonePoint = type === 'MultiPoint' && Array.isArray(coordinates) && coordinates.length < 2;
  if ((type !== 'Point' && !isLonePoint) || !Array.isArray(coordinates)) {
    throw notPoints(place(), cellText(type));
  }
  const point: unknown = isLonePoint ? coordinates[0] : coordinates;
  return Array.isArray(point) && point.length > 0 ? (point as number[]) : undefined;
}

/** A feature's properties and its point. The point outranks copies of it among the properties. */
export function withPoint(properties: Fields, point: number[] | undefined, axes: Axes): Fields {
  if (!point) return properties;
  const [x, y] = axes.convert?.(point) ?? point;
  if (!axes.areDegrees) return { ...properties, x, y };
  const others = Object.entries(properties).filter(([key]) => !COORDINATE_NAME.test(key));
  return { ...Object.fromEntries(others), longitude: x, latitude: y };
}

/** The features of a GIS file whose system is defined in well-known text. */
export function tableOfPoints(
  features: { properties: Fields; point?: number[] }[],
  wkt: string,
  name: string,
  notes: string[],
): RowSource {
  const axes = axesOfDefinition(
    wkt,
    features.flatMap(({ point }) => (point ? [point] : [])),
  );
  if (axes.doubt) notes.push(`${name}: ${axes.doubt}`);
  const records = features.map(({ properties, point }) => withPoint(properties, point, axes));
  return tableOfRecords(records, 'feature', axes);
}

export function columnsOf(records: Fields[]): string[] {
  const names = new Set<string>();
  for (const record of records) for (const key of Object.keys(record)) names.add(key);
  return [...names];
}

export function rowOf(record: Fields, columns: string[], line: number): Row {
  return { cells: columns.map((column) => cellText(record[column])), line };
}

export function tableOfRecords(records: Fields[], rowNoun: string, axes?: Axes): RowSource {
  const columns = columnsOf(records);
  function* batches(): Generator<Row[]> {
    for (let first = 0; first < records.length; first += ROWS_IN_BATCH) {
      const batch = records.slice(first, first + ROWS_IN_BATCH);
      yield batch.map((record, i) => rowOf(record, columns, first + i + 1));
    }
  }
  return { columns, batches: batches(), rowNoun, planeUnit: axes?.unit };
}
