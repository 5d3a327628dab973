// A column of counts, some of which the publisher may have withheld as too small to show.
import { bareText, countParser, isMissing, isNumber, NOT_A_NUMBER } from '../cells/numbers.js';
import { GrowingColumn } from '../cells/growing-column.js';
import { cellError, type TableHead } from '../table/table.js';
import { counted } from '../cells/wording.js';
import { extent } from '../../math/statistics.js';

/** Both ends count. */
export interface CountRange {
  least: number;
  most: number;
}

/** Of a count that is marked as unknown, or that the reader had to estimate. */
export const ANY_COUNT: CountRange = { least: 0, most: Infinity };

/** What the cells of a column of counts say beyond their numbers. */
export interface CountCells {
  /** By row, counted from 1: where the count is not known exactly. A blank cell has no entry. */
  ranges: Map<number, CountRange>;
  /** Whether no cell is 0, so that a blank cell or an absent row may stand for it. */
  omitsZeros: boolean;
  /** Refuses rows that hold rates. Others may, in a file of several measures. */
  checkWhole(rows: { count: Float64Array; row: Float64Array }): void;
}

const BLANK = /^[\s–—-]*$/;
const BELOW = /^(<=?|≤|(?:less|fewer) than|under)\s*(\d+)\**(?: \(.*\))?$/i;
const BETWEEN = /^(\d+)\s*(?:[-–]|to|\.\.)\s*(\d+)$/;
/** Marks that give no bound. */
const SUPPRESSED =
  /^(\*+|[cx]|s|ds|np|\[[cx]\]|-9+|(data )?(suppressed|masked|withheld|redacted))$/i;
/** The marks of the CDC's weekly tables, and phrases, for a count that nobody knows. */
const UNAVAILABLE = /^(u|n|nn|nr|nd|:|\.{2,3}|…|not (available|reported)|no data)$/i;

/** NaN for an end that the text leaves open; undefined if it is no withheld count. */
function parseRange(cell: string): CountRange | undefined {
  const text = bareText(cell).normalize('NFKC');
  const [, sign, bound] = BELOW.exec(text) ?? [];
  if (sign) return { least: NaN, most: Number(bound) - (['<=', '≤'].includes(sign) ? 0 : 1) };
  const [least, most] = BETWEEN.exec(text)?.slice(1).map(Number) ?? [];
  if (least <= most) return { least, most };
  return SUPPRESSED.test(text) ? { least: NaN, most: NaN } : undefined;
}

export const isWithheld = (cell: string) => parseRange(cell) !== undefined;
export const isCount = (cell: string) => isNumber(cell) || isWithheld(cell);

/** Reads every row. A withheld count gets the middle of its range, and a missing one NaN. */
export function countColumnReader(table: TableHead, column: number) {
  const parse = countParser(table, column);
  const counts = new GrowingColumn();
  const ranges = new Map<number, CountRange>();
  const rangeOfText = new Map<string, CountRange | undefined>();
  const lineOfFraction = new Map<number, number>();

  // -999999 is a code in the US hospital data. -9 may be a correction, unless no other is negative.
  const negatives = table.sample.map((cells) => parse(cells[column])).filter((count) => count < 0);
  const highestCode = negatives.length > 1 && new Set(negatives).size === 1 ? -9 : -999;

  const readMark = (text: string, line: number): CountRange | undefined => {
    if (BLANK.test(text)) return undefined;
    const isUnknown = isMissing(text) || UNAVAILABLE.test(text.trim());
    const range = isUnknown ? ANY_COUNT : parseRange(text);
    if (range) return range;
    throw cellError(table, { line, column }, text, NOT_A_NUMBER);
  };

  function read(cells: string[], line: number): void {
    const text = cells[column];
    let count = rangeOfText.size > 0 && rangeOfText.has(text) ? NaN : parse(text);
    if (count <= highestCode && SUPPRESSED.test(text.trim())) count = NaN;
    counts.push(count);
    if (Number.isSafeInteger(count)) return;
    if (!Number.isNaN(count)) return void lineOfFraction.set(counts.length, line);
    if (!rangeOfText.has(text)) rangeOfText.set(text, readMark(text, line));
    const range = rangeOfText.get(text);
    if (range) ranges.set(counts.length, range);
  }

  function checkWhole({ count, row }: { count: Float64Array; row: Float64Array }): void {
    const at = lineOfFraction.size > 0 ? row.findIndex((own) => lineOfFraction.has(own)) : -1;
    if (at < 0) return;
    const place = { line: lineOfFraction.get(row[at])!, column };
    throw cellError(
      table,
      place,
      String(count[at]),
      'is not a whole number. Give counts, not rates.',
    );
  }

  function finish(): { count: Float64Array; cells: CountCells } {
    const count = counts.toArray();
    const omitsZeros = !count.includes(0);
    for (const range of rangeOfText.values()) if (range) closeRange(range, count, omitsZeros);
    // Halves go up and down in turn, so that the sum is not biased.
    let halves = 0;
    for (const [row, { least, most }] of ranges) {
      if (most === Infinity) continue;
      const isOdd = (least + most) % 2 === 1;
      count[row - 1] = Math.floor((least + most) / 2) + (isOdd ? halves++ % 2 : 0);
    }
    return { count, cells: { ranges, omitsZeros, checkWhole } };
  }
  return { read, finish };
}

/** A withheld count is no zero if zeros are shown, and it is below every count that is shown. */
function closeRange(range: CountRange, count: Float64Array, omitsZeros: boolean): void {
  if (Number.isNaN(range.most)) {
    const leastShown = count.reduce(
      (least, own) => (own > 0 && own < least ? own : least),
      Infinity,
    );
    range.most = leastShown > 1 ? Math.ceil(leastShown) - 1 : Infinity;
  }
  if (Number.isNaN(range.least)) {
    range.least = omitsZeros || range.most === Infinity ? 0 : Math.min(1, range.most);
  }
}

export const isSuppressed = ({ most }: CountRange = ANY_COUNT) => most < Infinity;

/** Such as `11 suppressed counts of 1 to 4`. */
export function describeRanges(ranges: CountRange[]): string {
  const [least] = extent(ranges.map((range) => range.least));
  const [, most] = extent(ranges.map((range) => range.most));
  return `${counted(ranges.length, 'suppressed count')} of ${least} to ${most}`;
}
