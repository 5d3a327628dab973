// The points of a Shapefile, whose attributes and coordinate system are in files beside it.
import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import readShapefile from 'shpjs';
import { InputError, messageOf } from '../../support/errors.js';
import { axesOfDefinition } from '../space/coordinate-systems.js';
import { dayAt } from '../time/dates.js';
import { pointOf, tableOfRecords, withPoint, type Fields } from './fields.js';
import { readWhole, type Source } from './source.js';
import type { RowSource } from './table.js';

/** Gives the bytes of a file that goes with the `.shp`, if there is one. */
export type Companions = (path: string) => Buffer | undefined;

/** The package's types lack this form of its call. */
const readParts = readShapefile as unknown as (parts: {
  shp: Buffer;
  dbf: Buffer;
  cpg?: string;
}) => Promise<{ features: { geometry: unknown; properties: Fields }[] }>;

const SHP_HEADER_BYTES = 100;
/** Where the header gives the file's length, in words of two bytes. */
const SHP_WORDS_AT = 24;
const DBF_HEADER_LENGTH_AT = 8;

const onDisk: Companions = (path) => (existsSync(path) ? readFileSync(path) : undefined);

/** The library gives a date as midnight in the machine's zone, and an unknown one as 1899. */
function withPlainDates(properties: Fields): Fields {
  const plain = (date: Date) =>
    date.getFullYear() === 1899 && date.getMonth() === 10 && date.getDate() === 30
      ? undefined
      : new Date(dayAt(date.getFullYear(), date.getMonth() + 1, date.getDate()));
  return Object.fromEntries(
    Object.entries(properties).map(([key, value]) => [
      key,
      value instanceof Date ? plain(value) : value,
    ]),
  );
}

function assumedEncoding(dbf: Buffer, name: string, notes: string[]): string {
  if (isUtf8(dbf.subarray(dbf.readUInt16LE(DBF_HEADER_LENGTH_AT)))) return 'utf-8';
  notes.push(`The text of ${name} is not UTF-8: read as windows-1252 (--encoding sets another).`);
  return 'windows-1252';
}

export async function readShapefilePoints(
  source: Source,
  notes: string[],
  encoding?: string,
  companions = onDisk,
): Promise<RowSource> {
  const { name, path } = source;
  const beside = (ending: string) =>
    companions(path.replace(/\.shp$|$/i, ending)) ??
    companions(path.replace(/\.shp$|$/i, ending.toUpperCase()));
  const [dbf, prj, cpg] = ['.dbf', '.prj', '.cpg'].map(beside);
  if (!dbf) {
    throw new InputError(
      `${name} is a Shapefile without its .dbf file, which holds the times. Put it beside the .shp.`,
    );
  }
  const shp = await readWhole(source);
  if (shp.length < SHP_HEADER_BYTES || shp.length < 2 * shp.readUInt32BE(SHP_WORDS_AT)) {
    throw new InputError(`${name} is cut short. Copy or download it again.`);
  }
  const read = async () =>
    readParts({ shp, dbf, cpg: encoding ?? cpg?.toString() ?? assumedEncoding(dbf, name, notes) });
  const { features } = await read().catch((error: unknown) => {
    throw new InputError(
      `Cannot read ${name} as a Shapefile (${messageOf(error)}). Export it again.`,
    );
  });
  const axes = axesOfDefinition(prj?.toString() ?? '');
  const records = features.map(({ geometry, properties }, i) => {
    const point = pointOf(geometry, () => `${name}, feature ${i + 1}`);
    return withPoint(withPlainDates(properties), point, axes);
  });
  const hash = createHash('sha256')
    .update(shp)
    .update(dbf)
    .update(prj ?? '')
    .digest('hex');
  return { ...tableOfRecords(records, 'feature', axes), hashOfParts: hash };
}
