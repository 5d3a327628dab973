// A layer of points in an OGC GeoPackage, which is an SQLite database.
import { createHash } from 'node:crypto';
import { mkdtempDisposableSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { InputError, isInputError, messageOf } from '../../support/errors.js';
import { chooseTable } from './archive.js';
import { notPoints, tableOfPoints } from './fields.js';
import { readWhole, type Source, type Companions } from './source.js';
import type { RowSource } from './table.js';

type FeatureLayer = Record<'name' | 'shape' | 'type' | 'definition' | 'definition_12_063', string>;

const LAYERS = `
  SELECT table_name AS name, column_name AS shape, geometry_type_name AS type, systems.*
  FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys AS systems USING (srs_id)`;
/** By the three bits of the header's flags that tell what the envelope holds. */
const ENVELOPE_BYTES = [0, 32, 48, 48, 64];
const HEADER_BYTES = 8;
const EMPTY_FLAG = 0x10;
const [POINT, MULTIPOINT] = [1, 4];

/** Takes well-known binary. Types with a height or a measure are numbered from 1001 upwards. */
function pointInBinary(bytes: Buffer, place: () => string): number[] | undefined {
  const isLittleEndian = bytes[0] === 1;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const type = view.getUint32(1, isLittleEndian) % 1000;
  if (type === POINT) return [5, 13].map((at) => view.getFloat64(at, isLittleEndian));
  const parts = view.getUint32(5, isLittleEndian);
  if (type !== MULTIPOINT || parts > 1) throw notPoints(place(), 'more than a point');
  return parts === 0 ? undefined : pointInBinary(bytes.subarray(9), place);
}

function pointInBlob(blob: unknown, place: () => string): number[] | undefined {
  if (!(blob instanceof Uint8Array) || blob[3] & EMPTY_FLAG) return undefined;
  const start = HEADER_BYTES + ENVELOPE_BYTES[(blob[3] >> 1) & 7];
  return pointInBinary(Buffer.from(blob.subarray(start)), place);
}

function readLayer(
  database: DatabaseSync,
  file: string,
  notes: string[],
  wanted?: string,
): RowSource {
  const layers = database.prepare(LAYERS).all() as FeatureLayer[];
  const ofPoints = layers.filter(({ type }) => /^((MULTI)?POINT|GEOMETRY)$/i.test(type));
  if (ofPoints.length === 0) {
    throw new InputError(`${file} has no layer of points, which events must be.`);
  }
  const names = ofPoints.map(({ name }) => name);
  const layer = ofPoints[names.indexOf(chooseTable(file, names, wanted))];
  const { name, shape, definition } = layer;
  // A system that the older well-known text cannot express is given in the newer.
  const wkt = (definition === 'undefined' ? layer.definition_12_063 : definition) ?? '';
  const rows = database.prepare(`SELECT * FROM "${name.replaceAll('"', '""')}"`).all();
  const features = rows.map(({ [shape]: blob, ...properties }, i) => ({
    properties,
    point: pointInBlob(blob, () => `${file}, feature ${i + 1}`),
  }));
  return tableOfPoints(features, wkt, file, notes);
}

/** SQLite opens a copy, since it needs a file and a lock beside it, and the bytes may be piped. */
export async function readGeoPackage(
  source: Source,
  notes: string[],
  wanted: string | undefined,
  companions: Companions,
): Promise<RowSource> {
  const bytes = await readWhole(source);
  // While a GIS has the file open, the edits that it has saved are in this log.
  const log = companions(`${source.path}-wal`);
  using folder = mkdtempDisposableSync(join(tmpdir(), 'hawkes-'));
  try {
    const copy = join(folder.path, 'copy.gpkg');
    writeFileSync(copy, bytes);
    if (log) writeFileSync(`${copy}-wal`, log);
    // An identifier may be too long for a number.
    using database = new DatabaseSync(copy, { readBigInts: true });
    const rows = readLayer(database, source.name, notes, wanted);
    if (!log?.length) return rows;
    notes.push(`Read ${source.name} with the saved edits in the -wal file beside it.`);
    return { ...rows, hashOfParts: createHash('sha256').update(bytes).update(log).digest('hex') };
  } catch (error) {
    if (isInputError(error)) throw error;
    throw new InputError(
      `${source.name} is an SQLite database but no readable GeoPackage (${messageOf(error)}). ` +
        'Export the table as CSV.',
    );
  }
}
