// The counts of a table of events, read by the same rules as those of a case series.
import type { InputOptions } from '../input-options.js';
import { pairIndices } from '../labels.js';
import { dropIncomplete, keepRecords, type Records, type Remarks } from '../records.js';
import { alignLateReports } from './late-reports.js';
import type { Stamps } from './period.js';
import { consultSideColumns, type SideColumns } from './side-columns.js';
import { areTotals, toNewCases } from './totals.js';

type CountSource = Omit<Stamps, 't'> & { file: string; countName: string };

/** Leaves complete records with counts of new events, none negative and none counted twice. */
export function cleanCounts(
  records: Records,
  source: CountSource,
  side: SideColumns,
  options: InputOptions,
  remarks: Remarks,
): void {
  const { notes, warnings } = remarks;
  const currentRows = () => {
    const { t, row, count, region, x, y } = records;
    return { ...source, t, row, count: count!, place: region ?? pairIndices(x!, y!) };
  };
  // A blank count may yet be told by the file's running total.
  dropIncomplete(records, warnings, 'count');
  const { isKept } = consultSideColumns(currentRows(), side, remarks);
  keepRecords(records, (i) => isKept[i] === 1);
  dropIncomplete(records, warnings);
  const rows = currentRows();
  alignLateReports(rows, options.period, warnings);
  const cumulative = areTotals(rows, options.cumulative);
  if (cumulative) notes.push('The counts are read as running totals.');
  toNewCases(rows, cumulative, warnings);
}
