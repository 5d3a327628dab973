// The rows of a contact list, streamed into typed arrays.
import { GrowingColumn } from '../data/cells/growing-column.js';
import { isMissing, numberReader } from '../data/cells/numbers.js';
import { plainKey } from '../data/regions/keys.js';
import type { Table } from '../data/table/table.js';
import { timeReader } from '../data/time/reader.js';
import type { TimeFormat } from '../data/time/time-formats.js';
import type { Times } from '../data/time/times.js';
import type { ContactColumns } from './contact-columns.js';

/** In the file's order. NaN marks a missing value. */
export interface ContactRows {
  names: string[];
  line: Float64Array;
  /** Indices into `names`. */
  first: Float64Array;
  second: Float64Array;
  start: Times;
  end?: Times;
  duration?: Float64Array;
}

export async function readContactRows(
  table: Table,
  { pair, time, end, duration }: ContactColumns,
  format?: TimeFormat,
): Promise<ContactRows> {
  const starts = timeReader(table, time, format);
  const ends = end === undefined ? undefined : timeReader(table, [end], format);
  const readDuration = duration === undefined ? undefined : numberReader(table, duration);
  const [lines, first, second, durations] = Array.from({ length: 4 }, () => new GrowingColumn());
  const numbers = new Map<string, number>();
  const numberOf = numberPeople(numbers);
  await table.forEachRow((cells, line) => {
    lines.push(line);
    first.push(numberOf(cells[pair[0]]));
    second.push(numberOf(cells[pair[1]]));
    starts.read(cells, line);
    ends?.read(cells, line);
    if (readDuration) durations.push(readDuration(cells, line));
  });
  return {
    names: [...numbers.keys()],
    line: lines.toArray(),
    first: first.toArray(),
    second: second.toArray(),
    start: starts.finish(),
    end: ends?.finish(),
    duration: readDuration && durations.toArray(),
  };
}

/** `7`, `007` and `7.0` are one person. Each spelling is made plain only once. */
function numberPeople(byKey: Map<string, number>): (cell: string) => number {
  const bySpelling = new Map<string, number>();
  return (cell) => {
    const known = bySpelling.get(cell);
    if (known !== undefined) return known;
    if (isMissing(cell)) return NaN;
    const key = plainKey(cell);
    const number = byKey.get(key) ?? byKey.size;
    byKey.set(key, number);
    bySpelling.set(cell, number);
    return number;
  };
}
