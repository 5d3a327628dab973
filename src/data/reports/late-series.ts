// From rows with two times to a series as it was last known, with the triangle of its reports.
import { extent } from '../../math/statistics.js';
import { sum } from '../../math/vectors.js';
import { InputError } from '../../support/errors.js';
import { plainName } from '../cells/columns.js';
import { pairIndices } from '../cells/labels.js';
import { NEW, within } from '../cells/vocabulary.js';
import { counted, quote, type Remarks } from '../cells/wording.js';
import { sortOutGroups } from '../counts/groups.js';
import { findPeriod, findPeriodOfList, type Period } from '../counts/period.js';
import { courses } from '../counts/totals.js';
import { countSeries, type Counts } from '../series/count-series.js';
import type { SeriesOptions } from '../series/options.js';
import { emptyRange, type Range } from '../series/range.js';
import type { SeriesRows } from '../series/rows.js';
import { timeAt } from '../series/series.js';
import { formatTime, monthNumber, monthStart, MS_PER_DAY } from '../time/dates.js';
import { midnightBefore } from '../time/timeline.js';
import type { ReportTimes } from './report-column.js';
import { MOST_DELAY, triangleOf } from './triangle.js';

/** Both times are whole days, in the unit of the file's. */
interface Entry {
  time: number;
  reported: number;
  cases: number;
  /** Numbers the combinations of a time, a place and groups. */
  cell: number;
}

/** The periods of a triangle. Older ones say little about today's reporting. */
const MOST_ROWS = 400;
/** Totals so far end at this share of their peaks or more, whatever is withdrawn. */
const KEPT_OF_PEAK = 0.9;
/** A list may have been cut off if it ends with so many empty periods, or with any after a busy one. */
const SUSPICIOUS_LULL = 7;
const BUSY_PERIOD = 20;
const NOTABLE_SHARE = 0.01;

/** `--until` is the day on which the file is taken to be read: later reports are unknown. */
export function lateSeries(
  given: SeriesRows,
  reports: ReportTimes,
  range: Range,
  options: SeriesOptions,
  remarks: Remarks,
): Counts {
  const { file, areDates } = given;
  const rows = { ...given, t: given.t.map(areDates ? midnightBefore : Math.floor) };
  const period = (rows.count ? findPeriod : findPeriodOfList)(rows, options.period);
  const all = entriesOf(rows, reports, period, remarks);
  const known = all.filter(
    ({ time, reported }) => time <= range.until && !(reported > range.until),
  );
  const dated = known.filter(({ reported }) => !Number.isNaN(reported));
  if (dated.length === 0) throw emptyRange(rows.t, areDates);
  const namesNewCases = within(NEW).test(plainName(rows.countName ?? ''));
  const cumulative = options.cumulative ?? (namesNewCases ? false : undefined);
  const areTotals = !rows.isList && takeChanges(dated, cumulative, remarks);
  if (dated.length < known.length) {
    const undated = counted(known.length - dated.length, 'row');
    if (areTotals) throw new InputError(`${file} has no date of report in ${undated}. Fill it in.`);
    remarks.warnings.push(`No date of report in ${undated}: counted, but not used for the delay.`);
  }

  const casesByTime = new Map<number, number>();
  for (const { time, cases } of known) casesByTime.set(time, (casesByTime.get(time) ?? 0) + cases);
  const t = Float64Array.from(casesByTime.keys());
  const isList = !areTotals && !reports.isTriangle && (rows.counts?.cells.omitsZeros ?? true);
  const count = Float64Array.from(casesByTime.values());
  const series = countSeries(
    { ...rows, t, count, place: t.map(() => 0), row: t.map((_, i) => i + 1), isList },
    { from: range.from, until: Infinity },
    { ...options, cumulative: false, period: options.period ?? (period ? undefined : 1) },
    remarks,
  );

  const periodsAt = (time: number) =>
    (areDates ? timeAt(series, time) : time / (period?.day ?? 1) - series.origin) / series.period;
  const wholePeriods = (periods: number) => Math.floor(periods + 1e-6);
  const lastReport = lastReportOf(dated, reports.areDelays);
  const asOf = formatTime(lastReport, areDates);
  const now = wholePeriods(periodsAt(lastReport));
  // The periods of report are counted back from the last, so that the latest is a whole one.
  const reportPeriod = (time: number) =>
    series.byMonth
      ? wholePeriods(periodsAt(time))
      : now - wholePeriods(periodsAt(lastReport) - periodsAt(time));
  const changes = dated
    .filter(({ reported }) => reported <= lastReport)
    .map(({ time, reported, cases }) => {
      const period = wholePeriods(periodsAt(time));
      return { period, delay: reportPeriod(reported) - period, cases };
    });
  const [shortestDelay] = extent(changes.map(({ delay }) => delay));
  if (isList) {
    const last = series.counts.length - 1;
    const prompt = changes.filter(({ period, delay }) => period === last && period + delay < now);
    const wasBusy = sum(prompt.map(({ cases }) => cases)) >= BUSY_PERIOD;
    padWithZeros(series, { lull: now - shortestDelay - last, wasBusy, asOf }, remarks);
  }

  const periods = Math.min(MOST_ROWS, series.earlier.length + series.counts.length);
  const first = series.counts.length - periods;
  const [opened] = extent(changes.map(({ period, delay }) => period + delay));
  const { triangle, withdrawn } = triangleOf(
    changes.flatMap((own) => (own.period < first ? [] : { ...own, period: own.period - first })),
    { periods, opened: opened - first, now: now - first, asOf },
  );
  remarks.notes.push(
    `Reports: ${reports.isTriangle ? 'the headings' : quote(reports.name)}, up to ${asOf}.`,
  );
  if (withdrawn > NOTABLE_SHARE * sum(count)) {
    remarks.warnings.push(
      `Later reports withdrew ${counted(withdrawn, 'case')}. A nowcast expects no withdrawals, so ` +
        'it may be too high.',
    );
  }
  return { ...series, reports: triangle };
}

/** The rows that count no case twice. */
function entriesOf(
  rows: SeriesRows,
  reports: ReportTimes,
  period: Period | undefined,
  remarks: Remarks,
): Entry[] {
  const { file, t, count, row, counts } = rows;
  const reportedAt = reportClock(rows, reports, period);
  counts?.cells.checkWhole({ count: count!, row });
  const choose = ', or choose with --series-column and --series';
  const groups =
    counts &&
    sortOutGroups({ ...rows, count: count! }, counts.side, reports.values, remarks, choose);
  const cells = pairIndices(groups?.stratum ?? rows.place, t);
  const entries: Entry[] = [];
  const blanks: number[] = [];
  for (const [i, time] of t.entries()) {
    const cases = count?.[i] ?? 1;
    const reported = reportedAt(time, reports.values[row[i] - 1]);
    if (Number.isNaN(cases) && reported >= time) blanks.push(reported);
    if (Number.isNaN(cases) || groups?.isKept[i] === 0) continue;
    // A table of every date by every date of report has zeros for the days to come.
    if (cases !== 0 || !(reported < time)) entries.push({ time, reported, cases, cell: cells[i] });
  }
  const last = lastReportOf(entries, reports.areDelays);
  const holes = blanks.filter((reported) => reported < last);
  if (holes.length > 0) {
    remarks.warnings.push(`No count in ${counted(holes.length, 'past report')}: taken as no news.`);
  }
  const early = entries.filter(({ time, reported }) => reported < time);
  const late = entries.filter(({ time, reported }) => reported > time);
  const undated = entries.filter(({ reported }) => Number.isNaN(reported));
  if (early.length > late.length || undated.length === entries.length) {
    throw new InputError(
      `${file}: ${quote(reports.name)} does not hold times after those of ${quote(rows.timeName)}. ` +
        'Give the time of the case as --time, and that of its report as --reported-on.',
    );
  }
  for (const entry of early) entry.reported = entry.time;
  if (early.length > 0) {
    remarks.warnings.push(
      `The report precedes the case in ${counted(early.length, 'row')}: taken as made at once.`,
    );
  }
  if (counts?.cells.ranges.values().some(({ most }) => most < Infinity)) {
    remarks.warnings.push('Each suppressed count is taken as the middle of its range.');
  }
  return entries;
}

/** Turns a value of the report's column into a day. Delays count the periods of the rows. */
function reportClock(rows: SeriesRows, reports: ReportTimes, period: Period | undefined) {
  const { areDates } = rows;
  if (!reports.areDelays) {
    if (reports.areDates === areDates) {
      return (_: number, value: number) => (areDates ? midnightBefore(value) : Math.floor(value));
    }
    throw new InputError(
      `${rows.file}: ${quote(rows.timeName)} and ${quote(reports.name)} must both hold dates, or ` +
        'both numbers. A column of delays needs "delay" or "lag" in its name.',
    );
  }
  const { length = 1, day = areDates ? MS_PER_DAY : 1, months } = period ?? {};
  if (months) {
    return (time: number, delay: number) =>
      Math.max(time, monthStart(monthNumber(time) + months * delay));
  }
  const areDays = reports.values.every((delay) => !(delay % length > 0));
  return (time: number, delay: number) => time + Math.floor(delay) * (areDays ? 1 : length) * day;
}

/** If each count is all that was known by its report, leaves only its change. Says whether it was. */
function takeChanges(entries: Entry[], cumulative: boolean | undefined, remarks: Remarks) {
  const column = (key: keyof Entry) => Float64Array.from(entries, (entry) => entry[key]);
  const histories = courses(column('reported'), column('cell'))
    .filter((indices) => indices.length > 1)
    .map((indices) => indices.map((i) => entries[i]));
  const peaks = histories.map((history) => extent(history.map(({ cases }) => cases))[1]);
  const lasts = histories.map((history) => history[history.length - 1].cases);
  const areTotals =
    cumulative ?? (peaks.some((peak) => peak > 1) && sum(lasts) >= KEPT_OF_PEAK * sum(peaks));
  // Two or three new reports may rise as totals do.
  const isSure =
    cumulative !== undefined || !areTotals || histories.some(({ length }) => length > 3);
  remarks[isSure ? 'notes' : 'warnings'].push(
    areTotals
      ? 'Each count is read as all that was known by its report (--no-cumulative if not).'
      : 'Each count is read as the cases that its report added (--cumulative if not).',
  );
  if (!areTotals) return false;
  for (const history of histories) {
    for (let i = history.length - 1; i > 0; i--) history[i].cases -= history[i - 1].cases;
  }
  return true;
}

/** A triangle may fill the cells of the future with zeros, which are no reports. */
function lastReportOf(entries: Entry[], areDelays: boolean): number {
  const lastOf = ({ time, reported, cases }: Entry) => (areDelays && cases === 0 ? time : reported);
  return extent(entries.map(lastOf))[1];
}

/** A list has no row for a period of which no case is known yet. */
function padWithZeros(
  series: Counts,
  { lull, wasBusy, asOf }: { lull: number; wasBusy: boolean; asOf: string },
  { warnings }: Remarks,
): void {
  const fact = `The last report, of ${asOf}, follows ${counted(lull, 'period')} without a known case.`;
  const remedy =
    'If that date is wrong, or later cases were left out, give the last day as --until.';
  if (lull > MOST_DELAY) throw new InputError(`${fact} ${remedy}`);
  if (lull >= (wasBusy ? 1 : SUSPICIOUS_LULL)) warnings.push(`${fact} ${remedy}`);
  for (let i = 0; i < lull; i++) series.counts.push(0);
}
