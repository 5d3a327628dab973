// The counts of a table of events, read by the same rules as those of a case series.
import { InputError } from '../../support/errors.js';
import { extent } from '../../math/statistics.js';
import type { InputOptions } from '../events/input-options.js';
import { distinctValues, pairIndices } from '../cells/labels.js';
import type { RawColumn } from '../predictors/raw-column.js';
import { dropIncomplete, type Records } from '../events/records.js';
import { quote, type Remarks, counted } from '../cells/wording.js';
import type { Stamps } from './period.js';
import { findTotalLevel } from './total-rows.js';
import { areTotals, continueOverYears, toNewCases, type CountRows } from './totals.js';
import { tidyCounts, entriesWhere, type CountColumns } from './clean.js';
import { isSuppressed, describeRanges, type CountRange } from './withheld.js';
import { mapColumns, reorder } from '../events/events.js';

type CountSource = Omit<Stamps, 't'> & { file: string; marks: RawColumn[] } & Pick<
    CountRows,
    'countName' | 'hasDaysAcross'
  >;

/** Gives the records before the test period the counts that they have without the later rows. */
export type Recount = (training: Records) => void;

/** What a table of counts says beyond its records. */
export interface CountFacts {
  cumulative: boolean;
  /**
   * By the records' `row`: the range of each count that is not known exactly, for which the record
   * holds a stand-in. It is suppressed if the range has an end, and else a share of a longer row.
   */
  ranges: Map<number, CountRange>;
  /** The rows whose count is unknown. They are not among the records, and are not zeros. */
  missing: Records;
  recount?: Recount;
}

/** A blank cell is a zero in a file that has counts below this, and yet no zero. */
const SMALL_COUNT = 5;

/** Leaves complete records with counts of new events, none negative and none counted twice. */
export function cleanCounts(
  records: Records,
  source: CountSource,
  columns: CountColumns,
  options: InputOptions,
  remarks: Remarks,
): CountFacts {
  const { notes, warnings } = remarks;
  const { ranges, omitsZeros } = columns.cells;
  const currentRows = () => {
    const { t, row, count } = records;
    return { ...source, t, row, count: count!, place: strataOf(records, source.marks) };
  };
  // A blank count may yet be told by the file's running total.
  dropIncomplete(records, warnings, 'count');
  const tidy = tidyCounts(currentRows(), columns, options, remarks);
  Object.assign(records, recordsAt(records, tidy.source), { t: tidy.t, count: tidy.count });
  for (const mark of source.marks) checkNoTotalLevel(records, mark, source.file);
  const cumulative = areTotals(currentRows(), options.cumulative);
  if (cumulative) notes.push('The counts are read as running totals.');

  const { row, count } = records as Required<Records>;
  const blanksAreZeros = omitsZeros && !cumulative && count.some((own) => own < SMALL_COUNT);
  const blanks = entriesWhere(row.length, (i) => Number.isNaN(count[i]) && !ranges.has(row[i]));
  if (blanksAreZeros && blanks.length > 0) {
    for (const i of blanks) count[i] = 0;
    notes.push(
      `Took ${counted(blanks.length, 'blank count')} as zero, since the file writes no zeros.`,
    );
  }
  const suppressed = entriesWhere(ranges.size && row.length, (i) =>
    isSuppressed(ranges.get(row[i])),
  );
  // The next total that is shown brings the cases of one that is not.
  if (cumulative) for (const i of suppressed) count[i] = NaN;
  else if (suppressed.length > 0 && options.counts !== 'direct') {
    const which = describeRanges(Array.from(suppressed, (i) => ranges.get(row[i])!));
    warnings.push(
      `Took ${which} as the middles of their ranges, which the intervals do not allow for.`,
    );
  }
  const missing = recordsAt(
    records,
    entriesWhere(row.length, (i) => Number.isNaN(count[i])),
  );
  // Counts that are modelled directly keep such cells, as unknown, and say so themselves.
  dropIncomplete(records, options.counts === 'direct' ? [] : warnings);

  const rows = currentRows();
  if (cumulative) continueOverYears(rows, notes);
  const needsRepair = cumulative || rows.count.some((own) => own < 0);
  const recount =
    options.testFrom !== undefined && needsRepair ? recounter(rows, cumulative) : undefined;
  toNewCases(rows, cumulative, warnings);
  return { cumulative, ranges, missing, recount };
}

function recordsAt(records: Records, indices: Uint32Array): Records {
  const columns = mapColumns({ ...records }, (column) => reorder(column, indices));
  return { ...columns, t: columns.t, row: columns.row };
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
