// The periods by which a forecast is reported: those of its series, or weeks.
import { MS_PER_DAY } from '../../data/time/dates.js';
import {
  instantAt,
  labelAt,
  periodInWords,
  timeAt,
  type Series,
} from '../../data/series/series.js';
import { InputError } from '../../support/errors.js';
import { countBefore } from '../../data/events/events.js';
import { sum } from '../../math/vectors.js';
import { endOf, periodOf } from '../fit/check-series.js';
import { DAYS_PER_WEEK } from '../fit/counts/weekdays.js';

export interface ForecastPeriods {
  /** The start of each on the series' clock. A first week may start before the data end. */
  time: number[];
  period: number;
}

/** A step is one of the series' own periods. */
export interface PeriodsAhead extends ForecastPeriods {
  /** From the end of the data to the end of the last period. */
  days: number;
  stepsPerPeriod: number;
  /** The steps of the first period that the data cover, and their cases. */
  elapsedSteps: number;
  knownInFirst: number;
}

/** The whole periods that cover the `days` after a series. */
export function periodsAhead(series: Series, days: number, weekly: boolean): PeriodsAhead {
  const [end, step] = [endOf(series), periodOf(series)];
  const period = weekly ? DAYS_PER_WEEK : step;
  if (weekly) checkSumsToWeeks(series);
  const elapsedSteps = period > step ? daysIntoWeek(series) : 0;
  const length = weekly
    ? Math.ceil((elapsedSteps + days) / DAYS_PER_WEEK)
    : periodsCovering(series, days);
  const start = end - elapsedSteps;
  return {
    time: Array.from({ length }, (_, index) => start + index * period),
    period,
    days: length * period - elapsedSteps,
    stepsPerPeriod: period / step,
    elapsedSteps,
    knownInFirst: elapsedSteps > 0 ? casesBetween(series, start, end) : 0,
  };
}

/** How many of its own periods cover the `days` after a series. Months have their true lengths. */
function periodsCovering(series: Series, days: number): number {
  const end = endOf(series);
  const ahead = series.byMonth
    ? timeAt(series, instantAt(series, end) + days * MS_PER_DAY) - end
    : days;
  return Math.ceil(ahead / periodOf(series));
}

/** The cases in each period that the steps complete, with those already known of the first. */
export function sumByPeriod(ahead: PeriodsAhead, steps: ArrayLike<number>): Float64Array {
  const { stepsPerPeriod, elapsedSteps, knownInFirst } = ahead;
  const periodAt = (step: number) => Math.floor((elapsedSteps + step) / stepsPerPeriod);
  const sums = new Float64Array(periodAt(steps.length)).fill(knownInFirst, 0, 1);
  for (let step = 0; periodAt(step) < sums.length; step++) sums[periodAt(step)] += steps[step];
  return sums;
}

/** The cases in the last periods before those ahead: at least one, and at most `most`. */
export function pastCounts(
  series: Series,
  { time, period }: ForecastPeriods,
  most: number,
): number[] {
  const length = Math.max(1, Math.min(most, Math.floor(time[0] / period)));
  const edge = (index: number) => time[0] - (length - index) * period;
  return Array.from({ length }, (_, index) => casesBetween(series, edge(index), edge(index + 1)));
}

/** For counts, both times must be edges of their periods. */
export function casesBetween(series: Series, from: number, to: number): number {
  if (series.kind === 'events') {
    return countBefore(series.times, to) - countBefore(series.times, from);
  }
  const indexAt = (time: number) => Math.max(0, time / series.period);
  return sum(series.counts.slice(indexAt(from), indexAt(to)));
}

/** Event times without `until` end with their last event, at any time of day. */
export function checkEndsAtMidnight(series: Series, purpose: string): void {
  if (endDate(series).getTime() % MS_PER_DAY === 0) return;
  throw new InputError(
    `${purpose} whole days, but the series ends at ${labelAt(series, endOf(series))}. ` +
      'Give its last whole day with --until.',
  );
}

function checkSumsToWeeks(series: Series): void {
  const step = periodOf(series);
  if (step !== 1 && step !== DAYS_PER_WEEK) {
    const period = periodInWords({ period: step, byMonth: series.byMonth });
    throw new InputError(
      `Weekly sums need daily or weekly data, but each count covers ${period}. Leave out --weekly.`,
    );
  }
  if (series.areDates) checkEndsAtMidnight(series, 'Weekly sums need');
}

/** Without dates, the first week starts where the data end. */
function daysIntoWeek(series: Series): number {
  const elapsed = series.areDates ? endDate(series).getUTCDay() : 0;
  if (elapsed <= endOf(series)) return elapsed;
  throw new InputError(
    'The series starts after the Sunday of its last week, so the sum of that week is unknown. ' +
      'Give a longer series, or leave out --weekly.',
  );
}

function endDate(series: Series): Date {
  return new Date(Math.round(instantAt(series, endOf(series))));
}
