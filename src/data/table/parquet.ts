// Apache Parquet, one row group at a time.
import { brotliDecompressSync, gunzipSync, zstdDecompressSync } from 'node:zlib';
import { parquetMetadata, parquetReadObjects, parquetSchema, type SchemaElement } from 'hyparquet';
import { InputError, messageOf } from '../../support/errors.js';
import { MOST_LINES, MOST_WHOLE_BYTES, overLimit } from './limits.js';
import { readWhole, tooLargeToHold, type Source } from './source.js';
import { cellText, ROWS_IN_BATCH, type Row, type RowSource } from './table.js';

type Decompress = (bytes: Uint8Array, options: { maxOutputLength: number }) => Buffer;

const bounded = (decompress: Decompress) => (bytes: Uint8Array, size: number) =>
  decompress(bytes, { maxOutputLength: size || 1 });
/** Snappy comes with hyparquet. */
const compressors = {
  GZIP: bounded(gunzipSync),
  BROTLI: bounded(brotliDecompressSync),
  ZSTD: bounded(zstdDecompressSync),
};

const TICKS_PER_MS = { MILLIS: 1, MICROS: 1e3, NANOS: 1e6 };

/** The library leaves a TIME as its count of ticks since midnight. */
function formatterOf({ logical_type: logical, converted_type: converted }: SchemaElement) {
  const olderUnit = /^TIME_(MILLIS|MICROS)$/.exec(converted ?? '')?.[1] as 'MILLIS' | 'MICROS';
  const unit = logical?.type === 'TIME' ? logical.unit : olderUnit;
  if (!unit) return cellText;
  return (ticks: unknown) =>
    ticks === null || ticks === undefined
      ? ''
      : new Date(Number(ticks) / TICKS_PER_MS[unit]).toISOString().slice(11, -1);
}

async function explained<T>(name: string, read: () => T | Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    throw new InputError(
      `Cannot read ${name} as Parquet (${messageOf(error)}). ` +
        'Write it again with Snappy or gzip compression, or as CSV.',
    );
  }
}

export async function readParquet(source: Source): Promise<RowSource> {
  const { name } = source;
  const file = new Uint8Array(await readWhole(source)).buffer;
  const metadata = await explained(name, () => parquetMetadata(file));
  if (metadata.num_rows > MOST_LINES) {
    throw overLimit(name, MOST_LINES, 'rows', 'Give counts by period.');
  }
  const elements = parquetSchema(metadata).children.map((child) => child.element);
  const columns = elements.map((element) => element.name);
  const formatters = elements.map(formatterOf);
  async function* batches(): AsyncGenerator<Row[]> {
    let rowStart = 0;
    for (const group of metadata.row_groups) {
      if (group.total_byte_size > MOST_WHOLE_BYTES) throw tooLargeToHold(name);
      const rowEnd = rowStart + Number(group.num_rows);
      const records = await explained(name, () =>
        parquetReadObjects({ file, metadata, compressors, rowStart, rowEnd }),
      );
      for (let first = 0; first < records.length; first += ROWS_IN_BATCH) {
        yield records.slice(first, first + ROWS_IN_BATCH).map((record, i) => ({
          cells: columns.map((column, k) => formatters[k](record[column])),
          line: rowStart + first + i + 1,
        }));
      }
      rowStart = rowEnd;
    }
  }
  return { columns, batches: batches(), rowNoun: 'row' };
}
