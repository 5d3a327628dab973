// Tells a file's format by its bytes, and hands it to that format's reader.
import { InputError } from '../../support/errors.js';
import { readJson, readJsonLines, RECORD_SEPARATOR, sequenceAsLines } from './json.js';
import { entrySource, startsWith, type Source, onDisk } from './source.js';
import type { RowSource, TableOptions } from './table.js';
import { decode, joinText, markedEncoding, splitLines } from './text.js';

const ZIP = 'PK\x03\x04';
const SHAPEFILE = '\0\0\x27\x0a';

const UNREAD_FORMATS = [
  ['\xd0\xcf\x11\xe0', 'an old or encrypted Excel workbook. Save it as xlsx or CSV'],
  ['\xfd7zXZ', 'compressed with xz. Unpack it, or use gzip'],
  ['\x28\xb5\x2f\xfd', 'compressed with zstd. Unpack it, or use gzip'],
  ['BZh9', 'compressed with bzip2. Unpack it, or use gzip'],
  ['%PDF', 'a PDF document. Export the table as CSV'],
];

/** Text may have a stray control character, but not one in fifty. */
function isBinary(head: Buffer): boolean {
  const start = head.subarray(0, 4096);
  const controls = start.filter((byte) => byte < 9 || (byte > 13 && byte < 26)).length;
  return controls > 1 + start.length / 50;
}

export async function readFormat(
  source: Source,
  notes: string[],
  options: TableOptions,
  companions = onDisk,
): Promise<RowSource> {
  const { head, name } = source;
  if (startsWith(head, ZIP)) return readArchive(source, notes, options, companions !== onDisk);
  if (startsWith(head, 'PAR1\x15')) return (await import('./parquet.js')).readParquet(source);
  if (startsWith(head, SHAPEFILE)) {
    return (await import('./shapefile.js')).readShapefilePoints(
      source,
      notes,
      options.encoding,
      companions,
    );
  }
  if (startsWith(head, 'SQLite format 3\0')) {
    return (await import('./geopackage.js')).readGeoPackage(
      source,
      notes,
      options.sheet,
      companions,
    );
  }
  const unread = UNREAD_FORMATS.find(([signature]) => startsWith(head, signature));
  if (unread) throw new InputError(`${name} is ${unread[1]}.`);
  if (!markedEncoding(head) && isBinary(head)) {
    throw new InputError(`${name} is not text, nor a known format. Export the table as CSV.`);
  }
  return readText(source, notes, options);
}

async function readArchive(
  source: Source,
  notes: string[],
  options: TableOptions,
  isUnpacked: boolean,
): Promise<RowSource> {
  const { name } = source;
  const { chooseTable, companionsIn, openArchive, tablesIn, WORKBOOK_PART } =
    await import('./archive.js');
  const archive = await openArchive(source);
  const { paths } = archive;
  if (paths.includes(WORKBOOK_PART)) {
    return (await import('./workbook.js')).readSheet(archive, name, notes, options.sheet);
  }
  if (paths.includes('mimetype') || paths.includes('[Content_Types].xml')) {
    throw new InputError(`${name} is an office document but not xlsx. Save it as xlsx or CSV.`);
  }
  if (isUnpacked) throw new InputError(`${name} is an archive within an archive. Unpack it.`);
  const tables = tablesIn(archive);
  const path = chooseTable(name, tables, options.sheet);
  notes.push(`Read ${path} from the archive ${name}.`);
  const entry = await entrySource(source, path, archive.unpack(path), options.signal);
  const sheet = tables.length > 1 ? undefined : options.sheet;
  return readFormat(entry, notes, { ...options, sheet }, companionsIn(archive));
}

async function readText(source: Source, notes: string[], options: TableOptions) {
  const { head, name } = source;
  // Without its zero bytes and byte-order mark, the start of any encoding reads as ASCII.
  const start = head
    .toString('latin1')
    .replaceAll('\0', '')
    .replace(/^[\s\x80-\xff]+/, '');
  const text = decode(source, notes, options.encoding);
  if (start.startsWith('<') && /<(\w+:)?quakeml[\s>]/.test(start)) {
    return (await import('./quakeml.js')).readQuakeMl(text, name, notes);
  }
  if (/^<(!doctype|html|\?xml)/i.test(start)) {
    throw new InputError(
      `${name} is a web page or XML, but not QuakeML. Download the data as CSV.`,
    );
  }
  if (/^.*\d{4}\/\d\d\/\d\d.*[\r\n]+.*[\r\n]+CENTROID:/.test(start)) {
    return (await import('./ndk.js')).readNdk(splitLines(text, name), name);
  }
  if (start.startsWith(RECORD_SEPARATOR)) {
    return readJsonLines(splitLines(sequenceAsLines(text), name), name, 'record');
  }
  if (/^\{.*\}\s*[\r\n]\s*\{/.test(start)) return readJsonLines(splitLines(text, name), name);
  if (/^(\{\s*["}]|\[\s*[[{\]])/.test(start)) return readJson(await joinText(text, name), name);
  return (await import('./delimited.js')).readDelimited(splitLines(text, name), name, notes);
}
