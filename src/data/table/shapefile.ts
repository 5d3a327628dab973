// A Shapefile, whose attributes and coordinate system are in files beside it.
import { createHash } from 'node:crypto';
import shpjs from 'shpjs';
import { InputError, messageOf } from '../../support/errors.js';
import { counted } from '../cells/wording.js';
import { readDbf } from './dbf.js';
import { pointOf, tableOfPoints } from './fields.js';
import { readWhole, type Companions, type Source } from './source.js';
import type { RowSource } from './table.js';

/** The package's types lack this form of its call. */
const readShapes = shpjs as unknown as (parts: {
  shp: Buffer;
}) => Promise<{ features: { geometry: unknown }[] }>;

const SHP_HEADER_BYTES = 100;
/** Where the header gives the file's length, in words of two bytes. */
const SHP_WORDS_AT = 24;

/** Gives GeoJSON features in the file's own coordinates, and the definition of those. */
export async function readShapefile(
  source: Source,
  notes: string[],
  encoding: string | undefined,
  companions: Companions,
) {
  const { name, path } = source;
  const beside = (ending: string) =>
    companions(path.replace(/\.shp$|$/i, ending)) ??
    companions(path.replace(/\.shp$|$/i, ending.toUpperCase()));
  const [dbf, prj, cpg] = ['.dbf', '.prj', '.cpg'].map(beside);
  const shp = await readWhole(source);
  if (shp.length < SHP_HEADER_BYTES || shp.length < 2 * shp.readUInt32BE(SHP_WORDS_AT)) {
    throw new InputError(`${name} is cut short. Copy or download it again.`);
  }
  const shapes = await readShapes({ shp }).catch((error: unknown) => {
    throw new InputError(
      `Cannot read ${name} as a Shapefile (${messageOf(error)}). Export it again.`,
    );
  });
  const records = dbf && (await readDbf(dbf, name, notes, { encoding, cpg: cpg?.toString() }));
  const features = shapes.features.flatMap(({ geometry }, i) => {
    const properties = records && i < records.length ? records[i] : {};
    return properties ? [{ geometry, properties }] : [];
  });
  const deleted = shapes.features.length - features.length;
  if (deleted > 0)
    notes.push(`Skipped ${counted(deleted, 'record')} of ${name} marked as deleted.`);
  const hash = createHash('sha256')
    .update(shp)
    .update(dbf ?? '')
    .update(prj ?? '')
    .digest('hex');
  return { features, wkt: prj?.toString(), hasTable: dbf !== undefined, hash };
}

export async function readShapefilePoints(
  source: Source,
  notes: string[],
  encoding: string | undefined,
  companions: Companions,
): Promise<RowSource> {
  const { name } = source;
  const {
    features,
    wkt = '',
    hasTable,
    hash,
  } = await readShapefile(source, notes, encoding, companions);
  if (!hasTable) {
    throw new InputError(
      `${name} is a Shapefile without its .dbf file, which holds the times. Put it beside the .shp.`,
    );
  }
  const points = features.map(({ geometry, properties }, i) => ({
    properties,
    point: pointOf(geometry, () => `${name}, feature ${i + 1}`),
  }));
  return { ...tableOfPoints(points, wkt, name, notes), hashOfParts: hash };
}
