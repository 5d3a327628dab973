// Puts counts on a grid of equal periods, and adds up the places.
import { InputError } from '../../errors.js';
import { extent } from '../../math/statistics.js';
import { plainName } from '../columns.js';
import { findPeriod } from '../counts.js';
import { formatDate, MS_PER_DAY } from '../dates.js';
import { overLimit } from '../limits.js';
import { quote } from '../wording.js';
import type { SeriesOptions } from './options.js';
import type { SeriesRows } from './rows.js';

export type CountRows = SeriesRows & { count: Float64Array };

/** Period k is stamped with the time first + k · step, in the unit of the file's times. */
export interface Grid {
  first: number;
  step: number;
  length: number;
  /** In days. */
  period: number;
  /** The length of a day in the unit of the file's times. */
  day: number;
  /** When period 0 begins. */
  start: number;
}

const MOST_PERIODS = 100_000;
const NAMES_NEW_CASES = /(^|_)(new|daily|weekly|incidence|nuovi)|^infections$/;
const NAMES_TOTALS = /(^|_)(cum|total|confirmed)/;
/** New cases that rise this often and hardly fall may well be totals. */
const SUSPICIOUS_RISES = 10;

/** The counts could be new cases or running totals. */
export class DoubtfulTotals extends InputError {}

export function stampLabel(time: number, areDates: boolean): string {
  return areDates ? formatDate(time) : String(time);
}

export function findGrid(rows: CountRows, cumulative: boolean, days?: number): Grid {
  const { t, areDates, timeName } = rows;
  const [first, last] = extent(t);
  const found = findPeriod(t, areDates, timeName, days);
  const day = found?.day ?? (areDates ? MS_PER_DAY : 1);
  const [start, period] = found?.daysOf(first) ?? [first, 1];
  const step = Math.round(period * day);
  const stray = t.find((time) => (time - first) % step !== 0);
  if (stray !== undefined) {
    throw new InputError(
      `${rows.file}: the time ${stampLabel(stray, areDates)} is not a whole number of ${period}-day ` +
        'periods after the first. Give daily or weekly counts, or set their days with --period.',
    );
  }
  const length = (last - first) / step + 1;
  if (length > MOST_PERIODS) {
    throw overLimit(rows.file, MOST_PERIODS, 'periods', 'Check its first and last times.');
  }
  // A total on a date counts the cases up to it.
  const stampsEnd = cumulative && !/week/i.test(timeName);
  return { first, step, length, period, day, start: stampsEnd ? first - step + day : start };
}

/** Whether the counts are running totals: by the user's word, else by their name and their course. */
export function areTotals(rows: CountRows, { cumulative }: SeriesOptions): boolean {
  if (cumulative !== undefined) return cumulative;
  const name = plainName(rows.countName ?? 'total');
  if (name.includes('cum')) return true;
  if (NAMES_NEW_CASES.test(name)) return false;
  const { rises, falls, hasTies } = countMoves(rows);
  const namesTotals = NAMES_TOTALS.test(name);
  // Rows that share a place and a time have no course, and get an error of their own.
  if (namesTotals && (hasTies || falls <= rises / 4)) return true;
  if (!namesTotals && (rises < SUSPICIOUS_RISES || falls > rises / 10)) return false;
  const subject =
    rows.countName === undefined ? 'the counts' : `the counts in ${quote(rows.countName)}`;
  throw new DoubtfulTotals(
    `${rows.file}: ${subject} ${namesTotals ? 'often' : 'hardly ever'} fall. ` +
      'Add --cumulative if they are running totals, or --no-cumulative if they are new cases.',
  );
}

function countMoves({ t, count, place }: CountRows) {
  const order = [...t.keys()].filter((i) => !Number.isNaN(count[i]));
  order.sort((i, j) => place[i] - place[j] || t[i] - t[j]);
  const moves = order
    .slice(1)
    .map((i, k) => (place[i] === place[order[k]] ? count[i] - count[order[k]] : 0));
  return {
    rises: moves.filter((move) => move > 0).length,
    falls: moves.filter((move) => move < 0).length,
    hasTies: order.slice(1).some((i, k) => place[i] === place[order[k]] && t[i] === t[order[k]]),
  };
}

export interface Sums {
  /** By period. NaN where no place reports. */
  values: number[];
  /** The periods that have a row, with a count or without. */
  listed: Set<number>;
  /** The periods in which a place has several rows of new cases. */
  repeated: number[];
  /** The periods in which a place has an empty cell but others report. */
  partial: number[];
}

/** Among totals, a place that skips a report keeps its last total. */
export function sumPlaces(rows: CountRows, grid: Grid, cumulative: boolean): Sums {
  const { t, count, place } = rows;
  const values = new Array<number>(grid.length).fill(NaN);
  const [listed, repeated, empty] = [new Set<number>(), new Set<number>(), new Set<number>()];
  const latest = new Map<number, { index: number; count: number }>();
  let total = 0;
  for (const i of [...t.keys()].sort((a, b) => t[a] - t[b])) {
    const index = (t[i] - grid.first) / grid.step;
    listed.add(index);
    if (Number.isNaN(count[i])) {
      empty.add(index);
      continue;
    }
    const previous = latest.get(place[i]);
    if (previous?.index === index) {
      if (cumulative && previous.count !== count[i]) throw twoTotals(rows, t[i]);
      if (!cumulative) repeated.add(index);
    }
    latest.set(place[i], { index, count: count[i] });
    total += count[i] - (previous?.count ?? 0);
    values[index] = cumulative ? total : (values[index] || 0) + count[i];
  }
  const partial = [...empty].filter((index) => !Number.isNaN(values[index]));
  return { values, listed, repeated: [...repeated], partial };
}

function twoTotals({ file, areDates }: CountRows, time: number): InputError {
  return new InputError(
    `${file} has two different totals for ${stampLabel(time, areDates)}. ` +
      'Remove one, name the column that tells them apart with --series-column, or add ' +
      '--no-cumulative if they are new cases.',
  );
}
