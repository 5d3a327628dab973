// The rules that every table of counts goes through, whether it is read as a series or as events.
import type { Remarks } from '../cells/wording.js';
import { reorder } from '../events/events.js';
import { sortOutGroups, type GroupedRows } from './groups.js';
import { alignLateReports } from './late-reports.js';
import type { Stamps } from './period.js';
import { followRunningTotal, type SideColumns, sideReader } from './side-columns.js';
import { evenOutSpans, spanReader } from './spans.js';
import { countColumnReader, type CountCells } from './withheld.js';
import type { TableHead } from '../table/table.js';
import type { TimeFormat } from '../time/time-formats.js';
import { areTotals } from './totals.js';

export function countsReader(
  table: TableHead,
  { time, count, taken }: { time: number[]; count: number; taken: number[] },
  format?: TimeFormat,
) {
  const counts = countColumnReader(table, count);
  const side = sideReader(table, taken);
  const ends = spanReader(table, time, format);
  return {
    read(cells: string[], line: number): void {
      counts.read(cells, line);
      side.read(cells);
      ends?.read(cells, line);
    },
    finish() {
      const { count, cells } = counts.finish();
      const columns: CountColumns = {
        cells,
        side: side.finish(),
        otherEnds: ends?.finish().values,
      };
      return { count, columns };
    },
  };
}

/** What the file says of its counts, for every row in its order. */
export interface CountColumns {
  cells: CountCells;
  side: SideColumns;
  /** The other end of each row's period, if a column gives it. */
  otherEnds?: Float64Array;
}

export function entriesWhere(length: number, passes: (i: number) => boolean): Uint32Array {
  const indices = new Uint32Array(length);
  let size = 0;
  for (let i = 0; i < length; i++) if (passes(i)) indices[size++] = i;
  return indices.subarray(0, size);
}

/**
 * Gives entries on regular periods that count no case twice, and the `source` of each among those
 * given. `stratum` numbers the combinations of a place and groups, and `missed` is as in
 * `followRunningTotal`. `choose` ends a message with the flags that select a group, if there are any.
 */
export function tidyCounts(
  given: GroupedRows & Stamps,
  { cells, side, otherEnds }: CountColumns,
  { period: days, cumulative }: { period?: number; cumulative?: boolean },
  remarks: Remarks,
  choose = '',
) {
  const { isKept, stratum } = sortOutGroups(given, side, otherEnds, remarks, choose);
  let source = entriesWhere(isKept.length, (i) => isKept[i] === 1);
  let rows = entriesAt({ ...given, place: stratum }, source);
  cells.checkWhole(rows);
  const mayBeUneven = otherEnds && !areTotals(rows, cumulative);
  const even = mayBeUneven && evenOutSpans(rows, otherEnds, cells.ranges, days, remarks.warnings);
  if (even) {
    rows = { ...entriesAt(rows, even.source), t: even.t, count: even.count };
    source = even.source.map((i) => source[i]);
  }
  alignLateReports(rows, days, remarks.warnings);
  const missed = followRunningTotal(rows, side, cells, remarks.notes);
  return { source, t: rows.t, count: rows.count, stratum: rows.place, missed };
}

type Entries = Record<'t' | 'place' | 'row', Float64Array> & { count?: Float64Array };

export function entriesAt<Rows extends Entries>(rows: Rows, indices: Uint32Array): Rows {
  const { t, count, place, row } = rows;
  const at = (column: Float64Array) => reorder(column, indices);
  return { ...rows, t: at(t), count: count && at(count), place: at(place), row: at(row) };
}
