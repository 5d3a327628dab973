// Which columns of a table of events hold what.
import { InputError } from '../../support/errors.js';
import {
  bestColumns,
  findColumn,
  missingColumn,
  onlyColumn,
  plainName,
  type Role,
} from '../cells/columns.js';
import type { InputOptions } from './input-options.js';
import { isNumber } from '../cells/numbers.js';
import type { TableHead } from '../table/table.js';
import { LATITUDE, LONGITUDE, whole, within } from '../cells/vocabulary.js';
import { quote } from '../cells/wording.js';

export interface EventColumns {
  time: number[];
  coordinates?: CoordinateColumns;
  region?: number;
  count?: number;
  density?: number;
  magnitude?: number;
  marks?: number[];
  types?: number;
  imported?: number;
}

/** Those that tell one event from another, whatever their names suggest. */
export function traitColumns({ marks = [], types, imported }: EventColumns): number[] {
  return [...marks, types, imported].filter((i) => i !== undefined);
}

export function usedColumns(columns: EventColumns): number[] {
  const { time, coordinates, region, count, density, magnitude } = columns;
  const others = [coordinates?.x, coordinates?.y, region, count, density, magnitude];
  return [...time, ...others.filter((i) => i !== undefined), ...traitColumns(columns)];
}

export interface CoordinateColumns {
  x: number;
  y: number;
  areDegrees: boolean;
}

function axisRole(what: string, flag: string, words: string): Role {
  return { what, flag, names: [whole(words), within(words)], accepts: isNumber };
}

const DEGREE_AXES = [
  axisRole('longitude', '--x', LONGITUDE),
  axisRole('latitude', '--y', LATITUDE),
];
const PLANE_AXES = [
  axisRole('x', '--x', 'x|easting|xcoord'),
  axisRole('y', '--y', 'y|northing|ycoord'),
];

export const DENSITY: Role = {
  what: 'density',
  flag: '--density',
  names: [/^(pop(ulation)?_?)?density$/, /density|(^|_)(pop_?)?dens(_|$)/],
  accepts: isNumber,
};

function namesAxis(table: TableHead, column: number, words: string): boolean {
  return within(words).test(plainName(table.columns[column]));
}

/** Longitude and latitude outrank other coordinates. */
export function findCoordinates(
  table: TableHead,
  options: InputOptions,
  warnings: string[],
): CoordinateColumns {
  const given = [options.x, options.y];
  const hasBoth = (roles: Role[]) =>
    roles.every((role, i) => given[i] !== undefined || bestColumns(table, role).length > 0);
  const named = given.map((name, i) =>
    name === undefined ? undefined : findColumn(table, PLANE_AXES[i], name),
  );
  const namedPlane = named.some(
    (i) => i !== undefined && !namesAxis(table, i, `${LONGITUDE}|${LATITUDE}`),
  );
  const roles = (namedPlane ? [PLANE_AXES, DEGREE_AXES] : [DEGREE_AXES, PLANE_AXES]).find(hasBoth);
  if (!roles) {
    const role = { what: 'pair of coordinates', flag: '--x and --y', names: [] };
    const remedy = options.exactLocations
      ? 'leave out --exact-locations'
      : 'give a map of regions with --regions';
    throw missingColumn(table, role, `, or ${remedy}`);
  }
  const [x, y] = roles.map(
    (role, i) => named[i] ?? onlyColumn(table, role, bestColumns(table, role))!,
  );
  if (x === y) {
    throw new InputError(
      `x and y are both the column ${quote(table.columns[x])}. Set --x and --y.`,
    );
  }
  if (namesAxis(table, x, LATITUDE) && namesAxis(table, y, LONGITUDE)) {
    warnings.push(
      '--x names a latitude and --y a longitude. Exchange them, unless the names are wrong.',
    );
  }
  const areNamedDegrees = [x, y].every((column) =>
    namesAxis(table, column, `${LONGITUDE}|${LATITUDE}`),
  );
  return { x, y, areDegrees: areNamedDegrees || options.projection === 'equal-area' };
}

/** The unit of the file's coordinate system, or the one that both names end with, as `x_km` does. */
export function unitOfLength(table: TableHead, { x, y }: CoordinateColumns): string | undefined {
  if (table.columns[x] === 'x' && table.columns[y] === 'y') return table.planeUnit;
  const [unitX, unitY] = [x, y].map((i) => /_(km|m|mi|ft)$/.exec(plainName(table.columns[i]))?.[1]);
  return unitX === unitY ? unitX : undefined;
}

export function describeColumns(table: TableHead, columns: EventColumns, reading?: string): string {
  const name = (column: number) => quote(table.columns[column]);
  const { coordinates, region, count, density, magnitude } = columns;
  const [xRole, yRole] = coordinates?.areDegrees ? ['longitude', 'latitude'] : ['x', 'y'];
  const others = {
    [xRole]: coordinates?.x,
    [yRole]: coordinates?.y,
    region,
    count,
    density,
    magnitude,
  };
  const parts = Object.entries(others).flatMap(([role, column]) =>
    column === undefined ? [] : [`${role} ${name(column)}`],
  );
  const time = `time ${columns.time.map(name).join(' + ')}${reading ? ` (${reading})` : ''}`;
  const wide = table.wide
    ? `, from a column for each ${table.wide.across === 'date' ? 'date' : 'region'}`
    : '';
  return `Columns: ${[time, ...parts].join(', ')}${wide}.`;
}
