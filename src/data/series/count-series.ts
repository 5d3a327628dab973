// From rows of counts to a series without gaps or falls, with a remark on each repair.
import { InputError } from '../../support/errors.js';
import { formatCount } from '../../support/format.js';
import { sum } from '../../math/vectors.js';
import { describeCorrections, removeFalls, runningTotals, stepsOf } from '../counts/repair.js';
import { areTotals, continueOverYears } from '../counts/totals.js';
import { formatTime, MEAN_MONTH } from '../time/dates.js';
import { midnightBefore } from '../time/timeline.js';
import { counted, type Remarks } from '../cells/wording.js';
import { fillCounts, fillTotals, type Filled } from './gaps.js';
import { importsByPeriod } from './imports.js';
import type { SeriesOptions } from './options.js';
import { type SeriesCounts, type Sums, sumImports, sumOverFile } from './periods.js';
import { emptyRange, type Range } from './range.js';
import type { CountSeries } from './series.js';
import { findPeriod, describeMarks } from '../counts/period.js';

export type Counts = Omit<CountSeries, 'name' | keyof Remarks>;

/** Warns of those among some periods that are kept. `message` is given their list in words. */
type Warn = (indices: number[], message: (periods: string) => string) => void;

/** A first total this many times the next rises holds the cases of many periods. */
const BACKLOG_FACTOR = 10;
const RISES_COMPARED = 7;
const MOST_LISTED = 3;
const FEW_PERIODS = 2;
const SMALL_SHARE = 0.1;

export function countSeries(
  rows: SeriesCounts,
  range: Range,
  options: SeriesOptions,
  remarks: Remarks,
): Counts {
  const { areDates } = rows;
  const dayOf = (time: number) => (areDates ? midnightBefore(time) : time);
  const cumulative = !rows.isList && areTotals(rows, options.cumulative);
  if (cumulative) continueOverYears(rows, remarks.notes);
  const period = findPeriod({ ...rows, cumulative, dateMarks: options.dateMarks }, options.period);
  if (period) remarks.notes.push(...describeMarks(period));
  const { gaps = 'auto' } = options;
  const { grid, sums, outerZeros } = sumOverFile(rows, period, cumulative, gaps);
  const stampOf = (index: number) => grid.stampOf(index);
  const label = (index: number) => formatTime(stampOf(index), areDates);

  // Later reports are cut off before any repair, so that a back-test learns nothing from them.
  const isKnown = (value: number, i: number) => !Number.isNaN(value) && stampOf(i) <= range.until;
  const values = sums.values.slice(0, sums.values.findLastIndex(isKnown) + 1);
  const firstKnown = values.findIndex(isKnown);
  const hasBacklog = cumulative && startsWithBacklog(values.slice(firstKnown));
  const begin = firstKnown + Number(hasBacklog);
  const from = values.findIndex((_, i) => i >= begin && stampOf(i) >= dayOf(range.from));
  if (from < 0) throw emptyRange(rows.t, areDates);
  values.fill(0, 0, firstKnown);

  const keptOf = (indices: number[]) => indices.filter((i) => i >= from && i < values.length);
  const inWords = (indices: number[]) => listPeriods(indices, grid.period, label);
  const warn: Warn = (indices, message) => {
    if (keptOf(indices).length > 0) remarks.warnings.push(message(inWords(keptOf(indices))));
  };
  warnOfSums(sums, warn);
  const isAsked = (i: number) => stampOf(i) >= dayOf(range.from) && stampOf(i) <= range.until;
  const emptyEnds = [...sums.listed].filter(
    (i) => (i < firstKnown || i >= values.length) && isAsked(i),
  );
  if (emptyEnds.length > 0) {
    const periods = inWords(emptyEnds);
    remarks.warnings.push(`No count on ${periods} at the ends of the series: left out.`);
  }
  const isPastData = Number.isFinite(range.until) && stampOf(sums.values.length) <= range.until;
  if (isPastData) {
    const last = label(values.length - 1);
    remarks.warnings.push(`--until is past the end of the data: the last count is of ${last}.`);
  }
  if (cumulative) {
    const first = isAsked(firstKnown) ? values[firstKnown] : 0;
    remarks.notes.push(describeTotals(first, label(firstKnown), hasBacklog));
  }
  const fills = cumulative ? undefined : fillCounts(values, sums, gaps);
  fills?.zeros.push(...outerZeros);
  fills?.zeros.sort((a, b) => a - b);
  if (fills && gaps === 'auto') {
    const invented = keptOf(fills.interpolated);
    checkFewInvented(
      rows.file,
      values.map((value, i) => (i < from ? 0 : value)),
      invented,
      inWords(invented),
    );
  }
  const filled = fills ? warnOfFills(fills, warn) : fillGapsInTotals(values, warn);
  const totals = cumulative ? values : runningTotals(values);
  const corrections = removeFalls(totals);
  remarks.warnings.push(
    ...describeCorrections(corrections, (alike) => {
      const kept = keptOf(alike.map(({ index }) => index));
      return kept.length > 0 ? `on ${inWords(kept)}` : undefined;
    }),
  );
  const replaced = corrections.flatMap((correction) => correction.replaced);
  const counts = stepsOf(totals);
  const imports = sumImports(rows, grid, cumulative);
  const imported = imports && importsByPeriod(imports, counts, cumulative, remarks).slice(begin);

  const estimated = keptOf([...new Set([...filled, ...replaced, ...sums.shared])]);
  const censored = keptOf([...sums.slack.keys()]).map((i) => {
    const [below, above] = sums.slack.get(i)!;
    return { index: i - from, least: sums.values[i] - below, most: sums.values[i] + above };
  });
  const start = grid.startOf(from);
  return {
    kind: 'counts',
    areDates,
    origin: areDates ? start : Math.round(1e6 * (start / grid.day)) / 1e6,
    ...(grid.byMonth && { byMonth: true }),
    ...(period?.assumedMarks && { assumedMarks: period.assumedMarks }),
    unit: 'days',
    period: grid.period,
    counts: counts.slice(from),
    earlier: counts.slice(begin, from),
    backlog: hasBacklog ? counts[firstKnown] : 0,
    estimated: estimated.map((i) => i - from).sort((a, b) => a - b),
    ...(imported && { imported }),
    ...(censored.length > 0 && { censored }),
  };
}

export function checkHasCounts({ file, count }: SeriesCounts): void {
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
  const noun = { 1: 'day', 7: 'week', [MEAN_MONTH]: 'month' }[period] ?? 'period';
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

function warnOfFills({ zeros, interpolated, spread, fromTotal }: Filled, warn: Warn): number[] {
  warn(zeros, (periods) => `No count on ${periods}: taken as zero. See --gaps.`);
  warn(interpolated, (periods) => `No count on ${periods}: interpolated. See --gaps.`);
  warn(spread, (periods) => `No count on ${periods}: the next is shared evenly. See --gaps.`);
  warn(fromTotal, (periods) => `No count on ${periods}: filled from the file's running total.`);
  // A zero that the file leaves out is an observation like any other.
  return [...interpolated, ...spread.flatMap((i) => [i, i + 1]), ...fromTotal];
}

/** Interpolation is a guess, and so may add only a little. */
function checkFewInvented(file: string, counts: number[], invented: number[], periods: string) {
  const added = sum(invented.map((i) => counts[i]));
  const reported = sum(counts) - added;
  if (invented.length <= FEW_PERIODS || added <= SMALL_SHARE * reported) return;
  throw new InputError(
    `${file} has no count on ${periods}, and interpolation would add ${formatCount(added)} cases ` +
      `to its ${formatCount(reported)}. Add --gaps spread if each report covers the time since ` +
      'the last, --gaps zero if there were no cases, or --gaps interpolate if counts were lost.',
  );
}
