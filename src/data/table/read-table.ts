// The one way in for every table.
import { InputError } from '../../support/errors.js';
import { MOST_COLUMNS, overLimit } from './limits.js';
import { readFormat } from './formats.js';
import { openSource } from './source.js';
import type { LoadedTable, Row, RowSource, Table, TableOptions } from './table.js';
import { SAMPLE_ROWS } from './table.js';
import { zmapColumns } from './zmap.js';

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
    const { columns, rowNoun, delimiter, planeUnit, countsFrom1904 } = rows;
    if (columns.length > MOST_COLUMNS) {
      throw overLimit(name, MOST_COLUMNS, 'columns', 'Keep only the columns needed.');
    }
    const { first, rest } = await sampleRows(rows);
    if (first.length === 0) throw new InputError(`${name} has no rows of data.`);
    const sample = first.slice(0, SAMPLE_ROWS).map((row) => row.cells);
    const zmap = zmapColumns(columns, sample);
    if (zmap) notes.push(`${name} has no header, and its columns are those of a ZMAP catalogue.`);
    return await use({
      name,
      columns: zmap ?? columns,
      rowNoun,
      delimiter,
      planeUnit,
      countsFrom1904,
      decimal: options.decimal,
      notes,
      sample,
      hash: () => rows.hashOfParts ?? source.hash(),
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
