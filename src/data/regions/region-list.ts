// The regions that a table of events names, with their shapes, names and densities.
import { InputError } from '../../support/errors.js';
import { findColumn } from '../cells/columns.js';
import { DENSITY } from '../events/event-columns.js';
import type { InputOptions } from '../events/input-options.js';
import { bareText, isMissing, numberReader } from '../cells/numbers.js';
import { dropRecords, type Records } from '../events/records.js';
import { readTable } from '../table/read-table.js';
import type { LoadedTable } from '../table/table.js';
import { counted, quote, quoteList, type Remarks } from '../cells/wording.js';
import { keyInTable, tableOfMap, type RegionFiles } from './join.js';
import { groupByKey, plainKey, type KeyField, distinctKeys } from './keys.js';
import { LINK_KINDS, linksIn } from './links.js';
import { readMap, type MappedRegions, keepFeatures, type RegionMap } from './map.js';
import { findPeriodColumns } from './periods.js';
import { namesEverything } from '../counts/total-rows.js';
import { US_COUNTIES, currentCode, inEditionOf, namesNoCounty } from './us-counties.js';

/** A table with a row for each region, or for each region and period. */
export interface RegionTable {
  table: LoadedTable;
  /** For each region of the list, its rows. */
  rowsOfRegions: number[][];
  /** Those of the start and the stop. */
  periodColumns?: number[];
  /** Of its rows that belong to no region of the list. */
  otherKeys: string[];
}

export interface RegionList {
  keys: string[];
  mapped?: MappedRegions;
  regionTable?: RegionTable;
  /** The region table, and then the map's properties. */
  descriptions: RegionTable[];
}

export async function readRegionFiles(
  options: InputOptions,
  notes: string[],
): Promise<RegionFiles> {
  const { regions, regionTable, signal, encoding, decimal } = options;
  const map = await (regions === undefined
    ? readLinks(options, notes)
    : readMap(regions, notes, signal));
  const table =
    regionTable === undefined
      ? undefined
      : await readTable(regionTable, { signal, encoding, decimal });
  notes.push(...(table?.notes ?? []));
  return { map, table };
}

async function readLinks(options: InputOptions, notes: string[]): Promise<RegionMap | undefined> {
  const kind = LINK_KINDS.find((name) => options[name] !== undefined);
  if (!kind) return undefined;
  const { signal, encoding, decimal } = options;
  const table = await readTable(options[kind]!, { signal, encoding, decimal });
  notes.push(...table.notes);
  const { keys, links } = linksIn(table, kind, notes);
  const [shapes, fields] = [keys.map(() => []), [{ name: 'region', values: keys }]];
  return { name: table.name, shapes, fields, areDegrees: false, hash: table.hash(), links };
}

/** Rewrites the records' regions, from indices into `cells` to indices into the list returned. */
export function listRegions(
  records: Records,
  written: string[],
  { map, table }: RegionFiles,
  joined: KeyField | undefined,
  wantsCovariates: boolean,
  remarks: Remarks,
): RegionList {
  const areCounties = map?.name === US_COUNTIES;
  const cells = areCounties ? settleCounties(map, written, table, remarks) : written;
  const field = map?.fields.find(({ name }) => name === joined?.name) ?? joined;
  const source =
    map && field
      ? field.values
      : cells.filter((cell) => !isMissing(cell) || field?.values.includes(cell));
  const groups = groupByKey(source);
  const indexOf = new Map([...groups.keys()].map((key, i) => [key, i]));
  const keys = [...groups.values()].map(([first]) => bareText(source[first]));
  const indices = cells.map((cell) => indexOf.get(plainKey(cell)) ?? NaN);
  const unmatched = cells.filter((cell, i) => Number.isNaN(indices[i]) && !isMissing(cell));
  const isNoRegion = (cell: string) =>
    namesEverything(cell) || (areCounties && namesNoCounty(cell));
  const unknown = unmatched.filter((cell) => !isNoRegion(cell));
  if (unknown.length > 0) {
    throw new InputError(
      `${map?.name} lacks ${counted(unknown.length, 'region')} of the data: ${quoteList(unknown)}. ` +
        `Correct or remove those rows, or ${map?.links ? 'add them: one without links is paired with itself' : 'give a map that has them'}.`,
    );
  }
  if (unmatched.length > 0) {
    const { region } = records as Required<Records>;
    const isDropped = cells.map((cell) => unmatched.includes(cell));
    const reason = `of totals or of no one region, with ${quoteList(unmatched, 3)}`;
    dropRecords(records, (i) => isDropped[region[i]], reason, remarks.warnings);
  }
  records.region = records.region?.map((cell) => indices[cell]);
  const key =
    table && (map || !field ? keyInTable(table, { name: field?.name ?? '', values: keys }) : field);
  if (key && areCounties) key.values = withCurrentCodes(key.values);
  const regionTable = table && key && joinTable(table, key, keys);
  if (regionTable && (wantsCovariates || repeatsRegions(regionTable))) {
    regionTable.periodColumns = findPeriodColumns(table);
  }
  const descriptions = regionTable ? [regionTable] : [];
  if (!map || !field) return { keys, regionTable, descriptions };
  descriptions.push(joinTable(tableOfMap(map), field, keys));
  const shapes = [...groups.values()].map((features) => features.flatMap((i) => map.shapes[i]));
  return { keys, regionTable, descriptions, mapped: { map, keys, shapes } };
}

/** Fits the built-in map, in place, to the codes of the data, and returns those as the map has them. */
function settleCounties(
  map: RegionMap,
  cells: string[],
  table: LoadedTable | undefined,
  remarks: Remarks,
) {
  const [codes] = map.fields;
  const named = cells.length > 0 || !table ? cells : keyInTable(table, codes).values;
  keepFeatures(map, codes.values.map(inEditionOf(named, remarks.warnings)));
  const retired = cells.filter((cell) => currentCode(cell) !== cell);
  if (retired.length > 0) {
    const successors = quoteList(retired.map(currentCode));
    remarks.notes.push(`Read the former counties ${quoteList(retired)} as today's ${successors}.`);
  }
  return cells.map(currentCode);
}

/** A former county's row stands for its successor, unless that has a row of its own. */
function withCurrentCodes(codes: string[]): string[] {
  const listed = distinctKeys(codes);
  return codes.map((code) => (listed.has(plainKey(currentCode(code))) ? code : currentCode(code)));
}

function repeatsRegions({ rowsOfRegions }: RegionTable): boolean {
  return rowsOfRegions.some((rows) => rows.length > 1);
}

function joinTable(table: LoadedTable, key: KeyField, keys: string[]): RegionTable {
  const rowsOf = groupByKey(key.values);
  const plain = keys.map(plainKey);
  const rowsOfRegions = plain.map((own) => rowsOf.get(own) ?? []);
  for (const own of plain) rowsOf.delete(own);
  const otherKeys = Array.from(rowsOf.values(), ([first]) => bareText(key.values[first]));
  return { table, rowsOfRegions, otherKeys };
}

/** Each region's density, which those in `used` must have, or NaN; undefined if no file has densities. */
export function regionDensities(
  list: RegionList,
  used: Set<number>,
  notes: string[],
  given?: string,
): Float64Array | undefined {
  for (const { table, rowsOfRegions } of list.descriptions) {
    const column = findColumn(table, DENSITY, given);
    if (column === undefined) continue;
    const read = numberReader(table, column);
    const density = new Float64Array(list.keys.length).fill(NaN);
    for (const r of density.keys()) {
      const rows = rowsOfRegions[r].map((i) => table.rows[i]);
      // A fault in the row of a region without events must not stop a fit that does not need it.
      const usable = used.has(r) ? rows : rows.filter(({ cells }) => /\d/.test(cells[column]));
      const values = new Set(usable.map(({ cells, line }) => read(cells, line)));
      if (values.size > 1 && used.has(r)) {
        throw new InputError(
          `${table.name} gives region ${quote(list.keys[r])} several densities. Keep one, or give each its period in the columns "start" and "stop".`,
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
