// Rows that give their first and their last day, and differ in length: a year among weeks, say.
import { InputError } from '../../support/errors.js';
import { commonest } from '../cells/tally.js';
import { counted } from '../cells/wording.js';
import type { TableHead } from '../table/table.js';
import { formatDate, MEAN_MONTH, monthNumber, monthStart, MS_PER_DAY } from '../time/dates.js';
import { sampleTimes, timeReader } from '../time/reader.js';
import type { TimeFormat } from '../time/time-formats.js';
import type { GroupedRows } from './groups.js';
import { courses } from './totals.js';
import { ANY_COUNT, type CountRange } from './withheld.js';
import { sum } from '../../math/vectors.js';
import { evenShares } from './repair.js';
import { findSpanColumns } from '../time/choice.js';

/** Reads the other end of each row, if its time is one of the two. */
export function spanReader(table: TableHead, time: number[], format?: TimeFormat) {
  const span = findSpanColumns(table);
  if (table.wide?.times || !span?.includes(time[0]) || time.length > 1) return undefined;
  const other = span.find((column) => column !== time[0])!;
  return sampleTimes(table, [other]) && timeReader(table, [other], format);
}

/** Periods by their numbers. Times are in days. */
interface Periods {
  length: number;
  numberOf: (day: number) => number;
  startOf: (number: number) => number;
}

/** Those of the commonest kind of row. */
function usualPeriods(starts: number[], lengths: number[], days?: number): Periods {
  const isMonth = (length: number) => length >= 28 && length <= 31;
  const isFirst = (day: number) => monthStart(monthNumber(day * MS_PER_DAY)) === day * MS_PER_DAY;
  const kinds = lengths.map((own, i) => (isMonth(own) && isFirst(starts[i]) ? MEAN_MONTH : own));
  const length = days ?? commonest(kinds)!;
  if (length === MEAN_MONTH) {
    const startOf = (number: number) => monthStart(number) / MS_PER_DAY;
    return { length, numberOf: (day) => monthNumber(day * MS_PER_DAY), startOf };
  }
  const usual = starts.filter((_, i) => kinds[i] === length);
  const phase = commonest(usual.map((day) => day % length)) ?? starts[0] % length;
  const numberOf = (day: number) => Math.floor((day - phase) / length);
  return { length, numberOf, startOf: (number) => phase + number * length };
}

/** A row this many periods long is shared among them. A shorter one goes to the period of its middle. */
const LONG = 1.5;

/**
 * Brings all rows to periods of one length; undefined if they have it already. A row counts only with
 * the cases beyond those of the shorter rows within it, and fills the periods that have no other.
 * `source` is the entry that each new one comes from. Estimated rows are added to `ranges`.
 */
export function evenOutSpans(
  rows: GroupedRows,
  otherEnds: Float64Array,
  ranges: Map<number, CountRange>,
  days: number | undefined,
  warnings: string[],
) {
  const { t, row, count, place } = rows;
  const dayOf = (time: number) => Math.floor(time / MS_PER_DAY);
  const other = (i: number) => otherEnds[row[i] - 1];
  if (!rows.areDates || t.some((_, i) => Number.isNaN(other(i)))) return undefined;
  const starts = Array.from(t, (time, i) => dayOf(Math.min(time, other(i))));
  const ends = Array.from(t, (time, i) => dayOf(Math.max(time, other(i))));
  // The end is the last day, unless it is usually where the next row starts.
  const isStart = new Set(starts);
  const stops = (shift: number) =>
    ends.filter((end, i) => end > starts[i] && isStart.has(end + shift));
  const lastDay =
    stops(0).length > stops(1).length && !ends.some((end, i) => end === starts[i]) ? 0 : 1;
  const lengths = ends.map((end, i) => end + lastDay - starts[i]);
  const { length, numberOf, startOf } = usualPeriods(starts, lengths, days);
  const daysIn = (number: number) => startOf(number + 1) - startOf(number);
  const odd = lengths.filter((own, i) => own !== daysIn(numberOf(starts[i])));
  if (odd.length === 0 || lengths.every((own) => own === lengths[0])) return undefined;

  const timeIsEnd = t.some((time, i) => time > other(i));
  const stampOf = (number: number) => (timeIsEnd ? startOf(number + 1) - 1 : startOf(number));
  const entries: { source: number; t: number; count: number }[] = [];
  for (const course of courses(t, place)) {
    const filled = new Map<number, number[]>();
    const add = (source: number, number: number, cases: number) => {
      entries.push({ source, t: stampOf(number) * MS_PER_DAY, count: cases });
      if (!Number.isNaN(cases))
        filled.set(number, [...(filled.get(number) ?? []), entries.length - 1]);
    };
    for (const i of course.sort((a, b) => lengths[a] - lengths[b])) {
      const stop = starts[i] + lengths[i];
      const [first, last] = [numberOf(starts[i]), numberOf(stop - 1)];
      const touched = Array.from({ length: last - first + 1 }, (_, k) => first + k);
      const isPart = (j: number) =>
        lengths[j] < lengths[i] && starts[j] >= starts[i] && starts[j] + lengths[j] <= stop;
      const parts = touched.flatMap((number) => filled.get(number) ?? []).map((k) => entries[k]);
      const known = parts.filter(({ source }) => isPart(source)).map((part) => part.count);
      const rest = known.length > 0 ? Math.max(0, count[i] - sum(known)) : count[i];
      if (lengths[i] < LONG * length) {
        add(i, numberOf(starts[i] + Math.floor(lengths[i] / 2)), rest);
        continue;
      }
      const open = touched.filter((number) => !filled.has(number));
      // Without such periods it is a subtotal. Those at its edges may belong to its neighbours.
      const inside = (number: number) =>
        startOf(number) >= starts[i] && startOf(number + 1) <= stop;
      if (known.length > 0 && !open.some(inside)) continue;
      const shares = open.length > 0 ? open : touched;
      evenShares(rest, shares.length).forEach((cases, k) => add(i, shares[k], cases));
      ranges.set(row[i], ANY_COUNT);
    }
    // A period that its rows do not cover to the day has no count to compare with the others.
    for (const [number, own] of filled) {
      const sources = own.map((k) => entries[k].source);
      const covered = sum(sources.map((i) => lengths[i]));
      const isWhole =
        covered === daysIn(number) || sources.some((i) => lengths[i] === daysIn(number));
      if (!isWhole) for (const i of sources) ranges.set(row[i], ANY_COUNT);
    }
  }
  if (entries.every(({ source }) => ranges.has(row[source]))) {
    throw new InputError(
      `${rows.file}: the rows differ too much in length to be counted by period. Keep those of one length.`,
    );
  }
  const first = lengths.findIndex((own, i) => own !== daysIn(numberOf(starts[i])));
  warnings.push(
    `${counted(odd.length, 'row')} ${odd.length === 1 ? 'is' : 'are'} not of the usual length, the first with ` +
      `${counted(lengths[first], 'day')} from ${formatDate(starts[first] * MS_PER_DAY)}. Their cases, less ` +
      'those of any rows within them, are shared among the periods that they cover.',
  );
  entries.sort((a, b) => a.source - b.source);
  return {
    source: Uint32Array.from(entries, (entry) => entry.source),
    t: Float64Array.from(entries, (entry) => entry.t),
    count: Float64Array.from(entries, (entry) => entry.count),
  };
}
