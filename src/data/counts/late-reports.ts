// A weekly or monthly report whose date is off, as around a holiday or by a slip, keeps its period.
import { distinctValues } from '../cells/labels.js';
import { commonest } from '../cells/tally.js';
import { counted } from '../cells/wording.js';
import { formatTime, MEAN_MONTH, monthNumber, monthStart, MS_PER_DAY } from '../time/dates.js';
import { areWeeks, distinctTimes, findPeriod, LEAST_GAPS, type Stamps } from './period.js';

/** The times at which reports are due, by their numbers. A time between two has a fraction. */
interface Schedule {
  numberOf: (time: number) => number;
  timeOf: (number: number) => number;
}

/** Shorter gaps are too often alike by chance, and longer ones are months. */
const [SHORTEST_GAP, LONGEST_GAP] = [5, 28];
/** In periods: four days of a week, but not five. */
const FURTHEST_MOVE = 0.6;

function everyFewDays(times: number[], step: number): Schedule {
  const anchor = times[0] + commonest(times.map((time) => (time - times[0]) % step))!;
  return { numberOf: (time) => (time - anchor) / step, timeOf: (number) => anchor + number * step };
}

/** On the first of each month, or `daysBefore` it. */
function monthly(daysBefore: number): Schedule {
  const timeOf = (number: number) => monthStart(number) - daysBefore * MS_PER_DAY;
  const numberOf = (time: number) => {
    const month = monthNumber(time + daysBefore * MS_PER_DAY);
    return month + (time - timeOf(month)) / (MEAN_MONTH * MS_PER_DAY);
  };
  return { numberOf, timeOf };
}

const isDue = ({ numberOf }: Schedule, time: number) => Number.isInteger(numberOf(time));

/** The schedule that most of the times keep. */
function likelySchedule(stamps: Stamps, times: number[], days?: number): Schedule | undefined {
  const day = stamps.areDates ? MS_PER_DAY : 1;
  const known = days ?? (stamps.areDates && areWeeks(stamps) ? 7 : undefined);
  if (known !== undefined)
    return known < SHORTEST_GAP ? undefined : everyFewDays(times, known * day);
  const mostly = (items: number[], passes: (item: number) => boolean) =>
    items.filter(passes).length >= Math.max(LEAST_GAPS, items.length / 2);
  const isKept = (schedule: Schedule) => mostly(times, (time) => isDue(schedule, time));
  const byMonth = stamps.areDates ? [monthly(0), monthly(1)].find(isKept) : undefined;
  const gaps = times.slice(1).map((time, i) => (time - times[i]) / day);
  const usual = commonest(gaps) ?? 0;
  const isRegular =
    usual >= SHORTEST_GAP && usual <= LONGEST_GAP && mostly(gaps, (gap) => gap === usual);
  return byMonth ?? (isRegular ? everyFewDays(times, usual * day) : undefined);
}

/**
 * Takes one place's times in the file's order. One that is off gets a due time at which that place
 * has no report: the one between its neighbours in the file, or else the nearest. NaN if none is free.
 */
function dueTimes(times: number[], { numberOf, timeOf }: Schedule): Map<number, number> {
  const numbers = times.map(numberOf);
  const taken = new Set(numbers);
  const moves = new Map<number, number>();
  numbers.forEach((number, i) => {
    if (Number.isInteger(number)) return;
    const [before, after] = [numbers[i - 1], numbers[i + 1]];
    const between = Math.abs(after - before) === 2 ? [(before + after) / 2] : [];
    const distance = (other: number) => Math.abs(other - number);
    const leavesGap = (other: number) => Number(!taken.has(other - 1) && !taken.has(other + 1));
    const near = [Math.floor(number), Math.ceil(number)]
      .filter((other) => distance(other) < FURTHEST_MOVE)
      .sort((a, b) => leavesGap(a) - leavesGap(b) || distance(a) - distance(b));
    const free = [...between, ...near].find((other) => other % 1 === 0 && !taken.has(other)) ?? NaN;
    taken.add(free);
    moves.set(times[i], timeOf(free));
  });
  return moves;
}

/** Moves such reports to their due times, in place, unless two of one place would fall together. */
export function alignLateReports(
  stamps: Stamps & { place: Float64Array },
  days: number | undefined,
  warnings: string[],
): void {
  const { t, place, areDates } = stamps;
  const times = [...distinctTimes(t)];
  const areWholeDays = times.every((time) => time % (areDates ? MS_PER_DAY : 1) === 0);
  if (!areWholeDays || (days === undefined && findPeriod(stamps)?.months)) return;
  const schedule = likelySchedule(stamps, times, days);
  if (!schedule || times.every((time) => isDue(schedule, time))) return;
  const timesOf = new Map(distinctValues(place).map((own) => [own, new Set<number>()]));
  t.forEach((time, i) => timesOf.get(place[i])!.add(time));
  const movesOf = new Map([...timesOf].map(([own, some]) => [own, dueTimes([...some], schedule)]));
  const moves = [...movesOf.values()].flatMap((own) => [...own]);
  if (moves.some(([, due]) => Number.isNaN(due))) return;
  t.set(t.map((time, i) => movesOf.get(place[i])!.get(time) ?? time));
  const [given, due] = moves[0].map((time) => formatTime(time, areDates));
  warnings.push(
    `Moved ${counted(new Map(moves).size, 'report')} onto the regular times of the others, ` +
      `the first from ${given} to ${due}. With --period 1, none is moved.`,
  );
}
