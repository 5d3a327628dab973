// GeoJSON points, arrays of objects, and JSON Lines.
import { InputError, messageOf } from '../../errors.js';
import { cellText, ROWS_IN_BATCH, type Row, type RowSource } from './table.js';

type JsonObject = Record<string, unknown>;

const RECORDS_FOR_COLUMNS = 1000;
const COORDINATE_NAME = /^(lon|lng|long|longitude|lat|latitude)$/i;
const STRING_OR_NAN = /("[^"\\]*(?:\\.[^"\\]*)*")|\bNaN\b/g;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Python writes a missing number as a bare NaN, which JSON does not have. */
function withNulls(text: string): string {
  if (!text.includes('NaN')) return text;
  return text.replace(STRING_OR_NAN, (_, string?: string) => string ?? 'null');
}

export function parseJson(text: string, place: string): unknown {
  try {
    return JSON.parse(withNulls(text));
  } catch (error) {
    const reason = messageOf(error).replace(/\s+/g, ' ');
    throw new InputError(`${place} is not valid JSON (${reason}). Correct it, or export it again.`);
  }
}

/** GeoJSON is in degrees, unless it names another system in the manner of its 2008 version. */
export function declaresPlane(json: JsonObject): boolean {
  return isObject(json.crs) && !/CRS:?84|\b4[0-9]{3}\b/i.test(JSON.stringify(json.crs));
}

function fieldsOf(record: unknown, place: () => string, planar = false): JsonObject {
  if (!isObject(record)) throw new InputError(`${place()}: expected an object with named values.`);
  if (!('geometry' in record && 'properties' in record)) return record;
  const properties = isObject(record.properties) ? record.properties : {};
  const { geometry } = record;
  if (!isObject(geometry)) return properties;
  const { type, coordinates } = geometry;
  const isLonePoint = type === 'MultiPoint' && Array.isArray(coordinates) && coordinates.length < 2;
  if ((type !== 'Point' && !isLonePoint) || !Array.isArray(coordinates)) {
    throw new InputError(
      `${place()}: the geometry is ${cellText(type)}, but events must be points. ` +
        'Give polygons with --regions.',
    );
  }
  const point: unknown = isLonePoint ? coordinates[0] : coordinates;
  const [x, y] = Array.isArray(point) ? (point as unknown[]) : [];
  if (planar) return { ...properties, x, y };
  // The geometry outranks copies of it among the properties.
  const others = Object.entries(properties).filter(([key]) => !COORDINATE_NAME.test(key));
  return { ...Object.fromEntries(others), longitude: x, latitude: y };
}

function columnsOf(records: JsonObject[]): string[] {
  const names = new Set<string>();
  for (const record of records) for (const key of Object.keys(record)) names.add(key);
  return [...names];
}

function rowOf(record: JsonObject, columns: string[], line: number): Row {
  return { cells: columns.map((column) => cellText(record[column])), line };
}

function tableOfRecords(records: JsonObject[], rowNoun: string): RowSource {
  const columns = columnsOf(records);
  function* batches(): Generator<Row[]> {
    for (let first = 0; first < records.length; first += ROWS_IN_BATCH) {
      const batch = records.slice(first, first + ROWS_IN_BATCH);
      yield batch.map((record, i) => rowOf(record, columns, first + i + 1));
    }
  }
  return { columns, batches: batches(), rowNoun };
}

function recordsIn(json: unknown, name: string): unknown[] {
  if (Array.isArray(json)) return json;
  if (isObject(json)) {
    if (Array.isArray(json.features)) return json.features;
    if (json.type === 'Topology') throw new InputError(`${name} is a map. Give it with --regions.`);
    const lists = Object.values(json).filter((v) => Array.isArray(v) && isObject(v[0]));
    return lists.length === 1 ? (lists[0] as unknown[]) : [json];
  }
  throw new InputError(`${name} must hold an array of objects, or GeoJSON points.`);
}

export function readJson(text: string, name: string): RowSource {
  const json = parseJson(text, name);
  const rowNoun = isObject(json) && json.features ? 'feature' : 'record';
  const planar = isObject(json) && declaresPlane(json);
  const records = recordsIn(json, name).map((record, i) =>
    fieldsOf(record, () => `${name}, ${rowNoun} ${i + 1}`, planar),
  );
  return tableOfRecords(records, rowNoun);
}

export async function readJsonLines(lines: AsyncGenerator<string[]>, name: string) {
  let count = 0;
  const parse = (batch: string[]) =>
    batch.flatMap((text) => {
      const line = ++count;
      const place = `${name}, line ${line}`;
      if (text.trim() === '') return [];
      return [{ fields: fieldsOf(parseJson(text, place), () => place), line }];
    });
  let head: ReturnType<typeof parse> = [];
  while (head.length < RECORDS_FOR_COLUMNS) {
    const next = await lines.next();
    if (next.done) break;
    head = head.concat(parse(next.value));
  }
  const columns = columnsOf(head.map((record) => record.fields));
  const rowsOf = (records: typeof head) => records.map((r) => rowOf(r.fields, columns, r.line));
  async function* batches(): AsyncGenerator<Row[]> {
    yield rowsOf(head);
    for await (const batch of lines) yield rowsOf(parse(batch));
  }
  return { columns, batches: batches(), rowNoun: 'line' } satisfies RowSource;
}
