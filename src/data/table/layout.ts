// Finds the header and the body among title rows, comments and footers.
import { InputError } from '../../support/errors.js';
import { isClock, isDate } from '../time/dates.js';
import { isMissing, isNumber, parseDecimal } from '../cells/numbers.js';
import { commonest } from '../cells/tally.js';
import { counted, quote } from '../cells/wording.js';
import type { Row } from './table.js';

type Kind = 'missing' | 'number' | 'date' | 'text';

export interface Layout {
  /** Numbered from 1 when there is no header. */
  columns: string[];
  hasHeader: boolean;
  /** Where the body starts among the rows given. */
  start: number;
  /** What most cells of each column hold. */
  kinds: Kind[];
  /** How much the rows look like a table, to compare ways of splitting the same lines. */
  score: number;
}

const MOST_FOOTER_ROWS = 100;
const UNIT =
  /^(\(.*\)|\[.*\]|utc|°[a-z]?|deg(rees?)?(_[a-z]+)?|k?m|mi|[shd]|days|hours|%|units?)$/i;
const TOTAL = /^(grand )?(totals?|totale|sum|summe|gesamt|insgesamt)\b/i;
/** More often the number of a column or a footnote than a negative value. */
const LABEL = /^\s*\(\d\d?\)\s*$/;

function kindOf(cell: string): Kind {
  if (isMissing(cell)) return 'missing';
  if (/^\s*[<≤]\s*\d+\s*$/.test(cell)) return 'number';
  if (isNumber(cell)) return LABEL.test(cell) ? 'text' : 'number';
  return isDate(cell) || isClock(cell) ? 'date' : 'text';
}

const isValue = (kind: Kind) => kind === 'number' || kind === 'date';
const isFilled = (cell: string) => cell.trim() !== '';
/** Spreadsheet errors such as #N/A, and numbers such as #12, start rows of data. */
export const isComment = (text: string) => /^\s*(#(?!N\/A|[A-Z/0]+[!?]|\d)|\/\/|% )/.test(text);

export function findLayout(rows: string[][]): Layout {
  const rowKinds = rows.map((cells) => (isComment(cells[0] ?? '') ? [] : cells.map(kindOf)));
  const filled = rowKinds.filter((kinds) => kinds.some((kind) => kind !== 'missing'));
  const withValues = filled.filter((kinds) => kinds.some(isValue));
  const typical = withValues.length >= filled.length / 10 ? withValues : filled;
  const width = commonest(typical.map((kinds) => kinds.length)) ?? 0;
  const body = typical.filter((kinds) => kinds.length === width);
  // The first row may be a header of dates, so it has the last vote.
  const voters = body.toReversed();
  const kinds = Array.from(
    { length: width },
    (_, i) => commonest(voters.map((row) => row[i]).filter((k) => k !== 'missing')) ?? 'missing',
  );
  const firstData = rowKinds.findIndex((row) => looksLikeData(row, kinds));
  let header =
    firstData >= 0
      ? headerAbove(rows.slice(0, firstData), width)
      : rowKinds.findIndex((row) => row.length === width && filled.includes(row));
  if (firstData >= 0 && isHeaderOfCodes(rows[firstData], kinds, header >= 0)) header = firstData;
  const valueShare = kinds.filter(isValue).length / Math.max(width, 1);
  const rowWeight = valueShare > 0 ? 1 : width > 1 ? 0.5 : 0.1;
  const headerWeight = header < 0 ? 0 : rows[header].length === width ? 1.5 : 0.5;
  return {
    columns: header < 0 ? kinds.map((_, i) => String(i + 1)) : nameColumns(rows[header], kinds),
    hasHeader: header >= 0,
    start: header < 0 ? Math.max(firstData, 0) : header + (givesUnits(rows[header + 1]) ? 2 : 1),
    kinds,
    score: rowWeight * (body.length + headerWeight) + valueShare / 4,
  };
}

function looksLikeData(row: Kind[], kinds: Kind[]): boolean {
  if (row.length !== kinds.length) return false;
  const agreeing = row.filter((kind, i) => isValue(kinds[i]) && kind === kinds[i]).length;
  const clashing =
    row.filter((kind, i) => isValue(kinds[i]) && kind !== 'missing').length - agreeing;
  return agreeing > 0 && agreeing >= clashing;
}

/** Codes of regions beside a name where the data have a value, or a run of weeks such as 202014. */
function isHeaderOfCodes(cells: string[], kinds: Kind[], hasOther: boolean): boolean {
  const codes = cells.map((cell) => parseDecimal(cell)).filter(Number.isInteger);
  if (codes.length < 2 || new Set(codes).size < cells.filter(isNumber).length) return false;
  const isNext = (code: number, i: number) =>
    /^(19|20)\d\d[0-5]\d$/.test(String(code)) &&
    (i === 0 || code === codes[i - 1] + 1 || code % 100 === 1);
  if (codes.length > 2 && codes.every(isNext)) return true;
  return !hasOther && cells.some((cell, i) => isValue(kinds[i]) && kindOf(cell) === 'text');
}

/** A second header, such as `UTC,degrees,km`. */
function givesUnits(cells: string[] = []): boolean {
  const isUnit = (cell: string) => UNIT.test(cell.trim()) && kindOf(cell) !== 'number';
  return cells.some(isUnit) && cells.every((cell) => isUnit(cell) || isMissing(cell));
}

/** The fullest row of about the right width; among equals, the last that is no comment. */
function headerAbove(rows: string[][], width: number): number {
  let best = -1;
  let bestScore = 0;
  rows.forEach((cells, i) => {
    if (best >= 0 && givesUnits(cells)) return;
    const names = cells.filter((cell) => ['text', 'date'].includes(kindOf(cell))).length;
    const comment = isComment(cells[0] ?? '');
    const mayBeShort = !comment && width > 2;
    if (names < width / 2 || cells.length < (mayBeShort ? width - 1 : width)) return;
    const score = (names > width ? 0.5 : names) - (comment ? 0.25 : 0);
    if (score >= bestScore) [best, bestScore] = [i, score];
  });
  return best;
}

function nameColumns(header: string[], kinds: Kind[]): string[] {
  const names = header.map((name) => name.trim().normalize());
  names[0] = names[0].replace(/^(#+|%|\/\/)\s*(?=.)/, '');
  while (names.length > kinds.length && names.at(-1) === '') names.pop();
  if (names.length < kinds.length) {
    const clock = kinds.findIndex((kind, i) => kind === 'date' && kinds[i - 1] === 'date');
    // Rows end with a separator, or spaces split a date from its time, or R wrote row names.
    if (kinds.at(-1) === 'missing') names.push('');
    else if (clock >= 0) names.splice(clock, 0, 'clock');
    else names.unshift('');
  }
  return names;
}

/** Passes the body's rows on. It holds back what may be a footer until more data show it is not. */
export class BodyFilter {
  private held: Row[] = [];
  private readonly width: number;
  private readonly firstValue: number;

  constructor(
    private readonly layout: Layout,
    private readonly name: string,
    private readonly notes: string[],
  ) {
    this.width = layout.columns.length;
    this.firstValue = layout.kinds.findIndex(isValue);
  }

  filter(rows: Row[]): Row[] {
    const body: Row[] = [];
    for (const row of rows) {
      if (!this.isPlainData(row.cells)) {
        if (this.isNoise(row.cells)) continue;
        if (this.mayBeFooter(row.cells) && this.held.length < MOST_FOOTER_ROWS) {
          this.held.push(row);
          continue;
        }
      }
      if (this.held.length > 0) body.push(...this.held.splice(0).map((held) => this.fitted(held)));
      body.push(this.fitted(row));
    }
    return body;
  }

  finish(): void {
    if (this.held.length === 0) return;
    const [{ cells, line }] = this.held;
    this.notes.push(
      `Skipped a footer of ${counted(this.held.length, 'line')} from line ${line} of ` +
        `${this.name}: ${quote(cells.filter(isFilled).join(' '))}.`,
    );
  }

  /** A quick test that nearly every row passes. */
  private isPlainData(cells: string[]): boolean {
    if (cells.length !== this.width || this.firstValue < 0) return false;
    const code = cells[this.firstValue].charCodeAt(0);
    if (!(code >= 48 && code <= 57)) return false;
    return this.firstValue === 0 || (/^\w/.test(cells[0]) && !TOTAL.test(cells[0]));
  }

  /** Blank rows, comments, rules, and the header again where files were joined. */
  private isNoise(cells: string[]): boolean {
    const [first = ''] = cells;
    // A full row that starts with a hashtag is data.
    const isTagged = /^#\w/.test(first) && cells.length === this.width && this.hasValue(cells);
    if (isComment(first) && !isTagged) return true;
    if (cells.every((cell) => /^[\s=+:-]*$/.test(cell))) return true;
    const { columns, hasHeader } = this.layout;
    return hasHeader && columns.every((name, i) => cells[i]?.trim() === name);
  }

  private hasValue(cells: string[]): boolean {
    return this.layout.kinds.some((kind, i) => isValue(kind) && isValue(kindOf(cells[i] ?? '')));
  }

  private mayBeFooter(cells: string[]): boolean {
    // A total with a date of its own is a series like the others.
    const isDated = this.layout.kinds.some((kind, i) => kind === 'date' && isDate(cells[i] ?? ''));
    if (TOTAL.test(cells.find(isFilled)?.trim() ?? '')) return !isDated;
    if (cells.length !== this.width) return !isValue(kindOf(cells[0])) && !this.isCutShort(cells);
    if (this.firstValue < 0 || this.hasValue(cells)) return false;
    // A row with a name and no values is a row of missing values, unless the name stands alone.
    return kindOf(cells[0]) === 'text' && cells.filter(isFilled).length <= 2;
  }

  private isCutShort(cells: string[]): boolean {
    return cells.length > this.width / 2 && !cells[0].endsWith(':') && this.hasValue(cells);
  }

  private fitted(row: Row): Row {
    const { cells, line } = row;
    if (cells.length === this.width) return row;
    if (cells.length > this.width && !cells.slice(this.width).some(isFilled)) {
      return { cells: cells.slice(0, this.width), line };
    }
    const remedy =
      cells.length > this.width
        ? 'Put quotes around a value that holds the separator.'
        : 'Complete the line, or remove it.';
    throw new InputError(
      `${this.name}, line ${line}: there ${cells.length === 1 ? 'is' : 'are'} ${counted(cells.length, 'value')} for ` +
        `${counted(this.width, 'column')}. ${remedy}`,
    );
  }
}
