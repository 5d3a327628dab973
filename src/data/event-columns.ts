// Which columns of a table of events hold what.
import { InputError } from '../errors.js';
import {
  bestColumns,
  findColumn,
  missingColumn,
  onlyColumn,
  plainName,
  type Role,
} from './columns.js';
import type { InputOptions } from './input-options.js';
import { isNumber } from './numbers.js';
import type { TableHead } from './table/table.js';
import { quote } from './wording.js';

export interface EventColumns {
  time: number[];
  coordinates?: Coordinates;
  region?: number;
  count?: number;
  density?: number;
}

export interface Coordinates {
  x: number;
  y: number;
  areDegrees: boolean;
}

const LON = 'lon|lng|long|longitude?|longitudine';
const LAT = 'lat|latitude?|latitudine';
const whole = (words: string) => new RegExp(`^(${words})$`);
const within = (words: string) => new RegExp(`(^|_)(${words})(_|$)`);

function axisRole(what: string, flag: string, words: string): Role {
  return { what, flag, names: [whole(words), within(words)], accepts: isNumber };
}

const DEGREE_AXES = [axisRole('longitude', '--x', LON), axisRole('latitude', '--y', LAT)];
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
const COUNT: Role = {
  what: 'count',
  flag: '--count',
  names: [/^(new_?cases|cases_new|incidence)$/, /^(counts?|cases|case_count|n_cases|n_events)$/],
  accepts: isNumber,
};
const COUNT_IN_REGION: Role = {
  ...COUNT,
  names: [...COUNT.names, /^(n|events|confirmed)$|(^|_)(cases|count)(_|$)/],
};

function namesAxis(table: TableHead, column: number, words: string): boolean {
  return within(words).test(plainName(table.columns[column]));
}

/** Longitude and latitude outrank other coordinates. */
export function findCoordinates(
  table: TableHead,
  options: InputOptions,
  warnings: string[],
): Coordinates {
  const given = [options.x, options.y];
  const hasBoth = (roles: Role[]) =>
    roles.every((role, i) => given[i] !== undefined || bestColumns(table, role).length > 0);
  const named = given.map((name, i) =>
    name === undefined ? undefined : findColumn(table, PLANE_AXES[i], name),
  );
  const namedPlane = named.some((i) => i !== undefined && !namesAxis(table, i, `${LON}|${LAT}`));
  const roles = (namedPlane ? [PLANE_AXES, DEGREE_AXES] : [DEGREE_AXES, PLANE_AXES]).find(hasBoth);
  if (!roles) {
    const role = { what: 'pair of coordinates', flag: '--x and --y', names: [] };
    throw missingColumn(table, role, ', or give a map of regions with --regions');
  }
  const [x, y] = roles.map(
    (role, i) => named[i] ?? onlyColumn(table, role, bestColumns(table, role))!,
  );
  if (x === y) {
    throw new InputError(
      `x and y are both the column ${quote(table.columns[x])}. Set --x and --y.`,
    );
  }
  if (namesAxis(table, x, LAT) && namesAxis(table, y, LON)) {
    warnings.push(
      '--x names a latitude and --y a longitude. Exchange them, unless the names are wrong.',
    );
  }
  const areNamedDegrees = [x, y].every((column) => namesAxis(table, column, `${LON}|${LAT}`));
  return { x, y, areDegrees: areNamedDegrees || options.projection === 'equal-area' };
}

export function findCountColumn(table: TableHead, options: InputOptions): number | undefined {
  const role = options.regions === undefined ? COUNT : COUNT_IN_REGION;
  const column = findColumn(table, role, options.count);
  if (column === undefined && (options.cumulative || options.period))
    throw missingColumn(table, role);
  return column;
}

/** The unit of length that both names end with, such as `x_km`. */
export function unitInNames(table: TableHead, { x, y }: Coordinates): string | undefined {
  const [unitX, unitY] = [x, y].map((i) => /_(km|m|mi|ft)$/.exec(plainName(table.columns[i]))?.[1]);
  return unitX === unitY ? unitX : undefined;
}

export function describeColumns(table: TableHead, columns: EventColumns, reading?: string): string {
  const name = (column: number) => quote(table.columns[column]);
  const { coordinates, region, count, density } = columns;
  const [xRole, yRole] = coordinates?.areDegrees ? ['longitude', 'latitude'] : ['x', 'y'];
  const others = { [xRole]: coordinates?.x, [yRole]: coordinates?.y, region, count, density };
  const parts = Object.entries(others).flatMap(([role, column]) =>
    column === undefined ? [] : [`${role} ${name(column)}`],
  );
  const time = `time ${columns.time.map(name).join(' + ')}${reading ? ` (${reading})` : ''}`;
  return `Columns: ${[time, ...parts].join(', ')}.`;
}
