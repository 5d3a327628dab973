// From a file's rows to a grid of regions and periods, in which each count is known or is not.
import { InputError } from '../../support/errors.js';
import { counted, type Remarks } from '../cells/wording.js';
import type { Period } from '../counts/period.js';
import { isSuppressed } from '../counts/withheld.js';
import type { EventFile } from '../events/event-file.js';
import { countBefore } from '../events/events.js';
import type { Records } from '../events/records.js';
import { MS_PER_DAY } from '../time/dates.js';
import { modelTime, showModelTime, spanOf, type Timeline } from '../time/timeline.js';
import { extent } from '../../math/statistics.js';
import { UNKNOWN, type CountTable } from './count-table.js';

const MOST_CELLS = 50_000_000;
/** A file with counts below this, and yet hardly any zeros, leaves its zeros out. */
const SMALL_COUNT = 5;
const ZEROS_PER_ABSENT_ROW = 0.1;
/** A period without a row is a gap in the reports if the one before it has this many. */
const ROWS_BEFORE_GAP = 20;
/** A wider range says as good as nothing, and would cost a term for each count in it. */
const WIDEST_RANGE = 200;
/** As a share of a period. A shift of the clocks moves a day's start by a 24th of it. */
const SLACK = 0.05;

export class PeriodGrid {
  /** In the model's time. */
  readonly edges: Float64Array;

  /** Without a period, each row covers a day, or one unit of the times. */
  constructor(
    private readonly file: EventFile,
    private readonly timeline: Timeline,
    private readonly period?: Period,
  ) {
    const day = period?.day ?? (timeline.areDates ? MS_PER_DAY : 1);
    const lengthAt = (start: number) =>
      period?.months ? monthsAfter(start, period.months) - start : (period?.length ?? 1) * day;
    const [first, last] = extent(file.records.t).map((time) => spanOf(time, period)[0]);
    const isList = !file.records.count;
    const edges = [isList && timeline.areDates ? first - (first % MS_PER_DAY) : first];
    // A window may reach beyond the rows, by whole periods.
    while (!period?.months && edges[0] - lengthAt(first) >= timeline.start) {
      edges.unshift(edges[0] - lengthAt(first));
    }
    for (let start = edges.at(-1)!; ; edges.push(start)) {
      const end = start + lengthAt(start);
      if (start > last + SLACK * day && end > timeline.end) break;
      start = end;
    }
    this.edges = Float64Array.from(edges, (time) => modelTime(timeline, time));
  }

  get periods(): number {
    return this.edges.length - 1;
  }

  /** Of a record's time. It is outside the grid for a row that the window left out. */
  indexOf(time: number): number {
    const start = modelTime(this.timeline, spanOf(time, this.period)[0]);
    const isList = !this.file.records.count;
    const slack = isList ? 0 : SLACK * (this.edges[1] - this.edges[0]);
    const next = countBefore(this.edges, start + slack);
    const index = this.edges[next] === start + slack ? next : next - 1;
    if (isList || index < 0 || index >= this.periods || start - this.edges[index] < slack) {
      return index;
    }
    throw new InputError(
      `--counts direct needs regular periods, but a row at ${showModelTime(this.timeline, start)} ` +
        'starts within one. Correct its time, or say how many days a row covers with --period.',
    );
  }
}

function monthsAfter(time: number, months: number): number {
  const date = new Date(time);
  return date.setUTCMonth(date.getUTCMonth() + months);
}

type Cells = Pick<CountTable, 'cases' | 'least' | 'most' | 'imported'>;

export interface CellKeys {
  /** Gives each region of the file's list its place in the table. */
  placeOf: ReadonlyMap<number, number>;
  types?: readonly string[];
  /** By row of the file: the index of its type. */
  typeOfRow?: Uint8Array;
}

/** `imports` are by record. */
export function fillCells(
  { records, counts }: EventFile,
  grid: PeriodGrid,
  { placeOf, types, typeOfRow }: CellKeys,
  { notes, warnings }: Remarks,
  imports?: Float64Array,
): Cells {
  const { periods } = grid;
  const size = (types?.length ?? 1) * placeOf.size * periods;
  if (size > MOST_CELLS) {
    throw new InputError(
      `${counted(placeOf.size, 'region')} and ${counted(periods, 'period')} make too many cells. ` +
        'Check the times, or give a longer --period or a shorter --window.',
    );
  }
  const cellOf = ({ region, t, row }: Records, i: number) => {
    const [place, period] = [placeOf.get(region![i]), grid.indexOf(t[i])];
    if (place === undefined || period < 0 || period >= periods) return -1;
    return ((typeOfRow?.[row[i]] ?? 0) * placeOf.size + place) * periods + period;
  };
  const [cases, least, most] = [0, 0, 0].map(() => new Float64Array(size));
  const imported = imports && new Float64Array(size);
  const hasRow = new Uint8Array(size);
  const rowsOfPeriod = new Uint32Array(periods);
  records.t.forEach((_, i) => {
    const cell = cellOf(records, i);
    const count = records.count?.[i] ?? 1;
    const outside = imports?.[i] ?? 0;
    const range = counts?.ranges.get(records.row[i]) ?? { least: count, most: count };
    cases[cell] += count;
    if (imported) imported[cell] += outside;
    least[cell] += Math.max(0, range.least - outside);
    most[cell] += isSuppressed(range) ? Math.max(0, range.most - outside) : Infinity;
    hasRow[cell] = 1;
    rowsOfPeriod[cell % periods]++;
  });
  counts?.missing.t.forEach((_, i) => {
    const cell = cellOf(counts.missing, i);
    if (cell >= 0) [most[cell], hasRow[cell]] = [Infinity, 1];
  });

  const absent = hasRow.reduce((total, has) => total + 1 - has, 0);
  const areZeros = !records.count || counts!.cumulative || omitsZeros(records.count, absent);
  const isGap = rowsOfPeriod.map(() => 0);
  for (let period = 1; period < periods && records.count; period++) {
    const wasBusy = isGap[period - 1] || rowsOfPeriod[period - 1] >= ROWS_BEFORE_GAP;
    isGap[period] = Number(rowsOfPeriod[period] === 0 && wasBusy);
  }
  let [unknown, suppressed, zeros] = [0, 0, 0];
  for (let cell = 0; cell < size; cell++) {
    const isAbsent = !hasRow[cell] && (!areZeros || isGap[cell % periods] === 1);
    if (isAbsent || most[cell] - least[cell] > WIDEST_RANGE) {
      unknown++;
      least[cell] = most[cell] = UNKNOWN;
      // The last count stands in, so that no later one leaks into a prediction.
      if (cases[cell] === 0 && cell % periods > 0) cases[cell] = cases[cell - 1];
    } else if (most[cell] > least[cell]) suppressed++;
    else if (!hasRow[cell]) zeros++;
  }
  if (zeros > 0 && records.count) {
    notes.push(`Took ${counted(zeros, 'cell')} without a row as zero: the file leaves zeros out.`);
  }
  if (suppressed > 0) {
    notes.push(`Scored ${counted(suppressed, 'suppressed count')} by the chance of their ranges.`);
  }
  if (unknown > 0) {
    warnings.push(
      `The counts of ${counted(unknown, 'cell')} are unknown, and are not scored. As a source of ` +
        "later cases, each takes its region's count before. Write 0 where there were no cases.",
    );
  }
  return { cases, least, ...(suppressed > 0 && { most }), ...(imported && { imported }) };
}

function omitsZeros(counts: Float64Array, absent: number): boolean {
  const zeros = counts.reduce((total, count) => total + Number(count === 0), 0);
  const hasSmallCounts = counts.some((count) => count > 0 && count < SMALL_COUNT);
  return hasSmallCounts && zeros < ZEROS_PER_ABSENT_ROW * absent;
}
