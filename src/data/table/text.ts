// Bytes to lines of text, whatever the encoding and the line ends.
import { isAscii } from 'node:buffer';
import { InputError } from '../../support/errors.js';
import { LONGEST_LINE, MOST_LINES, MOST_WHOLE_BYTES, overLimit } from './limits.js';
import { quote } from '../cells/wording.js';
import { startsWith, tooLargeToHold, type Source } from './source.js';
import { Utf8Decoder } from './utf8.js';

interface Decoder {
  write(bytes: Buffer): string;
  end(): string | undefined;
}

const BYTE_ORDER_MARKS = [
  ['\xff\xfe\0\0', 'utf-32le'],
  ['\0\0\xfe\xff', 'utf-32be'],
  ['\xff\xfe', 'utf-16le'],
  ['\xfe\xff', 'utf-16be'],
  ['\xef\xbb\xbf', 'utf-8'],
];
/** Below this, chardet is guessing from a few accents, and Western European is likelier. */
const LEAST_CONFIDENCE = 50;
/** Decoders give one of these for a byte that is no character of their encoding. */
const UNREADABLE = /[\x80-\x9f\ufffd]/g;

/** The encoding shown by a byte-order mark, or by the zero bytes of UTF-16. */
export function markedEncoding(head: Buffer): string | undefined {
  const marked = BYTE_ORDER_MARKS.find(([mark]) => startsWith(head, mark));
  if (marked) return marked[1];
  const start = head.subarray(0, 256);
  const zeros = [0, 0];
  start.forEach((byte, i) => (zeros[i % 2] += byte === 0 ? 1 : 0));
  if (zeros[1] > start.length / 4 && zeros[0] < start.length / 16) return 'utf-16le';
  if (zeros[0] > start.length / 4 && zeros[1] < start.length / 16) return 'utf-16be';
  return undefined;
}

/** A stray byte, or a character cut by the end of the piece, leaves text UTF-8. */
function isMostlyUtf8(bytes: Buffer): boolean {
  const text = new TextDecoder().decode(bytes, { stream: true });
  const invalid = text.split('\ufffd').length - 1;
  return invalid <= (text.match(/[\x80-\ufffc]/g)?.length ?? 0) / 2;
}

export async function guessEncoding(bytes: Buffer): Promise<string> {
  if (isMostlyUtf8(bytes)) return 'utf-8';
  const [chardet, iconv] = await Promise.all([import('chardet'), import('iconv-lite')]);
  // Digits and separators say nothing of the language, and would drown what does.
  const words = bytes
    .toString('latin1')
    .split(/[^@-\xff]+/)
    .filter((word) => /[\x80-\xff]/.test(word));
  const [best] = chardet.analyse(Buffer.from(words.join(' '), 'latin1'));
  const accentsOnly = words.filter((word) => /[a-z]{2}/i.test(word)).length > words.length / 2;
  const trusted = best && (best.confidence >= LEAST_CONFIDENCE || !accentsOnly);
  const usable = trusted && !/^(UTF|ISO-8859-1$)/.test(best.name);
  return usable && iconv.default.encodingExists(best.name) ? best.name : 'windows-1252';
}

export function unknownEncoding(encoding: string): InputError {
  return new InputError(`Unknown encoding "${encoding}". Use a name such as windows-1250.`);
}

async function openDecoder(encoding: string, name: string, notes: string[]): Promise<Decoder> {
  if (/^utf[-_ ]?8$/i.test(encoding)) return new Utf8Decoder(name, notes);
  const { default: iconv } = await import('iconv-lite');
  const known: boolean = iconv.encodingExists(encoding);
  if (!known) throw unknownEncoding(encoding);
  return iconv.getDecoder(encoding);
}

/** The encoding is left open until the first byte that is not ASCII, which may come late. */
export async function* decode(source: Source, notes: string[], given?: string) {
  const known = markedEncoding(source.head) ?? given;
  let decoder = known === undefined ? undefined : await openDecoder(known, source.name, notes);
  const checked = lossCheck(source.name, notes);
  for await (const chunk of source.chunks) {
    if (!decoder && !isAscii(chunk)) {
      const encoding = await guessEncoding(chunk);
      if (encoding !== 'utf-8') {
        notes.push(`${source.name} is not UTF-8: read as ${encoding} (--encoding sets another).`);
      }
      decoder = await openDecoder(encoding, source.name, notes);
    }
    yield decoder ? checked(decoder.write(chunk)) : chunk.toString('latin1');
  }
  yield checked(decoder?.end() ?? '');
}

/** Passes text on, and notes the first character that no decoder could read, now or earlier. */
function lossCheck(name: string, notes: string[]): (text: string) => string {
  let isNoted = false;
  return (text) => {
    if (isNoted || text.search(UNREADABLE) < 0) return text;
    isNoted = true;
    const [example] = /.{0,20}\ufffd.{0,20}/.exec(text.replace(UNREADABLE, '\ufffd'))!;
    notes.push(
      `${name} has a character that cannot be read, shown as \ufffd in ${quote(example)}. ` +
        'Correct it, or set --encoding.',
    );
    return text;
  };
}

export async function joinText(pieces: AsyncIterable<string>, name: string): Promise<string> {
  let text = '';
  for await (const piece of pieces) {
    if (text.length + piece.length > MOST_WHOLE_BYTES) throw tooLargeToHold(name);
    text += piece;
  }
  return text;
}

/** Yields every line, blank ones too, in batches. */
export async function* splitLines(pieces: AsyncIterable<string>, name: string) {
  let rest = '';
  let count = 0;
  for await (const piece of pieces) {
    const text = rest + piece;
    // A final carriage return may be half of a line end.
    const end = text.endsWith('\r') ? text.search(/\r{1,2}$/) : text.length;
    const lines = text.slice(0, end).split(text.includes('\r') ? /\r{0,2}\n|\r/ : '\n');
    if (lines[0].length > LONGEST_LINE) {
      const remedy = 'Check that the file is a table with one row a line.';
      throw overLimit(`Line ${count + 1} of ${name}`, LONGEST_LINE, 'characters', remedy);
    }
    rest = lines.pop() + text.slice(end);
    count += lines.length;
    if (count > MOST_LINES) throw overLimit(name, MOST_LINES, 'lines', 'Give counts by period.');
    yield lines;
  }
  // DOS programs end a file with Ctrl-Z.
  yield [rest.replaceAll('\x1a', '').replaceAll('\r', '')];
}
