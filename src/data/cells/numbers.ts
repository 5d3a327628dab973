// Numbers as tables spell them, the same in every locale.
import { InputError } from '../../support/errors.js';
import { cellError, type DecimalMark, type TableHead } from '../table/table.js';
import { quote } from './wording.js';

const MISSING = /^(|na|n\/a|n\.a\.|#n\/a|<na>|nan|nat|null|\\n|none|missing|unknown|[.?–—-]|--)$/i;
const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
/** Either a decimal mark or a separator of thousands. */
const AMBIGUOUS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED =
  /^([+-]?[1-9]\d{0,2}([., '’\u00a0\u202f\u2009])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?$/;
const HEMISPHERE = /^([\d.,]+)\s*°?\s*([NSEW])$/;

export const NOT_A_NUMBER = 'is not a number. Correct it, or leave it empty if it is unknown.';

const [COMMA, MINUS, POINT, ZERO] = [...',-.0'].map((character) => character.charCodeAt(0));

export function isMissing(text: string): boolean {
  return MISSING.test(text.trim());
}

/** Drops padding, and what spreadsheets put around a value to keep it as text: `="007"`, `'007`. */
export function bareText(cell: string): string {
  let text = cell.trim();
  // Fixed-width exports pad with zero bytes.
  while (text.endsWith('\0')) text = text.slice(0, -1).trimEnd();
  return text[0] === '=' || text[0] === "'" ? text.replace(/^="(.*)"$|^'([^']*)'?$/, '$1$2') : text;
}

/** With ASCII digits and the sign in front. Ledgers write -2.6 as `(2.6)` or `2.6-`. */
function plainNumeral(cell: string): string {
  return bareText(cell)
    .replace(/[\uff01-\uff5e]+/g, (wide) => wide.normalize('NFKC'))
    .replace(/^\((.+)\)$|^(.+)[−-]$/, '-$1$2')
    .replace(/^[−–]/, '-')
    .replace(/\s*°$/, '');
}

/**
 * The common case at speed: up to 15 digits, a sign and a mark. The digits and the power of ten
 * are both exact doubles, so their quotient is correctly rounded (Clinger 1990).
 */
function parseShort(text: string, markCode: number): number {
  if (text.length > 16) return NaN;
  const negative = text.charCodeAt(0) === MINUS;
  let digits = 0;
  let whole = 0;
  let scale = 0;
  for (let i = negative ? 1 : 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code >= ZERO && code <= ZERO + 9) {
      whole = 10 * whole + (code - ZERO);
      scale *= 10;
      digits++;
    } else if (code === markCode && scale === 0) scale = 1;
    else return NaN;
  }
  if (digits === 0 || digits > 15) return NaN;
  return (negative ? -whole : whole) / (scale || 1);
}

/** NaN if the text is no number. `mark` matters only for the likes of `1,234` and `1.234`. */
export function parseDecimal(cell: string, mark: DecimalMark = 'point'): number {
  const short = parseShort(cell, mark === 'point' ? POINT : COMMA);
  if (!Number.isNaN(short)) return short;
  if (mark === 'point' && PLAIN.test(cell)) return finiteOrNaN(Number(cell));
  const text = plainNumeral(cell);
  if (AMBIGUOUS.test(text)) {
    const isDecimal = text.includes(mark === 'point' ? '.' : ',');
    return Number(text.replace(/[.,]/, isDecimal ? '.' : ''));
  }
  const withPoint = text.replace(',', '.');
  if (PLAIN.test(withPoint)) return finiteOrNaN(Number(withPoint));
  const grouped = GROUPED.exec(text);
  if (grouped) return Number(`${grouped[1].replaceAll(grouped[2], '')}.${grouped[3] ?? ''}`);
  const degrees = HEMISPHERE.exec(text);
  if (!degrees) return NaN;
  return Number(degrees[1].replace(',', '.')) * ('SW'.includes(degrees[2]) ? -1 : 1);
}

export function isNumber(cell: string): boolean {
  return !Number.isNaN(parseDecimal(cell));
}

function finiteOrNaN(value: number): number {
  return Number.isFinite(value) ? value : NaN;
}

/** The decimal mark that most of these cells show beyond doubt. */
function markShownBy(cells: string[]): DecimalMark | undefined {
  let pointsAhead = 0;
  for (const cell of cells) {
    const text = plainNumeral(cell);
    const marks = text.match(/[.,]/g);
    if (!marks || AMBIGUOUS.test(text) || Number.isNaN(parseDecimal(text))) continue;
    const separatesThousands = marks.length > 1 && marks[0] === marks.at(-1);
    pointsAhead += (marks.at(-1) === '.') !== separatesThousands ? 1 : -1;
  }
  return pointsAhead === 0 ? undefined : pointsAhead > 0 ? 'point' : 'comma';
}

export function decimalMarkOf(table: TableHead, column: number): DecimalMark {
  const cells = table.sample.map((row) => plainNumeral(row[column]));
  const shown = table.decimal ?? markShownBy(cells);
  if (shown) return shown;
  const doubtful = cells.filter((cell) => AMBIGUOUS.test(cell));
  // Where every value has three digits after a point, they are decimals whatever other columns do.
  const allDoubtful = cells.every((cell) => AMBIGUOUS.test(cell) || isMissing(cell));
  const withComma = doubtful.find((cell) => cell.includes(','));
  if (allDoubtful && !withComma) return 'point';
  const elsewhere = markShownBy(table.sample.slice(0, 100).flat());
  if (elsewhere) return elsewhere;
  if (!withComma) return 'point';
  if (table.delimiter === ';') return 'comma';
  throw new InputError(
    `${table.name}, column ${quote(table.columns[column])}: the comma in ${quote(withComma)} may ` +
      'mark decimals or thousands. Add --decimal comma for decimals, or else --decimal point.',
  );
}

/** Reads one column's cell from a row: NaN if it is missing, an InputError if it is malformed. */
export type CellReader = (cells: string[], line: number) => number;

export function numberReader(table: TableHead, column: number): CellReader {
  const mark = decimalMarkOf(table, column);
  return (cells, line) => {
    const value = parseDecimal(cells[column], mark);
    if (!Number.isNaN(value) || isMissing(cells[column])) return value;
    throw cellError(table, { line, column }, cells[column], NOT_A_NUMBER);
  };
}

/** For whole numbers, in which `1,234` and `1.234` can only be thousands. NaN for other text. */
export function countParser(table: TableHead, column: number): (text: string) => number {
  // A program that prints three decimals prints them for small counts too: 0.000, 12.000.
  const padded = table.sample.every(
    (row) => /[.,]000$/.test(plainNumeral(row[column])) || isMissing(row[column]),
  );
  return (text) => {
    const decimalIsComma = text.includes(',') === padded;
    const isDoubtful = /[.,]/.test(text) && AMBIGUOUS.test(plainNumeral(text));
    return parseDecimal(text, table.decimal ?? (isDoubtful && decimalIsComma ? 'comma' : 'point'));
  };
}
