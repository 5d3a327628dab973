// CSV and its relatives.
import Papa from 'papaparse';
import { InputError } from '../../support/errors.js';
import { LONGEST_LINE, MOST_COLUMNS } from './limits.js';
import { isNumber } from '../cells/numbers.js';
import { BodyFilter, findLayout, isComment } from './layout.js';
import type { Row, RowSource } from './table.js';

const SPACES = ' ';
/** Aligned columns whose values hold single spaces. */
const WIDE_SPACES = '  ';
const NO_DELIMITER = '\0';
/** In order of preference, where several split the lines equally well. */
const DELIMITERS = ['\t', ';', '|', ',', NO_DELIMITER, WIDE_SPACES, SPACES];
/** Of a layout's score: enough to settle a near tie, and less than a row or a header is worth. */
const DOUBT = 0.25;
const LINES_TO_JUDGE = 200;
const CHARACTERS_TO_JUDGE = 200_000;

/** Splits lines into rows. Papa Parse takes those with quotes, which may span several lines. */
class RowSplitter {
  private line = 0;
  /** The lines so far of a row that has a quote open. */
  private open?: { text: string; line: number };
  private readonly parser: Papa.Parser;
  private readonly spaceBeforeQuote: RegExp;

  constructor(
    private readonly delimiter: string,
    private readonly name: string,
  ) {
    this.parser = new Papa.Parser({ delimiter, newline: '\n' });
    this.spaceBeforeQuote = new RegExp(`("(?:[^"]|"")*")|(?<=^|[${delimiter}]) +(?=")`, 'g');
  }

  split(lines: string[]): Row[] {
    return this.splitAtOnce(lines) ?? this.splitEach(lines);
  }

  /** One call of the parser for many quoted lines, if it finds each to be a sound row. */
  private splitAtOnce(lines: string[]): Row[] | undefined {
    if (this.open || this.delimiter.startsWith(SPACES) || !lines[0]?.includes('"'))
      return undefined;
    const text = lines.join('\n');
    if (text.includes(' "')) return undefined;
    const { data, errors } = this.parse(text);
    if (errors.length > 0 || data.length !== lines.length) return undefined;
    return data.map((cells) => ({ cells, line: ++this.line }));
  }

  private parse(text: string): Papa.ParseResult<string[]> {
    return this.parser.parse(text, 0, false) as Papa.ParseResult<string[]>;
  }

  private splitEach(lines: string[]): Row[] {
    const rows: Row[] = [];
    for (const text of lines) {
      this.line++;
      const row = this.open ? this.continueRow(this.open, text) : this.startRow(text);
      if (row) rows.push(row);
    }
    return rows;
  }

  finish(): void {
    if (!this.open) return;
    throw new InputError(
      `${this.name}, line ${this.open.line}: a quote is opened and not closed. ` +
        'Close it, and double any quote inside a value.',
    );
  }

  private startRow(text: string): Row | undefined {
    const { delimiter, line } = this;
    if (text === '') return undefined;
    if (delimiter === SPACES || delimiter === WIDE_SPACES) {
      return { cells: splitOnSpaces(text, delimiter), line };
    }
    if (!text.includes('"') || isComment(text)) return { cells: splitAt(text, delimiter), line };
    return this.parseQuoted(text, line);
  }

  private continueRow(open: { text: string; line: number }, text: string): Row | undefined {
    open.text += `\n${text}`;
    if (open.text.length > LONGEST_LINE) this.finish();
    const mayClose = text.replaceAll('""', '').includes('"');
    return mayClose ? this.parseQuoted(open.text, open.line) : undefined;
  }

  private parseQuoted(text: string, line: number): Row | undefined {
    const tidy = text.includes(' "') ? text.replace(this.spaceBeforeQuote, '$1') : text;
    const { data, errors } = this.parse(tidy.trimEnd() + trailingTabs(tidy));
    if (errors.length === 0) {
      this.open = undefined;
      return { cells: data[0], line };
    }
    const stray = errors.some(({ code }) => code === 'InvalidQuotes');
    if (stray && !this.open) {
      // Quotes that are only part of a value, as tab-separated files have them.
      const closed = errors.every(({ code }) => code !== 'MissingQuotes');
      return {
        cells: closed && this.delimiter === ',' ? data[0] : text.split(this.delimiter),
        line,
      };
    }
    this.open = { text, line };
    if (stray) this.finish();
    return undefined;
  }
}

/** As `text.split(delimiter)` for one character, which is slower on short lines. */
function splitAt(text: string, delimiter: string): string[] {
  const cells: string[] = [];
  let start = 0;
  for (let end = text.indexOf(delimiter); end >= 0; end = text.indexOf(delimiter, start)) {
    cells.push(text.slice(start, end));
    start = end + 1;
  }
  cells.push(text.slice(start));
  return cells;
}

/** Papa Parse allows no space after a line's last quote, but trailing tabs are empty cells. */
function trailingTabs(text: string): string {
  return text.slice(text.trimEnd().length).replace(/[^\t]/g, '');
}

function splitOnSpaces(line: string, delimiter: string): string[] {
  const text = line.trim().replace(/^([#%])\s+/, '$1');
  if (delimiter === WIDE_SPACES) return text.split(/\s{2,}|\t/).map(unquote);
  if (!text.includes('"')) return text.split(/\s+/);
  return (text.match(/"(?:[^"]|"")*"|\S+/g) ?? []).map(unquote);
}

function unquote(cell: string): string {
  return /^".*"$/.test(cell) ? cell.slice(1, -1).replaceAll('""', '"') : cell;
}

function judge(lines: string[], delimiter: string, name: string) {
  let rows: Row[] = [];
  try {
    const splitter = new RowSplitter(delimiter, name);
    for (const line of lines) rows.push(...splitter.split([line]));
  } catch {
    // A fault in the quotes is reported if this delimiter still wins, and the line is reached.
  }
  rows = rows.map(({ cells, line }) => ({ cells: cells.slice(0, MOST_COLUMNS + 1), line }));
  const layout = findLayout(rows.map((row) => row.cells));
  const lastHeadLine = rows[layout.start - 1]?.line ?? 0;
  const isDoubtful = delimiter.startsWith(SPACES) && leavesDelimiters(rows.slice(layout.start));
  return { delimiter, layout, lastHeadLine, score: layout.score - (isDoubtful ? DOUBT : 0) };
}

/** As when `2020-03-13 08:00,Ann,Bob` is split at its space. */
function leavesDelimiters(body: Row[]): boolean {
  const holdsDelimiter = (cell: string) => /[,;|]/.test(cell) && !isNumber(cell);
  return body.filter(({ cells }) => cells.some(holdsDelimiter)).length > body.length / 2;
}

/** The first lines: enough that are neither blank nor comments to show the layout. */
async function readHead(lines: AsyncGenerator<string[]>) {
  const batches: string[][] = [];
  const judged: string[] = [];
  let useful = 0;
  let characters = 0;
  const enough = () =>
    useful >= LINES_TO_JUDGE || (useful > 20 && characters > CHARACTERS_TO_JUDGE);
  while (!enough() && judged.length < LONGEST_LINE) {
    const next = await lines.next();
    if (next.done) break;
    batches.push(next.value);
    for (const line of next.value) {
      if (enough()) break;
      judged.push(line);
      characters += line.length;
      if (line.trim() !== '' && !isComment(line)) useful++;
    }
  }
  return { batches, judged };
}

export async function readDelimited(
  lines: AsyncGenerator<string[]>,
  name: string,
  notes: string[],
): Promise<RowSource> {
  const head = await readHead(lines);
  const { delimiter, layout, lastHeadLine } = DELIMITERS.filter(
    (candidate) => candidate === NO_DELIMITER || head.judged.some((l) => l.includes(candidate)),
  )
    .map((candidate) => judge(head.judged, candidate, name))
    .reduce((best, next) => (next.score > best.score ? next : best));
  const splitter = new RowSplitter(delimiter, name);
  const body = new BodyFilter(layout, name, notes);
  const rowsOf = (batch: string[]) =>
    body.filter(splitter.split(batch).filter((row) => row.line > lastHeadLine));
  async function* batches(): AsyncGenerator<Row[]> {
    for (const batch of head.batches) yield rowsOf(batch);
    for await (const batch of lines) yield rowsOf(batch);
    splitter.finish();
    body.finish();
  }
  return { columns: layout.columns, batches: batches(), rowNoun: 'line', delimiter };
}
