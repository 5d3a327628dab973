// What a table's other dates say against the time that the names suggest.
import { extent } from '../../math/statistics.js';
import { MS_PER_DAY } from './dates.js';
import { BOOKKEEPING, DATE, DAY, OCCURRENCE, whole } from '../cells/vocabulary.js';
import { NOT_THE_START } from './clock-column.js';

/** Columns that could be the time, with their values in the sample's rows. */
export interface Candidate {
  columns: number[];
  /** The plain name of the first column. */
  name: string;
  values: Float64Array;
  areDates: boolean;
}

/** Whether the rival leaves the choice alone, should take its place, or calls for a question. */
export type Verdict = 'keep' | 'replace' | 'ask';

type Pair = [chosen: number, rival: number];

const NEARLY_ALL = 0.9;
/** Uploads come in batches, so their times span far less than those of the events. */
const BUNCHED = 0.25;
const PLAIN_DATE = whole(`${DATE}|data|${DAY}`);
const STAMP = /^time_?stamp/;

const dayOf = (time: number) => Math.floor(time / MS_PER_DAY);
const span = (values: Float64Array) => extent(values)[1] - extent(values)[0];
export const isBookkeeping = ({ name }: Candidate) => new RegExp(BOOKKEEPING).test(name);
const namesEvent = ({ name, columns }: Candidate) =>
  columns.length > 2 || new RegExp(OCCURRENCE).test(name);

function nearlyAll<T>(items: T[], passes: (item: T) => boolean): boolean {
  return items.filter(passes).length >= NEARLY_ALL * items.length;
}

function pairsOf(chosen: Candidate, rival: Candidate): Pair[] {
  const pairs = Array.from(chosen.values, (value, i): Pair => [value, rival.values[i]]);
  return pairs.filter((pair) => !pair.includes(NaN));
}

export function holdsWholeDays({ values, areDates }: Candidate): boolean {
  return areDates && values.every((time) => !(Math.abs(time % MS_PER_DAY) > 0));
}

/** Whether numbers only repeat a part of the dates, such as the day of the month. */
export function isPartOf(numbers: Candidate, dates: Candidate): boolean {
  const pairs = pairsOf(numbers, dates).map(([value, time]) => ({ value, date: new Date(time) }));
  const dayOfYear = (date: Date) => dayOf(+date - Date.UTC(date.getUTCFullYear(), 0, 0));
  // Weekdays and weeks are numbered in several ways.
  const isWeekday = (shift: number) => (value: number, date: Date) =>
    value <= 7 && value % 7 === (date.getUTCDay() + shift) % 7;
  const tests: ((value: number, date: Date) => boolean)[] = [
    (value, date) => value === date.getUTCDate(),
    (value, date) => value === date.getUTCMonth() + 1,
    (value, date) => value === date.getUTCFullYear(),
    (value, date) => value === date.getUTCHours(),
    (value, date) => value === dayOfYear(date),
    (value, date) => value <= 53 && Math.abs(((value - dayOfYear(date) / 7 + 78) % 52) - 26) < 2,
    ...[0, 1, 6].map(isWeekday),
  ];
  const fits = (test: (typeof tests)[0]) =>
    nearlyAll(pairs, ({ value, date }) => test(value, date));
  return pairs.length > 0 && tests.some(fits);
}

/** Numbers that count the same time as the dates rise and fall with them. */
function moveTogether(pairs: Pair[]): boolean {
  const products = pairs.slice(1).map(([a, b], i) => (a - pairs[i][0]) * (b - pairs[i][1]));
  return nearlyAll(
    products.filter((product) => product !== 0),
    (product) => product > 0,
  );
}

export function judgeRival(chosen: Candidate, rival: Candidate): Verdict {
  const pairs = pairsOf(chosen, rival);
  if (pairs.length === 0) return 'keep';
  if (!chosen.areDates) {
    // Beside a column that is simply called the date, `T` may be tests or a temperature.
    const isExcused =
      (chosen.name === 't' && !PLAIN_DATE.test(rival.name)) ||
      (isBookkeeping(rival) && !chosen.name.includes('_'));
    return isExcused || moveTogether(pairs) ? 'keep' : 'ask';
  }
  const [isCoarse, rivalIsCoarse] = [chosen, rival].map(holdsWholeDays);
  // Two clocks within a day of each other differ by a zone.
  const agree = ([a, b]: Pair) =>
    isCoarse || rivalIsCoarse ? dayOf(a) === dayOf(b) : Math.abs(a - b) < MS_PER_DAY;
  if (nearlyAll(pairs, agree)) {
    const isComplete = pairs.length === pairsOf(chosen, chosen).length;
    const isFiner = isCoarse && !rivalIsCoarse && isComplete && !NOT_THE_START.test(rival.name);
    return isFiner ? 'replace' : 'keep';
  }
  if (namesEvent(chosen)) return 'keep';
  const isLater = nearlyAll(pairs, ([a, b]) => a >= b);
  // A record is not written before its event, so the chosen time is of something that followed.
  if (isBookkeeping(rival)) return isLater && span(rival.values) > 0 ? 'ask' : 'keep';
  const isStamp = isLater && STAMP.test(chosen.name);
  if (namesEvent(rival) && !NOT_THE_START.test(rival.name)) return isStamp ? 'replace' : 'ask';
  const isBunched = isLater && span(chosen.values) < BUNCHED * span(rival.values);
  return isStamp || isBunched ? 'ask' : 'keep';
}
