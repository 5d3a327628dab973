// The counts of a table of events, read by the same rules as those of a case series.
import { InputError } from '../../support/errors.js';
import { extent } from '../../math/statistics.js';
import type { InputOptions } from '../events/input-options.js';
import { distinctValues, pairIndices } from '../cells/labels.js';
import type { RawColumn } from '../predictors/raw-column.js';
import { dropIncomplete, keepRecords, type Records } from '../events/records.js';
import { quote, type Remarks } from '../cells/wording.js';
import { alignLateReports } from './late-reports.js';
import type { Stamps } from './period.js';
import { consultSideColumns, type SideColumns } from './side-columns.js';
import { findTotalLevel } from './total-rows.js';
import { areTotals, toNewCases, type CountRows } from './totals.js';

type CountSource = Omit<Stamps, 't'> & { file: string; countName: string; marks: RawColumn[] };

/** Gives the records before the test period the counts that they have without the later rows. */
export type Recount = (training: Records) => void;

/** Leaves complete records with counts of new events, none negative and none counted twice. */
export function cleanCounts(
  records: Records,
  source: CountSource,
  side: SideColumns,
  options: InputOptions,
  remarks: Remarks,
): Recount | undefined {
  const { notes, warnings } = remarks;
  const currentRows = () => {
    const { t, row, count } = records;
    return { ...source, t, row, count: count!, place: strataOf(records, source.marks) };
  };
  // A blank count may yet be told by the file's running total.
  dropIncomplete(records, warnings, 'count');
  const { isKept } = consultSideColumns(currentRows(), side, remarks);
  keepRecords(records, (i) => isKept[i] === 1);
  dropIncomplete(records, warnings);
  const rows = currentRows();
  for (const mark of source.marks) checkNoTotalLevel(records, mark, source.file);
  alignLateReports(rows, options.period, warnings);
  const cumulative = areTotals(rows, options.cumulative);
  if (cumulative) notes.push('The counts are read as running totals.');
  const recount = options.testFrom === undefined ? undefined : recounter(rows, cumulative);
  toNewCases(rows, cumulative, warnings);
  return recount;
}

const placesOf = ({ region, x, y }: Records) => region ?? pairIndices(x!, y!);

/** Rows of one place and time that differ in a mark have each a course of counts of their own. */
function strataOf(records: Records, marks: RawColumn[]): Float64Array {
  const { t, row, magnitude } = records;
  const valuesOf = ({ codes, numbers }: RawColumn) =>
    row.map((own) => (Number.isNaN(numbers[own - 1]) ? -1 - codes[own - 1] : numbers[own - 1]));
  const columns = [...marks.map(valuesOf), ...(magnitude ? [magnitude] : [])];
  const variety = (values: Float64Array) => distinctValues(values).length;
  let strata = placesOf(records);
  // The coarsest first: a mean age that changes by the day must not break up an age group's course.
  for (const values of columns.sort((a, b) => variety(a) - variety(b))) {
    const finer = pairIndices(strata, values);
    if (variety(pairIndices(finer, t)) > variety(pairIndices(strata, t))) strata = finer;
  }
  return strata;
}

function checkNoTotalLevel(records: Records, { name, codes, texts }: RawColumn, file: string) {
  const { t, row, count } = records as Required<Records>;
  const levelOf = (i: number) => codes[row[i] - 1];
  const rows = [...t.keys()].filter((i) => levelOf(i) >= 0);
  const cell = pairIndices(placesOf(records), t);
  const total = findTotalLevel({ rows, count, cell, levels: texts, levelOf });
  if (!total?.isSure) return;
  throw new InputError(
    `${file}: the rows with ${quote(total.level)} in the mark ${quote(name)} sum up the others, so ` +
      'their events would count twice. Remove those rows, or leave the column out of --marks.',
  );
}

/** A total that falls takes cases off earlier rows, which the test period must not do. */
function recounter(rows: CountRows & { row: Float64Array }, cumulative: boolean): Recount {
  const { file, areDates } = rows;
  const [t, count, place, row] = [rows.t, rows.count, rows.place, rows.row].map((own) =>
    own.slice(),
  );
  return (training) => {
    const [, last] = extent(training.t);
    const earlier = (column: Float64Array) => column.filter((_, i) => t[i] <= last);
    const own = { file, areDates, t: earlier(t), count: earlier(count), place: earlier(place) };
    toNewCases(own, cumulative, []);
    const countOfRow = new Float64Array(row[row.length - 1] + 1);
    earlier(row).forEach((number, i) => (countOfRow[number] = own.count[i]));
    training.count!.set(training.row.map((number) => countOfRow[number]));
  };
}
