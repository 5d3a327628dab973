// Rows with a count and a period, turned into single events.
import { InputError } from '../errors.js';
import { formatCount } from '../format.js';
import type { Random } from '../math/random.js';
import { extent } from '../math/statistics.js';
import { plainName } from './columns.js';
import { MS_PER_DAY } from './dates.js';
import { timeOrder } from './events.js';
import { MOST_EVENTS, overLimit } from './limits.js';
import { dropRecords, type Records, type Remarks } from './records.js';

/** The time that one row of counts covers. */
export interface Period {
  /** For the note: `the days of its month`. */
  name: string;
  /** The length of a day in the unit of the times. */
  day: number;
  /** The first day of the period stamped with this time, and its number of days. */
  daysOf(time: number): [first: number, count: number];
}

const LONGEST_PERIOD = 366;

/** One or two gaps between times may be alike by chance. */
const LEAST_GAPS = 3;

/**
 * Undefined if each row is one instant or one day. `name` is that of the time column, and `days`
 * is the user's length of a period.
 */
export function findPeriod(
  t: Float64Array,
  areDates: boolean,
  name: string,
  days?: number,
): Period | undefined {
  const day = areDates ? MS_PER_DAY : 1;
  const times = Float64Array.from(new Set(t)).sort();
  // A shift of the clocks makes a week an hour longer or shorter.
  const gaps = times
    .slice(1)
    .map((time, i) => (time - times[i]) / day)
    .map((gap) => (areDates && Math.abs(gap - Math.round(gap)) < 0.05 ? Math.round(gap) : gap));
  const weekly = /week/i.test(name);
  if (days === undefined && weekly && !areDates && gaps.includes(1)) {
    return { name: 'the 7 days of its week', day: 1 / 7, daysOf: (time) => [time, 7] };
  }
  const mayBeMonthly = days === undefined && areDates && !weekly && gaps.length > 0;
  const monthly = mayBeMonthly ? monthlyPeriod(times) : undefined;
  if (monthly) return monthly;
  const length = days ?? regularGap(gaps, weekly && areDates);
  if (length < 2) return undefined;
  const stampsEnd = /(^|_|week)end(ing|ed)?(_|$)/.test(plainName(name));
  const before = stampsEnd ? (length - 1) * day : 0;
  return {
    name: `the ${length} days ${stampsEnd ? 'up to' : 'from'} its time`,
    day,
    daysOf: (time) => [time - before, length],
  };
}

/** The shortest gap, if it is whole and divides the others; else 1. */
function regularGap(gaps: Float64Array, weekly: boolean): number {
  const shortest = extent(gaps)[0];
  const divides = (length: number) => gaps.every((gap) => gap % length === 0);
  if (weekly && divides(7)) return 7;
  const isRegular = gaps.length >= LEAST_GAPS && Number.isInteger(shortest) && divides(shortest);
  return isRegular && shortest <= LONGEST_PERIOD ? shortest : 1;
}

/** Months, quarters or years, stamped with their first day or their last. */
function monthlyPeriod(times: Float64Array): Period | undefined {
  const shift = [0, MS_PER_DAY].find((by) =>
    times.every((time) => new Date(time + by).getUTCDate() === 1),
  );
  if (shift === undefined) return undefined;
  const monthOf = (time: number) => {
    const date = new Date(time + shift);
    return 12 * (date.getUTCFullYear() - 1970) + date.getUTCMonth();
  };
  const months = times
    .slice(1)
    .reduce((least, time, i) => Math.min(least, monthOf(time) - monthOf(times[i])), 12);
  return {
    name: months === 1 ? 'the days of its month' : `the days of its ${months} months`,
    day: MS_PER_DAY,
    daysOf(time) {
      const month = monthOf(time) - (shift === 0 ? 0 : months);
      const first = Date.UTC(1970, month, 1);
      return [first, (Date.UTC(1970, month + months, 1) - first) / MS_PER_DAY];
    },
  };
}

/** Calls `visit` with each record in time order, and with the previous one of the same place. */
function followPlaces(records: Records, visit: (i: number, previous: number | undefined) => void) {
  const { t, region, x, y } = records;
  const order = timeOrder(t);
  const latest = new Map<number | string, number>();
  for (let k = 0; k < t.length; k++) {
    const i = order ? order[k] : k;
    const place = region ? region[i] : `${x?.[i]} ${y?.[i]}`;
    visit(i, latest.get(place));
    latest.set(place, i);
  }
}

/** A total that falls is held at its highest until it passes that, so no case is counted twice. */
function differenceTotals(records: Records, count: Float64Array, { warnings }: Remarks): void {
  const highest = count.slice();
  let falls = 0;
  followPlaces(records, (i, previous) => {
    if (previous === undefined) return;
    if (records.t[i] === records.t[previous]) {
      throw new InputError(
        `Rows ${records.row[previous]} and ${records.row[i]} of the data give totals for the same ` +
          'place and time. --cumulative needs one row for each.',
      );
    }
    if (count[i] < highest[previous]) falls++;
    highest[i] = Math.max(count[i], highest[previous]);
    count[i] = highest[i] - highest[previous];
  });
  if (falls > 0) {
    warnings.push(
      `The running total is below an earlier one in ${formatCount(falls)} of the rows; these add no events.`,
    );
  }
}

function looksCumulative(records: Records, count: Float64Array): boolean {
  let [rises, falls] = [0, 0];
  followPlaces(records, (i, previous) => {
    if (previous === undefined) return;
    if (count[i] > count[previous]) rises++;
    if (count[i] < count[previous]) falls++;
  });
  return rises >= 20 && falls < rises / 20;
}

/** Leaves counts of new events, none negative. */
export function cleanCounts(records: Records, cumulative: boolean, remarks: Remarks): void {
  const { count } = records;
  if (!count) return;
  if (cumulative) differenceTotals(records, count, remarks);
  else if (looksCumulative(records, count)) {
    remarks.warnings.push(
      'The counts hardly ever fall. If they are running totals, add --cumulative.',
    );
  }
  dropRecords(records, (i) => count[i] < 0, 'with a negative count', remarks.warnings);
}

/** `size` distinct whole numbers below `total`, in order, with every such set equally likely. */
function drawSubset(total: number, size: number, random: Random): Float64Array {
  const chosen = new Float64Array(size);
  let found = 0;
  if (total < 8 * size) {
    for (let i = 0; found < size; i++) {
      if (random.uniform() * (total - i) < size - found) chosen[found++] = i;
    }
  }
  // A sparse subset has few repeats, so drawing those again ends soon.
  while (found < size) {
    for (let i = found; i < size; i++) chosen[i] = random.integer(total);
    chosen.sort();
    found = 1;
    for (let i = 1; i < size; i++) if (chosen[i] !== chosen[found - 1]) chosen[found++] = chosen[i];
  }
  return chosen;
}

/** The record of each event kept. Memory grows with the events kept, not with the total. */
export function pickEvents(
  records: Records,
  sample: number | undefined,
  random: () => Random,
  notes: string[],
): Uint32Array {
  const { count, t } = records;
  const total = count ? count.reduce((sum, value) => sum + value, 0) : t.length;
  if (total === 0) throw new InputError('Every count is zero, so there are no events.');
  const size = Math.min(sample ?? total, total);
  if (size > MOST_EVENTS || total > Number.MAX_SAFE_INTEGER) {
    const remedy = 'Thin them with --sample, as in --sample 1000000.';
    throw overLimit(`A total of ${formatCount(total)}`, MOST_EVENTS, 'events', remedy);
  }
  const chosen = size < total ? drawSubset(total, size, random()) : undefined;
  if (sample !== undefined) {
    notes.push(
      `Kept ${chosen ? `a random ${formatCount(size)} of` : 'all'} ${formatCount(total)} events.`,
    );
  }
  const recordOf = new Uint32Array(size);
  let record = -1;
  let eventsPassed = 0;
  for (let i = 0; i < size; i++) {
    const event = chosen ? chosen[i] : i;
    while (eventsPassed <= event) {
      record++;
      eventsPassed += count ? count[record] : 1;
    }
    recordOf[i] = record;
  }
  return recordOf;
}

/** Moves each time to a random day of its period. */
export function spreadOverDays(t: Float64Array, period: Period, random: Random): void {
  for (let i = 0; i < t.length; i++) {
    const [first, days] = period.daysOf(t[i]);
    t[i] = first + random.integer(days) * period.day;
  }
}
