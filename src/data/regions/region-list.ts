// The regions that a table of events names, with their shapes, names and densities.
import { InputError } from '../../errors.js';
import { findColumn, missingColumn, namedColumn, plainName, type Role } from '../columns.js';
import type { EventRegions } from '../dataset.js';
import { DENSITY } from '../event-columns.js';
import type { InputOptions } from '../input-options.js';
import { bareText, isMissing, numberReader } from '../numbers.js';
import type { Records } from '../records.js';
import { readTable } from '../table/read-table.js';
import type { LoadedTable, TableHead } from '../table/table.js';
import { counted, quote, quoteList } from '../wording.js';
import { findJoin, groupByKey, plainKey, REGION_NAME, type Join, type KeyField } from './keys.js';
import { readMap, US_COUNTIES, type RegionMap } from './map.js';
import type { MappedRegions } from './region-space.js';

/** The files that describe the regions. */
export interface RegionFiles {
  map?: RegionMap;
  table?: LoadedTable;
}

export interface RegionList {
  keys: string[];
  mapped?: MappedRegions;
  /** Tables with a row for each region, the best first, and the field that holds its key. */
  descriptions: { table: LoadedTable; key: KeyField }[];
}

const REGION: Role = { what: 'region', flag: '--region', names: [REGION_NAME] };

export async function readRegionFiles(
  options: InputOptions,
  notes: string[],
): Promise<RegionFiles> {
  const { regions, regionTable, signal, encoding, decimal } = options;
  const map = regions === undefined ? undefined : await readMap(regions, notes, signal);
  const table =
    regionTable === undefined
      ? undefined
      : await readTable(regionTable, { signal, encoding, decimal });
  notes.push(...(table?.notes ?? []));
  return { map, table };
}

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
  else if (described.name === US_COUNTIES) fields = fields.filter((field) => field.name === 'id');
  return findJoin(events, columns, fields, described.name);
}

/** Rewrites the records' regions, from indices into `cells` to indices into the list returned. */
export function listRegions(
  records: Records,
  cells: string[],
  { map, table }: RegionFiles,
  field?: KeyField,
): RegionList {
  const source =
    map && field
      ? field.values
      : cells.filter((cell) => !isMissing(cell) || field?.values.includes(cell));
  const groups = groupByKey(source);
  const indexOf = new Map([...groups.keys()].map((key, i) => [key, i]));
  const keys = [...groups.values()].map(([first]) => bareText(source[first]));
  const indices = cells.map((cell) => indexOf.get(plainKey(cell)) ?? NaN);
  const unknown = cells.filter((cell, i) => Number.isNaN(indices[i]) && !isMissing(cell));
  if (unknown.length > 0) {
    throw new InputError(
      `${map?.name} lacks ${counted(unknown.length, 'region')} of the data: ${quoteList(unknown)}. ` +
        'Correct or remove those rows, or give a map that has them.',
    );
  }
  records.region = records.region?.map((cell) => indices[cell]);
  const descriptions: RegionList['descriptions'] = [];
  if (table) descriptions.push({ table, key: map || !field ? keyInTable(table, keys) : field });
  if (!map || !field) return { keys, descriptions };
  descriptions.push({ table: tableOfMap(map), key: field });
  const shapes = [...groups.values()].map((features) => features.flatMap((i) => map.shapes[i]));
  return { keys, descriptions, mapped: { map, keys, shapes } };
}

/** The column of the region table that has the most of the map's keys. */
function keyInTable(table: LoadedTable, keys: string[]): KeyField {
  const wanted = new Set(keys.map(plainKey));
  const [best] = fieldsOfTable(table)
    .map((field) => {
      const found = new Set(field.values.map(plainKey).filter((key) => wanted.has(key))).size;
      return { field, found, named: Number(REGION_NAME.test(plainName(field.name))) };
    })
    .sort((a, b) => b.found - a.found || b.named - a.named);
  if (best.found > 0) return best.field;
  throw new InputError(
    `No column of ${table.name} has the regions' keys, such as ${quote(keys[0])}. Add one.`,
  );
}

/** Each region's density, which those in `used` must have, or NaN; undefined if no file has densities. */
export function regionDensities(
  list: RegionList,
  used: Set<number>,
  notes: string[],
  given?: string,
): Float64Array | undefined {
  for (const { table, key } of list.descriptions) {
    const column = findColumn(table, DENSITY, given);
    if (column === undefined) continue;
    const read = numberReader(table, column);
    const rowsOf = groupByKey(key.values);
    const density = new Float64Array(list.keys.length).fill(NaN);
    for (const r of density.keys()) {
      const rows = (rowsOf.get(plainKey(list.keys[r])) ?? []).map((i) => table.rows[i]);
      // A fault in the row of a region without events must not stop a fit that does not need it.
      const usable = used.has(r) ? rows : rows.filter(({ cells }) => /\d/.test(cells[column]));
      const values = new Set(usable.map(({ cells, line }) => read(cells, line)));
      if (values.size > 1 && used.has(r)) {
        throw new InputError(
          `${table.name} gives region ${quote(list.keys[r])} several densities. Keep one.`,
        );
      }
      density[r] = [...values][0] ?? NaN;
    }
    const lacking = [...used].filter((r) => !(density[r] > 0)).map((r) => list.keys[r]);
    if (lacking.length > 0) {
      throw new InputError(
        `${table.name} has no positive density for ${counted(lacking.length, 'region')}: ` +
          `${quoteList(lacking)}. Add it, or leave such regions out with --bbox.`,
      );
    }
    notes.push(`Densities: ${quote(table.columns[column])} of ${table.name}.`);
    return density;
  }
  return undefined;
}

function regionNames({ descriptions }: RegionList, keys: string[]): string[] | undefined {
  for (const { table, key } of descriptions) {
    const plain = table.columns.map(plainName);
    const column = [/^name$/, /(^|_)name/]
      .map((name) => plain.findIndex((text) => name.test(text)))
      .find((i) => i >= 0);
    if (column === undefined) continue;
    const rowsOf = groupByKey(key.values);
    return keys.map(
      (text) => table.rows[rowsOf.get(plainKey(text))?.[0] ?? -1]?.cells[column].trim() || text,
    );
  }
  return undefined;
}

/** Lists only the regions that have events, given each event's index into the whole list. */
export function regionsOfEvents(
  list: RegionList,
  regionOf: Uint32Array,
  densities?: Float64Array,
): EventRegions {
  const used = [...new Set(regionOf)].sort((a, b) => a - b);
  const position = new Uint32Array(list.keys.length);
  used.forEach((r, i) => (position[r] = i));
  const keys = used.map((r) => list.keys[r]);
  const names = regionNames(list, keys);
  return {
    keys,
    ...(names && { names }),
    ...(densities && { density: Float64Array.from(used, (r) => densities[r]) }),
    ofEvent: regionOf.map((r) => position[r]),
  };
}
