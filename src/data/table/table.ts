import { InputError } from '../../support/errors.js';
import { quote } from '../cells/wording.js';

export const DECIMAL_MARKS = ['point', 'comma'] as const;
export type DecimalMark = (typeof DECIMAL_MARKS)[number];

export interface TableOptions {
  /** Of text without a byte-order mark. Default: UTF-8, or else the likeliest code page. */
  encoding?: string;
  /** Settles whether `1,234` is above or below two. Default: what the other numbers show. */
  decimal?: DecimalMark;
  /** A workbook's sheet (default: the longest), a GeoPackage's layer, or a file of a zip archive. */
  sheet?: string;
  signal?: AbortSignal;
}

/** A row's cells, one for each column, and its line in the file, counted from 1. */
export interface Row {
  cells: string[];
  line: number;
}

export const ROWS_IN_BATCH = 1000;
export const SAMPLE_ROWS = 1000;

/** What the reader of one format gives. */
export interface RowSource {
  columns: string[];
  batches: AsyncIterable<Row[]> | Iterable<Row[]>;
  /** What a row's number counts: `line`, `row`, `feature` or `record`. */
  rowNoun: string;
  delimiter?: string;
  /** Set when the format or the user leaves no doubt. */
  decimal?: DecimalMark;
  /** The unit of the columns `x` and `y`, where the file's coordinate system tells it. */
  planeUnit?: string;
  /** Set for a workbook whose serial numbers count days from 1904, not from 1900. */
  countsFrom1904?: boolean;
  /** SHA-256 of all the files, where a table is made of several. */
  hashOfParts?: string;
}

/** Any table, as text. A cell may have spaces around it, which the parsers of values ignore. */
export interface Table extends Omit<RowSource, 'batches' | 'hashOfParts'> {
  /** What to call the file in messages. */
  name: string;
  /** The first thousand rows or so, to tell what the columns hold. */
  sample: string[][];
  /**
   * Set if the file has a column for each date or place, each cell of which has become a row. The rows
   * take the `times` in turn, if the headings give them in full. `nameOf` gives the heading of the current cell.
   */
  wide?: { across: 'date' | 'place'; times?: string[]; nameOf(column: number): string };
  /** What was skipped or guessed. Complete after `forEachRow`. */
  notes: string[];
  /** Visits every row, from the first. It can be called once. */
  forEachRow(visit: (cells: string[], line: number) => void): Promise<void>;
  /** SHA-256 of the file, after `forEachRow`. */
  hash(): string;
}

/** A table held in memory. */
export interface LoadedTable extends Omit<Table, 'forEachRow'> {
  rows: Row[];
}

export type TableHead = Omit<Table, 'forEachRow' | 'hash'>;

/** Such as: `a.csv, line 3, column "x": "1..5" is not a number. Correct it.` */
export function cellError(
  table: TableHead,
  place: { line: number; column: number },
  text: string,
  problem: string,
): InputError {
  const column = quote(table.wide?.nameOf(place.column) ?? table.columns[place.column]);
  return new InputError(
    `${table.name}, ${table.rowNoun} ${place.line}, column ${column}: ${quote(text)} ${problem}`,
  );
}

/** A value of a typed format, as the text that reads back as the same value. */
export function cellText(value: unknown): string {
  if (typeof value === 'string') return value;
  if (value === null || value === undefined) return '';
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? '' : value.toISOString();
  const isScalar =
    typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean';
  return isScalar ? String(value) : '[nested]';
}
