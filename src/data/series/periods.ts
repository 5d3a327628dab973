// Puts counts on a grid of equal periods, and adds up the places.
import { InputError } from '../../support/errors.js';
import { extent } from '../../math/statistics.js';
import { areWeeks, findPeriod, type Period, type Stamps } from '../counts/period.js';
import { twoTotals, type CountRows } from '../counts/totals.js';
import { formatTime, monthNumber, monthStart, MS_PER_DAY } from '../time/dates.js';
import { overLimit } from '../table/limits.js';
import type { GapEvidence } from './gaps.js';

export interface SeriesCounts extends CountRows, Stamps {
  /** For each row, the cases before it that only the file's running total shows. */
  missed?: Float64Array;
}

/** Times are in the unit of the file's. */
export interface Grid {
  length: number;
  /** In days. */
  period: number;
  /** The length of a day. */
  day: number;
  byMonth: boolean;
  indexOf(time: number): number;
  /** The time that the file gives, or would give, to a period. */
  stampOf(index: number): number;
  startOf(index: number): number;
}

const MOST_PERIODS = 100_000;

export function findGrid(rows: SeriesCounts, cumulative: boolean, days?: number): Grid {
  const period = findPeriod(rows, days);
  const grid = period?.months
    ? monthlyGrid(rows, period, cumulative)
    : evenGrid(rows, period, cumulative);
  const stray = rows.t.find((time) => !Number.isInteger(grid.indexOf(time)));
  if (stray !== undefined) {
    throw new InputError(
      `${rows.file}: the time ${formatTime(stray, rows.areDates)} is not a whole number of ${grid.period}-day ` +
        'periods after the first. Give daily, weekly or monthly counts, or set their days with ' +
        '--period. If the times are years, add --time-format decimal-year.',
    );
  }
  if (grid.length > MOST_PERIODS) {
    throw overLimit(rows.file, MOST_PERIODS, 'periods', 'Check its first and last times.');
  }
  return grid;
}

function evenGrid(rows: SeriesCounts, found: Period | undefined, cumulative: boolean): Grid {
  const [first, last] = extent(rows.t);
  const day = found?.day ?? (rows.areDates ? MS_PER_DAY : 1);
  const period = found?.length ?? 1;
  const step = Math.round(period * day);
  // A total on a date counts the cases up to it.
  const stampsEnd = cumulative && !areWeeks(rows);
  const start = stampsEnd ? first - step + day : (found?.daysOf(first)[0] ?? first);
  return {
    length: (last - first) / step + 1,
    period,
    day,
    byMonth: false,
    indexOf: (time) => (time - first) / step,
    stampOf: (index) => first + index * step,
    startOf: (index) => start + index * step,
  };
}

function monthlyGrid(rows: SeriesCounts, period: Period, cumulative: boolean): Grid {
  const [first, last] = extent(rows.t);
  const months = period.months!;
  const firstMonth = monthNumber(first);
  const isLastDay = monthNumber(first + MS_PER_DAY) > firstMonth;
  // A total on the first of a month counts the cases before that month.
  const lags = cumulative && !rows.precision && first === monthStart(firstMonth);
  const opening = monthNumber(period.daysOf(first)[0]) - (lags ? months : 0);
  const indexOf = (time: number) => (monthNumber(time) - firstMonth) / months;
  return {
    length: indexOf(last) + 1,
    period: period.length,
    day: MS_PER_DAY,
    byMonth: true,
    indexOf,
    stampOf: (index) =>
      isLastDay
        ? monthStart(firstMonth + index * months + 1) - MS_PER_DAY
        : monthStart(firstMonth + index * months) + first - monthStart(firstMonth),
    startOf: (index) => monthStart(opening + index * months),
  };
}

export interface Sums extends GapEvidence {
  /** By period. NaN where no place reports. */
  values: number[];
  /** The periods in which a place has several rows of new cases. */
  repeated: number[];
  /** The periods in which a place has an empty cell but others report. */
  partial: number[];
}

/** Among totals, a place that skips a report keeps its last total. */
export function sumPlaces(rows: SeriesCounts, grid: Grid, cumulative: boolean): Sums {
  const { t, count, place } = rows;
  const values = new Array<number>(grid.length).fill(rows.isList ? 0 : NaN);
  const missed = new Array<number>(grid.length).fill(0);
  const [listed, repeated, empty] = [new Set<number>(), new Set<number>(), new Set<number>()];
  const latest = new Map<number, { index: number; count: number }>();
  let total = 0;
  for (const i of [...t.keys()].sort((a, b) => t[a] - t[b])) {
    const index = grid.indexOf(t[i]);
    listed.add(index);
    if (Number.isNaN(count[i])) {
      empty.add(index);
      continue;
    }
    const previous = latest.get(place[i]);
    if (previous?.index === index) {
      if (cumulative && previous.count !== count[i]) {
        throw twoTotals(rows, t[i], 'name the column that tells them apart with --series-column, ');
      }
      if (!cumulative && !rows.isList) repeated.add(index);
    }
    latest.set(place[i], { index, count: count[i] });
    total += count[i] - (previous?.count ?? 0);
    values[index] = cumulative ? total : (values[index] || 0) + count[i];
    missed[index] += rows.missed?.[i] ?? NaN;
  }
  const partial = [...empty].filter((index) => !Number.isNaN(values[index]));
  return { values, listed, missed, repeated: [...repeated], partial };
}
