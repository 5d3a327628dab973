// Makes the files that the readers' tests read.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { crc32 } from 'node:zlib';

const folder = mkdtempSync(join(tmpdir(), 'hawkes-data-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
let files = 0;

/** Writes text or bytes, or anything else as JSON, and returns the path. It has no extension. */
export function file(content) {
  const path = join(folder, `file-${++files}`);
  const isRaw = typeof content === 'string' || Buffer.isBuffer(content);
  writeFileSync(path, isRaw ? content : JSON.stringify(content));
  return path;
}

export function fixture(path) {
  return fileURLToPath(new URL(`fixtures/${path}`, import.meta.url));
}

/** The ISO date so many days after 1 March 2021, a Monday. */
export function day(offset) {
  return new Date(Date.UTC(2021, 2, 1 + offset)).toISOString().slice(0, 10);
}

/** Writes a table. `rowsAt(i)` gives a line, several or none. */
export function table(header, length, rowsAt) {
  const rows = Array.from({ length }, (_, i) => rowsAt(i)).flat();
  return file(`${[header, ...rows.filter(Boolean)].join('\n')}\n`);
}

/** The time of a dataset's event, in ISO form to the second. */
export function instantOf({ events, timeOrigin }, index) {
  const time = Date.parse(timeOrigin) + Math.round(events.t.at(index) * 86_400_000);
  return new Date(time).toISOString().slice(0, 19);
}

export function refuses(t, promise, message, what = String(message)) {
  return t.rejects(promise, { name: 'InputError', message }, what);
}

/** Little-endian fields, each given as [bytes, value]. */
function fields(...sized) {
  return Buffer.concat(
    sized.map(([bytes, value]) => {
      const field = Buffer.alloc(bytes);
      field.writeUIntLE(value, 0, bytes);
      return field;
    }),
  );
}

/** An archive without compression. `claimedSize` makes its directory overstate each entry. */
export function zip(entries, claimedSize) {
  const [bodies, directory] = [[], []];
  let offset = 0;
  for (const [path, content] of Object.entries(entries)) {
    const [name, data] = [Buffer.from(path), Buffer.from(content)];
    const common = fields(
      [2, 20],
      [4, 0],
      [4, 0],
      [4, crc32(data)],
      [4, data.length],
      [4, claimedSize ?? data.length],
      [2, name.length],
      [2, 0],
    );
    bodies.push(Buffer.concat([fields([4, 0x04034b50]), common, name, data]));
    directory.push(
      Buffer.concat([
        fields([4, 0x02014b50], [2, 20]),
        common,
        fields([6, 0], [4, 0], [4, offset]),
        name,
      ]),
    );
    offset += bodies.at(-1).length;
  }
  const listing = Buffer.concat(directory);
  const count = [2, bodies.length];
  const end = fields(
    [4, 0x06054b50],
    [4, 0],
    count,
    count,
    [4, listing.length],
    [4, offset],
    [2, 0],
  );
  return Buffer.concat([...bodies, listing, end]);
}

/** A workbook from `{ sheetName: rows }`. A cell `{ serial }` is formatted as a date. */
export function workbook(sheets) {
  const schema = 'http://schemas.openxmlformats.org';
  const main = `xmlns="${schema}/spreadsheetml/2006/main"`;
  const relations = `${schema}/officeDocument/2006/relationships`;
  const cell = (value, place) => {
    if (typeof value === 'string')
      return `<c r="${place}" t="inlineStr"><is><t>${value}</t></is></c>`;
    return `<c r="${place}" s="${value.serial ? 1 : 0}"><v>${value.serial ?? value}</v></c>`;
  };
  const row = (cells, r) =>
    `<row r="${r + 1}">${cells.map((value, c) => cell(value, 'ABCDEF'[c] + (r + 1))).join('')}</row>`;
  const names = Object.keys(sheets);
  const listed = names.map((name, i) => `<sheet name="${name}" sheetId="${i + 1}" r:id="r${i}"/>`);
  const links = names.map(
    (_, i) =>
      `<Relationship Id="r${i}" Type="${relations}/worksheet" Target="worksheets/s${i}.xml"/>`,
  );
  links.push(`<Relationship Id="styles" Type="${relations}/styles" Target="styles.xml"/>`);
  return zip({
    'xl/workbook.xml': `<workbook ${main} xmlns:r="${relations}"><sheets>${listed.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${links.join('')}</Relationships>`,
    'xl/styles.xml': `<styleSheet ${main}><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>`,
    ...Object.fromEntries(
      names.map((name, i) => [
        `xl/worksheets/s${i}.xml`,
        `<worksheet ${main}><sheetData>${sheets[name].map(row).join('')}</sheetData></worksheet>`,
      ]),
    ),
  });
}

/** A zipped Shapefile from `{ key: clockwiseRing }`, with the keys in the field GEOID. */
export function shapefile(rings, projection) {
  const records = Object.values(rings).map((ring, i) => {
    const record = Buffer.alloc(56 + 16 * ring.length);
    record.writeInt32BE(i + 1, 0);
    record.writeInt32BE((record.length - 8) / 2, 4);
    record.writeInt32LE(5, 8);
    record.writeInt32LE(1, 44);
    record.writeInt32LE(ring.length, 48);
    ring.flat().forEach((value, k) => record.writeDoubleLE(value, 56 + 8 * k));
    return record;
  });
  const shp = Buffer.concat([Buffer.alloc(100), ...records]);
  shp.writeInt32BE(9994, 0);
  shp.writeInt32BE(shp.length / 2, 24);
  shp.writeInt32LE(1000, 28);
  shp.writeInt32LE(5, 32);
  const keys = Object.keys(rings);
  const header = Buffer.alloc(65);
  fields([4, 3], [4, keys.length], [2, 65], [2, 9]).copy(header);
  header.write('GEOID', 32);
  header.write('C', 43);
  [header[48], header[64]] = [8, 0x0d];
  const dbf = Buffer.concat([header, Buffer.from(keys.map((key) => ` ${key.padEnd(8)}`).join(''))]);
  return zip({ 'map.shp': shp, 'map.dbf': dbf, 'map.prj': projection });
}
