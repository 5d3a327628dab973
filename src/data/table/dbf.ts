// The dBASE table of a Shapefile. The libraries overlook its deleted records and most code pages.
import iconv from 'iconv-lite';
import { InputError } from '../../support/errors.js';
import type { Fields } from './fields.js';
import { guessEncoding, unknownEncoding } from './text.js';

const HEADER = { records: 4, length: 8, recordLength: 10, language: 29 };
const FIELD = { size: 32, nameLength: 11, type: 11, length: 16 };
const [END_OF_FIELDS, DELETED] = [0x0d, 0x2a];

/** By the header's byte for the language. Writers put that of Western Europe on any text. */
const CODE_PAGES: Partial<Record<number, string>> = {
  0x13: '932',
  0x4d: '936',
  0x4e: '949',
  0x4f: '950',
  0x64: '852',
  0x65: '866',
  0xc8: '1250',
  0xc9: '1251',
};

/** A `.cpg` file may say `UTF-8`, `932`, `ANSI 1251` or `88592`. */
function encodingNamed(cpg = ''): string | undefined {
  const name = cpg
    .trim()
    .replace(/^(ANSI|OEM)\s*/i, '')
    .replace(/^8859-?/, 'ISO-8859-')
    .replace(/^65001$/, 'UTF-8');
  return name !== '' && iconv.encodingExists(name) ? name : undefined;
}

function valueOf(text: string, type: string): unknown {
  // A number that is missing or too long is written as stars.
  if (type === 'N' || type === 'F')
    return /\d/.test(text) ? Number(text.replace(',', '.')) : undefined;
  if (type === 'D') return /^0*$/.test(text) ? undefined : text.replace(/^(\d{4})(\d\d)/, '$1-$2-');
  return type === 'L' ? /^[yt]/i.test(text) : text;
}

/** Gives each record's fields, or undefined if it is marked as deleted. */
export async function readDbf(
  dbf: Buffer,
  name: string,
  notes: string[],
  { encoding: given, cpg }: { encoding?: string; cpg?: string },
): Promise<(Fields | undefined)[]> {
  const cutShort = () =>
    new InputError(`The .dbf of ${name} is cut short. Copy or download it again.`);
  if (dbf.length < FIELD.size) throw cutShort();
  const [start, size] = [HEADER.length, HEADER.recordLength].map((at) => dbf.readUInt16LE(at));
  const length = dbf.readUInt32LE(HEADER.records);
  if (size === 0 || dbf.length < start + length * size) throw cutShort();
  if (given !== undefined && !encodingNamed(given)) throw unknownEncoding(given);
  let encoding = encodingNamed(given ?? cpg);
  if (!encoding) {
    const guess = await guessEncoding(dbf.subarray(start));
    encoding = guess === 'utf-8' ? guess : (CODE_PAGES[dbf[HEADER.language]] ?? guess);
    if (encoding !== 'utf-8')
      notes.push(
        `The text of ${name} is not UTF-8: read as ${encoding} (--encoding sets another).`,
      );
  }
  const textAt = (at: number, bytes: number) =>
    iconv
      .decode(dbf.subarray(at, at + bytes), encoding)
      .replace(/\0.*/s, '')
      .trim();

  const fields: { key: string; type: string; offset: number; bytes: number }[] = [];
  // A record starts with its deletion flag.
  for (
    let at = FIELD.size, offset = 1;
    at < start - 1 && dbf[at] !== END_OF_FIELDS;
    at += FIELD.size
  ) {
    const [type, bytes] = [String.fromCharCode(dbf[at + FIELD.type]), dbf[at + FIELD.length]];
    fields.push({ key: textAt(at, FIELD.nameLength), type, offset, bytes });
    offset += bytes;
  }
  return Array.from({ length }, (_, i) => {
    const at = start + i * size;
    if (dbf[at] === DELETED) return undefined;
    return Object.fromEntries(
      fields.map(({ key, type, offset, bytes }) => [
        key,
        valueOf(textAt(at + offset, bytes), type),
      ]),
    );
  });
}
