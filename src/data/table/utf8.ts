// UTF-8 with stray bytes, as when rows saved in a code page are pasted into a file.
import { isUtf8 } from 'node:buffer';
import { counted, quote } from '../cells/wording.js';

const TAIL = '[\\x80-\\xbf]';
/** The well-formed sequences of RFC 3629, in bytes read as Latin-1, and then any other high byte. */
const SEQUENCE_OR_STRAY = new RegExp(
  [
    `[\\xc2-\\xdf]${TAIL}`,
    `(?:\\xe0[\\xa0-\\xbf]|\\xed[\\x80-\\x9f]|[\\xe1-\\xec\\xee\\xef]${TAIL})${TAIL}`,
    `(?:\\xf0[\\x90-\\xbf]|\\xf4[\\x80-\\x8f]|[\\xf1-\\xf3]${TAIL})${TAIL}{2}`,
    '([\\x80-\\xff])',
  ].join('|'),
  'g',
);
const STRAY_ENCODING = 'windows-1252';
const CONTEXT_BYTES = 20;

/** Where the last character starts, if the next piece may complete it; otherwise the length. */
function endOfWholeCharacters(bytes: Buffer): number {
  const open = /[\xc2-\xf4][\x80-\xbf]{0,2}$/.exec(bytes.subarray(-3).toString('latin1'));
  return bytes.length - (open?.[0].length ?? 0);
}

/** Reads each stray byte as a Western European letter, and adds a note of them at the end. */
export class Utf8Decoder {
  private readonly decoder = new TextDecoder();
  private held: Buffer = Buffer.alloc(0);
  private strays = 0;
  private example = '';

  constructor(
    private readonly name: string,
    private readonly notes: string[],
  ) {}

  write(piece: Buffer): string {
    const bytes = this.held.length > 0 ? Buffer.concat([this.held, piece]) : piece;
    const end = endOfWholeCharacters(bytes);
    this.held = bytes.subarray(end);
    return this.decode(bytes.subarray(0, end));
  }

  end(): string {
    const text = this.decode(this.held);
    if (this.strays > 0) {
      this.notes.push(
        `${this.name} is UTF-8 except for ${counted(this.strays, 'byte')}, read as ` +
          `${STRAY_ENCODING}. Check the first, in ${quote(this.example)}.`,
      );
    }
    return text;
  }

  private decode(bytes: Buffer): string {
    return this.decoder.decode(isUtf8(bytes) ? bytes : this.mend(bytes), { stream: true });
  }

  private mend(bytes: Buffer): Buffer {
    const codePage = new TextDecoder(STRAY_ENCODING);
    let first: number | undefined;
    const mendOne = (sequence: string, stray: string | undefined, at: number) => {
      if (stray === undefined) return sequence;
      first ??= at;
      this.strays++;
      const letter = codePage.decode(bytes.subarray(at, at + 1));
      return Buffer.from(letter).toString('latin1');
    };
    const text = bytes.toString('latin1').replace(SEQUENCE_OR_STRAY, mendOne);
    const mended = Buffer.from(text, 'latin1');
    this.example ||= surroundings(mended, first ?? 0);
    return mended;
  }
}

/** The text on either side of a byte, within its line. */
function surroundings(bytes: Buffer, at: number): string {
  const before = bytes.toString('utf8', Math.max(0, at - CONTEXT_BYTES), at);
  const after = bytes.toString('utf8', at, at + CONTEXT_BYTES);
  return before.replace(/^[^]*[\r\n]|^\ufffd+/, '') + after.replace(/[\r\n][^]*|(?<=.)\ufffd$/, '');
}
