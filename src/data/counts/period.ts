// The time that one row covers: a day, a week, a month.
import { extent } from '../../math/statistics.js';
import { MEAN_MONTH, monthNumber, monthStart, MS_PER_DAY } from '../time/dates.js';
import type { TimeResolution } from '../time/times.js';
import { namesWeeks, namesEnd, namesStart } from '../cells/vocabulary.js';
import { distinctValues } from '../cells/labels.js';
import type { DateMarks } from '../time/time-formats.js';

/** The times of a file's rows, and what their column says of them. */
export interface Stamps {
  t: Float64Array;
  areDates: boolean;
  timeName: string;
  precision?: TimeResolution;
  /** Set if each row is one case, so that a period without a row had none. */
  isList?: boolean;
  /** Set if the counts are running totals. */
  cumulative?: boolean;
  /** As the user gave it. */
  dateMarks?: DateMarks;
}

export interface Period {
  /** For the note: `the days of its month`. */
  name: string;
  /** The length of a day in the unit of the times. */
  day: number;
  /** In days. Calendar months have their mean length. */
  length: number;
  /** Set if the period is so many calendar months. */
  months?: number;
  /** Set if nothing but the habit of publishers says which end of its period a date is. */
  assumedMarks?: DateMarks;
  /** The first day of the period stamped with this time, and its number of days. */
  daysOf(time: number): [first: number, count: number];
}

const LONGEST_PERIOD = 366;
const SATURDAY = 6;
/** One or two gaps between times may be alike by chance. */
export const LEAST_GAPS = 3;
/** Single events may share a weekday by chance, but then seldom share a date as well. */
const EVENTS_IN_WEEK = 1.5;

export function distinctTimes(t: Float64Array): Float64Array {
  return Float64Array.from(distinctValues(t)).sort();
}

export function areWeeks({ timeName, precision }: Stamps): boolean {
  return precision === 'week' || namesWeeks(timeName);
}

/** Undefined if each row is one instant or one day. `days` is the user's length of a period. */
export function findPeriod(stamps: Stamps, days?: number): Period | undefined {
  const { areDates, precision } = stamps;
  const day = areDates ? MS_PER_DAY : 1;
  const times = distinctTimes(stamps.t);
  // A shift of the clocks makes a week an hour longer or shorter.
  const gaps = times
    .slice(1)
    .map((time, i) => (time - times[i]) / day)
    .map((gap) => (areDates && Math.abs(gap - Math.round(gap)) < 0.05 ? Math.round(gap) : gap));
  const weekly = areWeeks(stamps);
  if (days === undefined && weekly && !areDates && gaps.includes(1)) {
    return { name: 'the 7 days of its week', day: 1 / 7, length: 7, daysOf: (time) => [time, 7] };
  }
  const mayBeMonthly = areDates && !weekly && (gaps.length > 0 || precision === 'month');
  const monthly = days === undefined && mayBeMonthly ? monthlyPeriod(times, stamps) : undefined;
  if (monthly) return monthly;
  const length = days ?? regularGap(gaps, weekly && areDates);
  if (length < 2) return undefined;
  const stated = statedMarks(stamps);
  // The CDC's weeks end on Saturday, and hardly anyone's start then.
  const areSaturdays = areDates && times.every((time) => new Date(time).getUTCDay() === SATURDAY);
  const marks = stated ?? (areSaturdays ? 'end' : 'start');
  const before = marks === 'end' ? (length - 1) * day : 0;
  return {
    name: `the ${length} days ${marks === 'end' ? 'up to' : 'from'} its time`,
    day,
    length,
    assumedMarks: stated || !areDates ? undefined : marks,
    daysOf: (time) => [time - before, length],
  };
}

/** A numbered week or month has been read as its first day, and a total counts up to its date. */
function statedMarks(stamps: Stamps): DateMarks | undefined {
  if (stamps.precision) return 'start';
  if (stamps.dateMarks) return stamps.dateMarks;
  if (namesEnd(stamps.timeName)) return 'end';
  if (namesStart(stamps.timeName)) return 'start';
  return stamps.cumulative && !areWeeks(stamps) ? 'end' : undefined;
}

/** For the user, who can set it right. */
export function describeMarks({ assumedMarks, length }: Period): string[] {
  if (!assumedMarks) return [];
  const [day, other] = assumedMarks === 'end' ? ['last', 'start'] : ['first', 'end'];
  return [`Each date is taken as the ${day} of its ${length} days (--date-marks ${other} if not).`];
}

/** The period of rows that are single events, if their dates give only a week or a month. */
export function findPeriodOfList(stamps: Stamps, days?: number): Period | undefined {
  const { t, areDates, precision } = stamps;
  if (days !== undefined || precision) return findPeriod(stamps, days);
  if (!areDates || t.some((time) => time % MS_PER_DAY !== 0)) return undefined;
  const period = findPeriod(stamps);
  if (!period) return undefined;
  const dates = new Set(t).size;
  if (period.months) return dates >= LEAST_GAPS ? period : undefined;
  const isWeekly = areWeeks(stamps) || t.length >= EVENTS_IN_WEEK * dates;
  return period.length === 7 && isWeekly ? period : undefined;
}

/** The shortest gap, if it is whole and divides the others; else 1. */
function regularGap(gaps: Float64Array, weekly: boolean): number {
  const shortest = extent(gaps)[0];
  const divides = (length: number) => gaps.every((gap) => gap % length === 0);
  if (weekly && divides(7)) return 7;
  const isRegular = gaps.length >= LEAST_GAPS && Number.isInteger(shortest) && divides(shortest);
  return isRegular && shortest <= LONGEST_PERIOD ? shortest : 1;
}

/** Months, quarters or years, stamped with their last day, or all with one day of their first month. */
function monthlyPeriod(times: Float64Array, stamps: Stamps): Period | undefined {
  const dayOfMonth = (time: number) => new Date(time).getUTCDate();
  const stampsEnd = times.every((time) => dayOfMonth(time + MS_PER_DAY) === 1);
  const day = times.length > LEAST_GAPS ? dayOfMonth(times[0]) : 1;
  if (!stampsEnd && times.some((time) => dayOfMonth(time) !== day)) return undefined;
  const steps = Array.from(times.slice(1), (time, i) => monthNumber(time) - monthNumber(times[i]));
  if (steps.includes(0)) return undefined;
  // A few cases may skip months by chance.
  const mayBeLonger = steps.length > (stamps.isList ? 2 * LEAST_GAPS : 0);
  const divides = (months: number) => steps.every((step) => step % months === 0);
  const months = mayBeLonger ? [12, 6, 4, 3, 2, 1].find(divides)! : 1;
  // A period that ends on the first of a month is made of the months before.
  const endsOnFirst = dayOfMonth(times[0]) === 1 && statedMarks(stamps) === 'end';
  const monthsBefore = stampsEnd ? months - 1 : endsOnFirst ? months : 0;
  return {
    name: months === 1 ? 'the days of its month' : `the days of its ${months} months`,
    day: MS_PER_DAY,
    length: months * MEAN_MONTH,
    months,
    daysOf(time) {
      const month = monthNumber(time) - monthsBefore;
      return [monthStart(month), (monthStart(month + months) - monthStart(month)) / MS_PER_DAY];
    },
  };
}
