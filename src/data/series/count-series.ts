// From rows of counts to a series without gaps or falls, with a remark on each repair.
import { InputError } from '../../errors.js';
import { formatCount } from '../../format.js';
import { MS_PER_DAY } from '../dates.js';
import type { Remarks } from '../records.js';
import { counted } from '../wording.js';
import type { GapRule, SeriesOptions } from './options.js';
import { areTotals, findGrid, stampLabel, sumPlaces } from './periods.js';
import type { CountRows, Sums } from './periods.js';
import { emptyRange, type Range } from './range.js';
import { fillCounts, fillTotals, removeFalls, runningTotals, stepsOf } from './repair.js';
import type { CountSeries } from './series.js';

export type Counts = Omit<CountSeries, 'name' | keyof Remarks>;

/** Warns of those among some periods that are kept. `message` is given their list in words. */
type Warn = (indices: number[], message: (periods: string) => string) => void;

/** A first total this many times the next rises holds the cases of many periods. */
const BACKLOG_FACTOR = 10;
const RISES_COMPARED = 7;
const MOST_LISTED = 3;

export function countSeries(
  given: CountRows,
  range: Range,
  options: SeriesOptions,
  remarks: Remarks,
): Counts {
  const { areDates } = given;
  const dayOf = (time: number) => (areDates ? Math.floor(time / MS_PER_DAY) * MS_PER_DAY : time);
  const rows = { ...given, t: given.t.map(dayOf) };
  const cumulative = areTotals(rows, options);
  const grid = findGrid(rows, cumulative, options.period);
  const sums = sumPlaces(rows, grid, cumulative);
  const stampOf = (index: number) => grid.first + index * grid.step;
  const label = (index: number) => stampLabel(stampOf(index), areDates);

  // Later reports are cut off before any repair, so that a back-test learns nothing from them.
  const isKnown = (value: number, i: number) => !Number.isNaN(value) && stampOf(i) <= range.until;
  const values = sums.values.slice(0, sums.values.findLastIndex(isKnown) + 1);
  const firstKnown = values.findIndex(isKnown);
  const hasBacklog = cumulative && startsWithBacklog(values.slice(firstKnown));
  const begin = firstKnown + Number(hasBacklog);
  const from = values.findIndex((_, i) => i >= begin && stampOf(i) >= dayOf(range.from));
  if (from < 0) throw emptyRange(rows.t, areDates);
  values.fill(0, 0, firstKnown);

  const warn: Warn = (indices, message) => {
    const kept = indices.filter((i) => i >= from && i < values.length);
    if (kept.length > 0) remarks.warnings.push(message(listPeriods(kept, grid.period, label)));
  };
  warnOfSums(sums, warn);
  const firstAsked = Math.ceil((dayOf(range.from) - grid.first) / grid.step);
  const emptyEnds = [...sums.listed].filter(
    (i) => (i < firstKnown || i >= values.length) && i >= firstAsked && stampOf(i) <= range.until,
  );
  if (emptyEnds.length > 0) {
    const periods = listPeriods(emptyEnds, grid.period, label);
    remarks.warnings.push(`No count on ${periods} at the ends of the series: left out.`);
  }
  const isPastData = Number.isFinite(range.until) && stampOf(sums.values.length) <= range.until;
  if (isPastData) {
    const last = label(values.length - 1);
    remarks.warnings.push(`--until is past the end of the data: the last count is of ${last}.`);
  }
  if (cumulative) {
    const first = firstKnown >= firstAsked ? values[firstKnown] : 0;
    remarks.notes.push(describeTotals(first, label(firstKnown), hasBacklog));
  }
  const filled = cumulative
    ? fillGapsInTotals(values, warn)
    : fillGapsInCounts(values, sums.listed, options.gaps ?? 'auto', warn);
  const totals = cumulative ? values : runningTotals(values);
  const replaced = correct(totals, warn);
  const counts = stepsOf(totals);

  const estimated = [...new Set([...filled, ...replaced])].filter((i) => i >= from);
  const start = grid.start + from * grid.step;
  return {
    kind: 'counts',
    areDates,
    origin: areDates ? start : Math.round(1e6 * (start / grid.day)) / 1e6,
    unit: 'days',
    period: grid.period,
    counts: counts.slice(from),
    earlier: counts.slice(begin, from),
    backlog: hasBacklog ? counts[firstKnown] : 0,
    estimated: estimated.map((i) => i - from).sort((a, b) => a - b),
  };
}

export function checkHasCounts({ file, count }: CountRows): void {
  if (count.every(Number.isNaN)) {
    throw new InputError(`${file}: every count is missing. Choose another --count or --series.`);
  }
}

function startsWithBacklog(totals: number[]): boolean {
  const next = totals.filter((total) => !Number.isNaN(total)).slice(0, RISES_COMPARED + 1);
  const rises = next.slice(1).map((total, i) => total - next[i]);
  return rises.length > 0 && next[0] > BACKLOG_FACTOR * Math.max(1, ...rises);
}

function describeTotals(first: number, date: string, isBacklog: boolean): string {
  const reading = 'The counts are read as running totals.';
  if (first === 0) return reading;
  const fate = isBacklog
    ? 'is not taken as new cases: they arose over an unknown time'
    : 'counts as new';
  return `${reading} The first, ${formatCount(first)} on ${date}, ${fate}.`;
}

function listPeriods(indices: number[], period: number, label: (index: number) => string): string {
  const noun = { 1: 'day', 7: 'week' }[period] ?? 'period';
  const shown = indices.slice(0, MOST_LISTED).map(label).join(', ');
  return `${counted(indices.length, noun)} (${shown}${indices.length > MOST_LISTED ? ', …' : ''})`;
}

function warnOfSums({ repeated, partial }: Sums, warn: Warn): void {
  warn(
    repeated,
    (periods) =>
      `Added up several rows on ${periods}. If they are different series, choose one with ` +
      '--series-column and --series.',
  );
  warn(partial, (periods) => `Some of the rows added up have no count on ${periods}.`);
}

function fillGapsInTotals(totals: number[], warn: Warn): number[] {
  const missing = fillTotals(totals);
  warn(missing, (periods) => `No total on ${periods}: the next rise is shared evenly.`);
  return missing.flatMap((i) => [i, i + 1]);
}

function fillGapsInCounts(counts: number[], listed: Set<number>, rule: GapRule, warn: Warn) {
  const { zeros, interpolated } = fillCounts(counts, listed, rule);
  warn(zeros, (periods) => `No count on ${periods}: taken as zero. See --gaps.`);
  warn(interpolated, (periods) => `No count on ${periods}: interpolated. See --gaps.`);
  return [...zeros, ...interpolated];
}

function correct(totals: number[], warn: Warn): number[] {
  const corrections = removeFalls(totals);
  for (const isSlip of [true, false]) {
    const remedy = isSlip
      ? 'the total out of line is replaced by the middle of its neighbours'
      : 'the earlier counts are reduced in proportion';
    const alike = corrections.filter(({ replaced }) => replaced.length > 1 === isSlip);
    warn(
      alike.map(({ index }) => index),
      (periods) => `Corrected downwards on ${periods}: ${remedy}.`,
    );
  }
  return corrections.flatMap(({ replaced }) => replaced);
}
