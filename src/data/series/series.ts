// A case series, as the readers return it and the fits take it.
import { formatDate, MEAN_MONTH, monthNumber, monthStart, MS_PER_DAY } from '../time/dates.js';
import { counted, type Remarks } from '../cells/wording.js';
import type { DateMarks } from '../time/time-formats.js';
import type { Triangle } from '../reports/triangle.js';
import type { CountRange } from '../counts/withheld.js';

/** Where time 0 of a series lies in its file. */
export interface Calendar {
  areDates: boolean;
  /** Milliseconds since 1970 if `areDates`, else a number in the series' unit of time. */
  origin: number;
  /** Set for counts by calendar month. Each month then takes the mean length on the series' clock. */
  byMonth?: boolean;
}

interface SeriesBase extends Calendar, Remarks {
  /** The place chosen, or else the file. */
  name: string;
  /** `days`, unless event times are numbers in another unit or an unknown one. */
  unit: string;
}

/** New cases in periods of equal length. Period k runs from time k · period to (k + 1) · period. */
export interface CountSeries extends SeriesBase {
  kind: 'counts';
  /** Whole numbers, none negative or missing. */
  counts: number[];
  /** In days. */
  period: number;
  /** Set if the file does not say which end of its period a date is: the end that was taken. */
  assumedMarks?: DateMarks;
  /** The counts before `from`, which end at time 0. */
  earlier: number[];
  /** A first total that is in neither list, since its cases arose over an unknown time; or 0. */
  backlog: number;
  /** The indices of the counts that fill a gap or replace a correction. */
  estimated: number[];
  /** The counts that are known only to lie in a range, as `<5` is. `counts` has about its middle. */
  censored?: ({ index: number } & CountRange)[];
  /** How many of each count came from outside: for `earlier`, and then for `counts`. */
  imported?: number[];
  /** When the counts were reported. The latest are then known to be incomplete. */
  reports?: Triangle;
}

/** Cases observed from `start` to `end`. */
export interface EventSeries extends SeriesBase {
  kind: 'events';
  /** Sorted. */
  times: Float64Array;
  /** Default 0. */
  start?: number;
  end: number;
  /** The times before `from`, which are negative. */
  earlier: Float64Array;
  /** The times, earlier ones too, of the cases that came from outside. */
  imported?: Float64Array;
}

export type Series = CountSeries | EventSeries;

/** A time of a series with dates, in milliseconds since 1970. */
export function instantAt({ origin, byMonth }: Calendar, time: number): number {
  if (!byMonth) return origin + time * MS_PER_DAY;
  const months = Math.floor(time / MEAN_MONTH);
  const [start, end] = monthEdges(monthNumber(origin) + months);
  return start + (time / MEAN_MONTH - months) * (end - start);
}

/** The inverse of `instantAt`. */
export function timeAt({ origin, byMonth }: Calendar, instant: number): number {
  if (!byMonth) return (instant - origin) / MS_PER_DAY;
  const month = monthNumber(instant);
  const [start, end] = monthEdges(month);
  return (month - monthNumber(origin) + (instant - start) / (end - start)) * MEAN_MONTH;
}

function monthEdges(month: number): [number, number] {
  return [monthStart(month), monthStart(month + 1)];
}

/** A time of the series as a date, or as a number counted like those of the file. */
export function labelAt(calendar: Calendar, time: number): string {
  const { areDates, origin, byMonth } = calendar;
  if (!areDates) return String(Number((origin + time).toPrecision(12)));
  const step = byMonth ? MS_PER_DAY : 1;
  return formatDate(Math.round(instantAt(calendar, time) / step) * step);
}

/** Such as `7 days` or `1 month`. */
export function periodInWords({ period, byMonth }: { period: number; byMonth?: boolean }): string {
  return byMonth ? counted(period / MEAN_MONTH, 'month') : counted(period, 'day');
}

/** Event times tallied by day, or by the series' own unit. A last day cut short counts as a day. */
export function asCounts(series: Series): CountSeries {
  if (series.kind === 'counts') return series;
  const { times, earlier, imported, end, name, areDates, origin, unit, notes, warnings } = series;
  const [first, last] = [Math.floor(earlier[0] ?? 0), Math.max(1, Math.ceil(end))];
  return {
    name,
    areDates,
    origin,
    unit,
    notes,
    warnings,
    kind: 'counts',
    period: 1,
    counts: tally(times, 0, last),
    earlier: tally(earlier, first, 0),
    ...(imported && { imported: tally(imported, first, last) }),
    backlog: 0,
    estimated: [],
  };
}

function tally(times: Float64Array, start: number, end: number): number[] {
  const counts = new Array<number>(end - start).fill(0);
  for (const time of times) counts[Math.min(Math.floor(time), end - 1) - start]++;
  return counts;
}
