// GeoJSON points, arrays of objects, JSON Lines and JSON text sequences.
import { InputError, messageOf } from '../../support/errors.js';
import { axesOfGeoJson } from '../space/coordinate-systems.js';
import { columnsOf, isObject, pointOf, rowOf, tableOfRecords, withPoint } from './fields.js';
import type { Fields } from './fields.js';
import type { Row, RowSource } from './table.js';

const RECORDS_FOR_COLUMNS = 1000;
const STRING_OR_NAN = /("[^"\\]*(?:\\.[^"\\]*)*")|\bNaN\b/g;
export const RECORD_SEPARATOR = '\x1e';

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

/** A plain record has no point. */
function partsOf(record: unknown, place: () => string): { properties: Fields; point?: number[] } {
  if (!isObject(record)) throw new InputError(`${place()}: expected an object with named values.`);
  if (!('geometry' in record && 'properties' in record)) return { properties: record };
  const properties = isObject(record.properties) ? record.properties : {};
  return { properties, point: pointOf(record.geometry, place) };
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
  const parts = recordsIn(json, name).map((record, i) =>
    partsOf(record, () => `${name}, ${rowNoun} ${i + 1}`),
  );
  const points = parts.map(({ point }) => point).filter((point) => point !== undefined);
  const axes = axesOfGeoJson(isObject(json) ? json.crs : undefined, points);
  const records = parts.map(({ properties, point }) => withPoint(properties, point, axes));
  return tableOfRecords(records, rowNoun, axes);
}

/** Puts each text of a sequence (RFC 7464), which may span several lines, on a line of its own. */
export async function* sequenceAsLines(pieces: AsyncIterable<string>): AsyncGenerator<string> {
  let isFirst = true;
  for await (const piece of pieces) {
    const text = isFirst ? piece.replace(RECORD_SEPARATOR, '') : piece;
    isFirst = false;
    yield text.replace(/[\r\n]/g, ' ').replaceAll(RECORD_SEPARATOR, '\n');
  }
}

export async function readJsonLines(lines: AsyncGenerator<string[]>, name: string, noun = 'line') {
  let count = 0;
  const parse = (batch: string[]) =>
    batch.flatMap((text) => {
      const line = ++count;
      const place = `${name}, ${noun} ${line}`;
      if (text.trim() === '') return [];
      const { properties, point } = partsOf(parseJson(text, place), () => place);
      return [{ fields: withPoint(properties, point, { areDegrees: true }), line }];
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
  return { columns, batches: batches(), rowNoun: noun } satisfies RowSource;
}
