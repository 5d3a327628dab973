// Rows that give their first and their last day, and differ in length: a year among weeks, say.
import { InputError } from '../../support/errors.js';
import { commonest } from '../cells/tally.js';
import { counted } from '../cells/wording.js';
import type { TableHead } from '../table/table.js';
import { formatDate, MEAN_MONTH, monthNumber, monthStart, MS_PER_DAY } from '../time/dates.js';
import { timeReader } from '../time/reader.js';
import type { TimeFormat } from '../time/time-formats.js';
import type { GroupedRows } from './groups.js';
import { courses } from './totals.js';
import { ANY_COUNT, type CountRange } from './withheld.js';
import { sum } from '../../math/vectors.js';
import { evenShares } from './repair.js';
import { findSpanColumns } from '../time/choice.js';
import { extent } from '../../math/statistics.js';

/** Reads the other end of each row, if its time is one of the two. */
export function spanReader(table: TableHead, time: number[], format?: TimeFormat) {
  const span = findSpanColumns(table);
  if (table.wide?.across === 'date' || !span?.includes(time[0]) || time.length > 1)
    return undefined;
  return timeReader(
    table,
    span.filter((column) => column !== time[0]),
    format,
  );
}

/** Periods by their numbers. Times are in days. */
interface Periods {
  length: number;
  numberOf: (day: number) => number;
  startOf: (number: number) => number;
}

/** Those of the commonest kind of row. */
function usualPeriods(spans: Span[], days?: number): Periods {
  const monthOf = (day: number) => monthNumber(day * MS_PER_DAY);
  const isMonth = ({ start, stop }: Span) =>
    monthOf(start - 1) < monthOf(start) && monthStart(monthOf(start) + 1) === stop * MS_PER_DAY;
  const kindOf = (span: Span) => (isMonth(span) ? MEAN_MONTH : daysOf(span));
  const length = days ?? commonest(spans.map(kindOf))!;
  if (length === MEAN_MONTH) {
    const startOf = (number: number) => monthStart(number) / MS_PER_DAY;
    return { length, numberOf: monthOf, startOf };
  }
  const usual = spans.filter((span) => kindOf(span) === length);
  const phase = commonest(usual.map(({ start }) => start % length)) ?? spans[0].start % length;
  const numberOf = (day: number) => Math.floor((day - phase) / length);
  return { length, numberOf, startOf: (number) => phase + number * length };
}

/** A row this many periods long is shared among them. A shorter one goes to the period of its middle. */
const LONG = 1.5;

/** One entry of the table. It covers the days from `start` to the day before `stop`. */
interface Span {
  source: number;
  start: number;
  stop: number;
  count: number;
}

/** The cases that a span gives to one period. */
interface Share {
  span: Span;
  period: number;
  count: number;
}

const daysOf = ({ start, stop }: Span) => stop - start;

function spansOf({ t, row, count }: GroupedRows, otherEnds: Float64Array): Span[] {
  const spans = Array.from(t, (time, source) => {
    const [start, stop] = extent([time, otherEnds[row[source] - 1]]).map((end) =>
      Math.floor(end / MS_PER_DAY),
    );
    return { source, start, stop, count: count[source] };
  });
  // The end is the row's last day, unless it is usually where the next row starts.
  const starts = new Set(spans.map(({ start }) => start));
  const followed = (days: number) => spans.filter(({ stop }) => starts.has(stop + days)).length;
  const isLastDay = followed(1) >= followed(0) || spans.some((span) => daysOf(span) === 0);
  if (isLastDay) for (const span of spans) span.stop++;
  return spans;
}

/**
 * Takes the spans of one place. Each counts only with the cases beyond those of the shorter ones
 * within it, and a long one fills the periods that have no other. `inexact` gains the spans whose
 * periods are not covered to the day.
 */
function shareOut(
  spans: Span[],
  { length, numberOf, startOf }: Periods,
  inexact: Set<Span>,
): Share[] {
  const shares: Share[] = [];
  const filled = new Map<number, Share[]>();
  const add = (share: Share) => {
    shares.push(share);
    if (share.count >= 0) filled.set(share.period, [...(filled.get(share.period) ?? []), share]);
  };
  for (const span of spans.toSorted((a, b) => daysOf(a) - daysOf(b))) {
    const covers = (start: number, stop: number) => start >= span.start && stop <= span.stop;
    const first = numberOf(span.start);
    const touched = Array.from(
      { length: numberOf(span.stop - 1) - first + 1 },
      (_, k) => first + k,
    );
    const parts = touched
      .flatMap((period) => filled.get(period) ?? [])
      .filter(({ span: other }) => daysOf(other) < daysOf(span) && covers(other.start, other.stop));
    const rest =
      parts.length > 0
        ? Math.max(0, span.count - sum(parts.map(({ count }) => count)))
        : span.count;
    if (daysOf(span) < LONG * length) {
      add({ span, period: numberOf(Math.floor((span.start + span.stop) / 2)), count: rest });
      continue;
    }
    const open = touched.filter((period) => !filled.has(period));
    const isSubtotal =
      parts.length > 0 && !open.some((period) => covers(startOf(period), startOf(period + 1)));
    if (isSubtotal) continue;
    const periods = open.length > 0 ? open : touched;
    evenShares(rest, periods.length).forEach((count, k) =>
      add({ span, period: periods[k], count }),
    );
  }
  for (const [period, own] of filled) {
    const lengths = own.map(({ span }) => daysOf(span));
    const isWhole = [sum(lengths), ...lengths].includes(startOf(period + 1) - startOf(period));
    if (!isWhole) for (const { span } of own) inexact.add(span);
  }
  return shares;
}

/**
 * Brings all rows to periods of one length; undefined if they have it already. `source` is the entry
 * that each new one comes from. The rows whose counts become estimates are added to `ranges`.
 */
export function evenOutSpans(
  rows: GroupedRows,
  otherEnds: Float64Array,
  ranges: Map<number, CountRange>,
  days: number | undefined,
  warnings: string[],
) {
  const { t, row } = rows;
  if (!rows.areDates || row.some((own) => Number.isNaN(otherEnds[own - 1]))) return undefined;
  const spans = spansOf(rows, otherEnds);
  if (spans.every((span) => daysOf(span) === daysOf(spans[0]))) return undefined;
  const periods = usualPeriods(spans, days);
  const { numberOf, startOf } = periods;
  const odd = spans.filter(
    (span) => daysOf(span) !== startOf(numberOf(span.start) + 1) - startOf(numberOf(span.start)),
  );
  if (odd.length === 0) return undefined;

  const inexact = new Set<Span>();
  const shares = courses(t, rows.place)
    .flatMap((course) =>
      shareOut(
        course.map((i) => spans[i]),
        periods,
        inexact,
      ),
    )
    .sort((a, b) => a.span.source - b.span.source);
  if (inexact.size === spans.length) {
    throw new InputError(
      `${rows.file}: the rows differ too much in length to be counted by period. Keep those of one length.`,
    );
  }
  for (const { source } of inexact) ranges.set(row[source], ANY_COUNT);
  warnings.push(
    `The usual length does not fit ${counted(odd.length, 'row')}, the first of ${counted(daysOf(odd[0]), 'day')} ` +
      `from ${formatDate(odd[0].start * MS_PER_DAY)}. Such a row's cases, less those of any rows within it, ` +
      'are shared among the periods that it covers.',
  );
  const timeIsEnd = t.some((time, i) => time > otherEnds[row[i] - 1]);
  const stampOf = (period: number) => (timeIsEnd ? startOf(period + 1) - 1 : startOf(period));
  return {
    source: Uint32Array.from(shares, ({ span }) => span.source),
    t: Float64Array.from(shares, ({ period }) => stampOf(period) * MS_PER_DAY),
    count: Float64Array.from(shares, ({ count }) => count),
  };
}
