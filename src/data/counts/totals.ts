// Running totals: whether the counts are such, and the new cases that they imply.
import { InputError } from '../../support/errors.js';
import { plainName } from '../cells/columns.js';
import { formatTime, MS_PER_DAY } from '../time/dates.js';
import { timeOrder } from '../events/events.js';
import { NEW, RUNNING_TOTAL } from '../cells/vocabulary.js';
import { counted, quote } from '../cells/wording.js';
import { describeCorrections, removeFalls, runningTotals, stepsOf } from './repair.js';

/** One entry for each row. A missing count is NaN. */
export interface CountRows {
  file: string;
  t: Float64Array;
  areDates: boolean;
  count: Float64Array;
  /** Undefined in a wide table. */
  countName?: string;
  /** Set if that has a column for each day, as the tables of running totals do. */
  hasDaysAcross?: boolean;
  /** The same number for the rows of one place. */
  place: Float64Array;
}

/** The counts could be new cases or running totals. */
export class DoubtfulTotals extends InputError {}

const NAMES_NEW_CASES = new RegExp(`(^|_)(${NEW})|^infections$`);
export const NAMES_TOTALS = new RegExp(`(^|_)(${RUNNING_TOTAL})`);
/** New cases that rise this often and hardly fall may well be totals. */
const SUSPICIOUS_RISES = 10;
/** No correction leaves less than this share of a total. */
const RESTART = 0.25;

/** The indices of each place's rows, in order of time. */
export function courses(t: Float64Array, place: Float64Array, isUsed?: (i: number) => boolean) {
  const order = timeOrder(t);
  const ofPlace = new Map<number, number[]>();
  for (let k = 0; k < t.length; k++) {
    const i = order ? order[k] : k;
    if (isUsed && !isUsed(i)) continue;
    const course = ofPlace.get(place[i]);
    if (course) course.push(i);
    else ofPlace.set(place[i], [i]);
  }
  return [...ofPlace.values()];
}

/** By the user's word, else by the counts' name and their course. */
export function areTotals(rows: CountRows, cumulative?: boolean): boolean {
  if (cumulative !== undefined) return cumulative;
  const name = plainName(rows.countName ?? '');
  if (/cum|(^|_)kum/.test(name)) return true;
  if (NAMES_NEW_CASES.test(name)) return false;
  const { rises, falls, hasTies } = countMoves(rows);
  const namesTotals = NAMES_TOTALS.test(name);
  // Rows that share a place and a time have no course, and get an error of their own.
  if (namesTotals && (hasTies || falls <= rises / 4)) return true;
  if (rows.hasDaysAcross && falls <= rises / 4) return true;
  if (!namesTotals && (rises < SUSPICIOUS_RISES || falls > rises / 10)) return false;
  const subject =
    rows.countName === undefined ? 'the counts' : `the counts in ${quote(rows.countName)}`;
  throw new DoubtfulTotals(
    `${rows.file}: ${subject} ${namesTotals ? 'often' : 'hardly ever'} fall. ` +
      'Add --cumulative if they are running totals, or --no-cumulative if they are new cases.',
  );
}

function countMoves({ t, count, place }: CountRows) {
  const moves = { rises: 0, falls: 0, hasTies: false };
  for (const course of courses(t, place, (i) => !Number.isNaN(count[i]))) {
    for (let k = 1; k < course.length; k++) {
      const [before, after] = [course[k - 1], course[k]];
      if (count[after] > count[before]) moves.rises++;
      if (count[after] < count[before]) moves.falls++;
      moves.hasTies ||= t[after] === t[before];
    }
  }
  return moves;
}

/** The positions in a course at which its total falls to nearly nothing at New Year, and stays down. */
function restartsOf(course: number[], { t, count }: CountRows): number[] {
  // The first week of a year may be dated a few days to either side of New Year.
  const yearAt = (k: number, days: number) =>
    new Date(t[course[k]] + days * MS_PER_DAY).getUTCFullYear();
  const total = (k: number) => count[course[k]];
  const isSlip = (k: number) => total(k + 1) >= total(k - 1) || total(k) >= total(k - 2);
  return [...course.keys()].filter(
    (k) => total(k) < RESTART * total(k - 1) && !isSlip(k) && yearAt(k - 1, -7) < yearAt(k, 7),
  );
}

/** Carries the totals over New Year, in place, if those of most places start again then. */
export function continueOverYears(rows: CountRows, notes: string[]): void {
  const { t, count, place, areDates } = rows;
  if (!areDates) return;
  const withCases = courses(t, place, (i) => !Number.isNaN(count[i])).filter((course) =>
    course.some((i) => count[i] > 0),
  );
  const restarts = withCases.map((course) => restartsOf(course, rows));
  if (restarts.filter((own) => own.length > 0).length <= withCases.length / 2) return;
  withCases.forEach((course, p) => {
    for (const k of restarts[p].toReversed()) {
      for (const i of course.slice(k)) count[i] += count[course[k - 1]];
    }
  });
  notes.push('The running totals start again with each year.');
}

export function twoTotals({ file, areDates }: CountRows, time: number, remedy = ''): InputError {
  return new InputError(
    `${file} has two different totals for one place on ${formatTime(time, areDates)}. ` +
      `Remove one, ${remedy}or add --no-cumulative if they are new cases.`,
  );
}

/** Leaves, in place, each row's new cases, none negative. No count may be missing. */
export function toNewCases(rows: CountRows, cumulative: boolean, warnings: string[]): void {
  const { t, count, place } = rows;
  if (!cumulative && count.every((value) => value >= 0)) return;
  const corrections = courses(t, place).flatMap((course) => {
    const values = course.map((i) => count[i]);
    const clash = course.find((i, k) => t[i] === t[course[k - 1]] && count[i] !== values[k - 1]);
    if (cumulative && clash !== undefined) throw twoTotals(rows, t[clash]);
    const totals = cumulative ? values : runningTotals(values);
    const made = removeFalls(totals);
    stepsOf(totals).forEach((step, k) => (count[course[k]] = step));
    return made;
  });
  const fault = cumulative ? 'a total is below an earlier one' : 'there is a negative count';
  const where = (alike: unknown[]) => `where ${fault} in ${counted(alike.length, 'row')}`;
  warnings.push(...describeCorrections(corrections, where));
}
