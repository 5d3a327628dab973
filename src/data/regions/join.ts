// Which columns hold the regions' keys: in the events, the map and the region table.
import { InputError } from '../../support/errors.js';
import { missingColumn, namedColumn, plainName, type Role } from '../cells/columns.js';
import { isMissing } from '../cells/numbers.js';
import type { LoadedTable, TableHead } from '../table/table.js';
import { quote } from '../cells/wording.js';
import { distinctKeys, findJoin, plainKey, REGION_NAME, type Join, type KeyField } from './keys.js';
import type { RegionMap } from './map.js';
import { US_COUNTIES, RETIRED_CODES } from './us-counties.js';

/** The files that describe the regions. */
export interface RegionFiles {
  map?: RegionMap;
  table?: LoadedTable;
}

const REGION: Role = { what: 'region', flag: '--region', names: [REGION_NAME] };

function fieldsOfTable({ columns, rows }: LoadedTable): KeyField[] {
  return columns.map((name, i) => ({ name, values: rows.map((row) => row.cells[i]) }));
}

export function tableOfMap({ name, fields, shapes, hash }: RegionMap): LoadedTable {
  const rows = shapes.map((_, i) => ({
    cells: fields.map((field) => field.values[i]),
    line: i + 1,
  }));
  const sample = rows.map((row) => row.cells);
  const columns = fields.map((field) => field.name);
  return { name, columns, rows, sample, rowNoun: 'feature', notes: [], hash: () => hash };
}

/** The events' column of keys, and its field in the map or else in the region table. */
export function findRegionColumn(
  events: TableHead,
  files: RegionFiles,
  taken: number[],
  given?: string,
): Partial<Join> {
  const [columnName, fieldName] =
    given === undefined || events.columns.includes(given) ? [given] : given.split('=');
  const described = files.map ? tableOfMap(files.map) : files.table;
  const named = columnName === undefined ? undefined : namedColumn(events, columnName, REGION.flag);
  if (!described) return { column: named };
  const columns =
    named === undefined ? [...events.columns.keys()].filter((i) => !taken.includes(i)) : [named];
  if (columns.length === 0) throw missingColumn(events, REGION);
  let fields = fieldsOfTable(described);
  if (fieldName !== undefined) fields = [fields[namedColumn(described, fieldName, REGION.flag)]];
  // Hundreds of counties share their name with another.
  else if (described.name === US_COUNTIES) {
    fields = [{ name: 'id', values: [...fields[0].values, ...RETIRED_CODES] }];
  }
  return findJoin(events, columns, fields, described.name);
}

/**
 * For events with points of their own, which can do without a column of keys. Only one that is named
 * like a region's is used, since an event's `id` or `age` may match a key by chance.
 */
export function findRegionColumnOfPoints(
  events: TableHead,
  files: RegionFiles,
  taken: number[],
  given?: string,
): Partial<Join> {
  if (given !== undefined) return findRegionColumn(events, files, taken, given);
  const map = files.map!;
  const field = keyOfMap(map, files.table);
  const isNamed = (name: string) =>
    REGION_NAME.test(name) || (name === plainName(field.name) && !/^(id|name)$/.test(name));
  const columns = [...events.columns.keys()].filter(
    (i) => !taken.includes(i) && isNamed(plainName(events.columns[i])),
  );
  const keys = distinctKeys(field.values);
  const holdsKeys = (i: number) =>
    events.sample.filter((row) => keys.has(plainKey(row[i]))).length > events.sample.length / 2;
  const joining = columns.filter(holdsKeys);
  return joining.length > 0 ? findJoin(events, joining, [field], map.name) : { field };
}

/** The field that shares the most keys with the table; without one, the first to tell all apart. */
function keyOfMap(map: RegionMap, table?: LoadedTable): KeyField {
  const numbered = { name: 'feature', values: map.shapes.map((_, i) => String(i + 1)) };
  if (!table) {
    const isKey = ({ values }: KeyField) =>
      !values.some(isMissing) && distinctKeys(values).size === values.length;
    const keys = map.fields.filter(isKey);
    return keys.find(({ name }) => REGION_NAME.test(plainName(name))) ?? keys[0] ?? numbered;
  }
  const [best] = map.fields
    .map((field) => ({ ...bestKeyInTable(table, field), field }))
    .sort(byFitness);
  return best?.field ?? numbered;
}

type Fitness = { found: number; standing: number };
const byFitness = (a: Fitness, b: Fitness) => b.found - a.found || b.standing - a.standing;

/** The column of the region table that has the most of these keys. */
function bestKeyInTable(table: LoadedTable, keys: KeyField) {
  const wanted = distinctKeys(keys.values);
  const [best] = fieldsOfTable(table)
    .map((column) => {
      const found = [...distinctKeys(column.values)].filter((key) => wanted.has(key)).length;
      const name = plainName(column.name);
      const standing = 2 * Number(REGION_NAME.test(name)) + Number(name === plainName(keys.name));
      return { column, found, standing };
    })
    .sort(byFitness);
  return best;
}

export function keyInTable(table: LoadedTable, keys: KeyField): KeyField {
  const { column, found } = bestKeyInTable(table, keys);
  if (found > 0) return column;
  throw new InputError(
    `No column of ${table.name} has the regions' keys, such as ${quote(keys.values[0])}. Add one.`,
  );
}
