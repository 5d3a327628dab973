// The one way in for every table. The format is told by the bytes, never by the file's name.
import { InputError } from '../../errors.js';
import { MOST_COLUMNS, overLimit } from '../limits.js';
import { readJson, readJsonLines } from './json.js';
import { openSource, startsWith, type Source } from './source.js';
import type { LoadedTable, Row, RowSource, Table, TableOptions } from './table.js';
import { decode, joinText, markedEncoding, splitLines } from './text.js';

const SAMPLE_ROWS = 1000;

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

async function readFormat(source: Source, notes: string[], options: TableOptions) {
  const { head, name } = source;
  if (startsWith(head, 'PK\x03\x04')) {
    return (await import('./workbook.js')).readSheet(source, notes, options.sheet);
  }
  if (startsWith(head, 'PAR1\x15')) return (await import('./parquet.js')).readParquet(source);
  const unread = UNREAD_FORMATS.find(([signature]) => startsWith(head, signature));
  if (unread) throw new InputError(`${name} is ${unread[1]}.`);
  if (!markedEncoding(head) && isBinary(head)) {
    throw new InputError(`${name} is not text, xlsx or Parquet. Export the table as CSV.`);
  }
  // Without its zero bytes and byte-order mark, the start of any encoding reads as ASCII.
  const start = head
    .toString('latin1')
    .replaceAll('\0', '')
    .replace(/^[\s\x80-\xff]+/, '');
  if (/^<(!doctype|html|\?xml)/i.test(start)) {
    throw new InputError(`${name} is a web page or XML, not a table. Download the data as CSV.`);
  }
  const text = decode(source, notes, options.encoding);
  if (/^\{.*\}\s*[\r\n]\s*\{/.test(start)) return readJsonLines(splitLines(text, name), name);
  if (/^(\{\s*["}]|\[\s*[[{\]])/.test(start)) return readJson(await joinText(text, name), name);
  return (await import('./delimited.js')).readDelimited(splitLines(text, name), name, notes);
}

async function sampleRows({ batches }: RowSource) {
  async function* all(): AsyncGenerator<Row[]> {
    yield* batches;
  }
  const rest = all();
  let first: Row[] = [];
  while (first.length < SAMPLE_ROWS) {
    const next = await rest.next();
    if (next.done) break;
    first = first.concat(next.value);
  }
  return { first, rest };
}

/** Opens a table for `use` to stream through, and closes it after. `-` is standard input. */
export async function withTable<T>(
  path: string,
  options: TableOptions,
  use: (table: Table) => Promise<T>,
): Promise<T> {
  const source = await openSource(path, options.signal);
  try {
    const { name } = source;
    const notes: string[] = [];
    const rows: RowSource = await readFormat(source, notes, options);
    const { columns, rowNoun, delimiter } = rows;
    if (columns.length > MOST_COLUMNS) {
      throw overLimit(name, MOST_COLUMNS, 'columns', 'Keep only the columns needed.');
    }
    const { first, rest } = await sampleRows(rows);
    if (first.length === 0) throw new InputError(`${name} has no rows of data.`);
    return await use({
      name,
      columns,
      rowNoun,
      delimiter,
      decimal: options.decimal,
      notes,
      sample: first.slice(0, SAMPLE_ROWS).map((row) => row.cells),
      hash: () => source.hash(),
      async forEachRow(visit) {
        for (const { cells, line } of first) visit(cells, line);
        for await (const batch of rest) for (const { cells, line } of batch) visit(cells, line);
      },
    });
  } finally {
    source.close();
  }
}

/** Reads a whole table into memory. For millions of rows, use `withTable`. */
export function readTable(path: string, options: TableOptions = {}): Promise<LoadedTable> {
  return withTable(path, options, async (table) => {
    const rows: Row[] = [];
    await table.forEachRow((cells, line) => rows.push({ cells, line }));
    return { ...table, rows };
  });
}
