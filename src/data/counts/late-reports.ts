// A weekly or monthly report that comes a day or two off, as around a holiday, keeps its period.
import { formatTime, monthNumber, monthStart, MS_PER_DAY } from '../time/dates.js';
import { commonest } from '../cells/tally.js';
import { counted } from '../cells/wording.js';
import { areWeeks, distinctTimes, findPeriod, LEAST_GAPS, type Stamps } from './period.js';

/** Gives the time at which the report nearest to a time was due. */
type ReportingSchedule = (time: number) => number;

/** Shorter gaps are too often alike by chance, and longer ones are months. */
const [SHORTEST_GAP, LONGEST_GAP] = [5, 28];
const MOST_DAYS_OFF_MONTH = 5;

function everyFewDays(times: number[], step: number): ReportingSchedule {
  const phase = commonest(times.map((time) => (time - times[0]) % step))!;
  const anchor = times[0] + phase;
  return (time) => anchor + Math.round((time - anchor) / step) * step;
}

/** On the first of each month, or `daysBefore` it. */
function monthly(daysBefore: number): ReportingSchedule {
  return (time) => {
    const month = monthNumber(time + 15 * MS_PER_DAY);
    const due = monthStart(month) - daysBefore * MS_PER_DAY;
    return Math.abs(time - due) <= MOST_DAYS_OFF_MONTH * MS_PER_DAY ? due : NaN;
  };
}

/** The schedules that most of the times keep. */
function likelySchedules(stamps: Stamps, times: number[], days?: number): ReportingSchedule[] {
  const day = stamps.areDates ? MS_PER_DAY : 1;
  const known = days ?? (stamps.areDates && areWeeks(stamps) ? 7 : undefined);
  if (known !== undefined) return known < SHORTEST_GAP ? [] : [everyFewDays(times, known * day)];
  const isUsual = (share: number[], among: number[]) =>
    share.length >= LEAST_GAPS && share.length >= among.length / 2;
  const isKept = (schedule: ReportingSchedule) =>
    isUsual(
      times.filter((time) => schedule(time) === time),
      times,
    );
  const gaps = times.slice(1).map((time, i) => (time - times[i]) / day);
  const usual = commonest(gaps) ?? 0;
  const isRegular =
    usual >= SHORTEST_GAP &&
    usual <= LONGEST_GAP &&
    isUsual(
      gaps.filter((gap) => gap === usual),
      gaps,
    );
  return [
    ...(stamps.areDates ? [monthly(0), monthly(1)].filter(isKept) : []),
    ...(isRegular ? [everyFewDays(times, usual * day)] : []),
  ];
}

/** Moves such reports to their due times, in place, unless two would then fall together. */
export function alignLateReports(
  stamps: Stamps,
  days: number | undefined,
  warnings: string[],
): void {
  const { t, areDates } = stamps;
  const times = [...distinctTimes(t)];
  const areWholeDays = times.every((time) => time % (areDates ? MS_PER_DAY : 1) === 0);
  if (!areWholeDays || (days === undefined && findPeriod(stamps)?.months)) return;
  const schedule = likelySchedules(stamps, times, days).find((candidate) => {
    const due = new Set(times.map(candidate));
    return due.size === times.length && !due.has(NaN);
  });
  const off = schedule ? times.filter((time) => schedule(time) !== time) : [];
  if (!schedule || off.length === 0) return;
  t.set(t.map(schedule));
  const [given, due] = [off[0], schedule(off[0])].map((time) => formatTime(time, areDates));
  warnings.push(
    `Moved ${counted(off.length, 'report')} onto the regular times of the others, ` +
      `the first from ${given} to ${due}. With --period 1, none is moved.`,
  );
}
