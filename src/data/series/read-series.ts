// The one way in for a case series: event times, counts or running totals, long or wide.
import { InputError } from '../../support/errors.js';
import { formatCount } from '../../support/format.js';
import { areWeeks, findPeriod, findPeriodOfList } from '../counts/period.js';
import { MS_PER_DAY } from '../time/dates.js';
import { withTable } from '../table/read-table.js';
import type { Table } from '../table/table.js';
import { timeUnit, midnightBefore } from '../time/timeline.js';
import { counted, type Remarks } from '../cells/wording.js';
import { lateSeries } from '../reports/late-series.js';
import { setReportsAside } from '../reports/report-column.js';
import { checkHasCounts, countSeries } from './count-series.js';
import { setImportsAside, unusedImports } from './imports.js';
import { checkSeriesOptions, type SeriesOptions } from './options.js';
import type { SeriesCounts } from './periods.js';
import { choosePlaces } from './places.js';
import { emptyRange, rangeOf, type Range } from './range.js';
import { joinRenamed } from './renamed.js';
import { keepEntries, readRows, type SeriesRows } from './rows.js';
import { asCounts, labelAt, periodInWords, type EventSeries, type Series } from './series.js';
import { tidyCounts, entriesAt } from '../counts/clean.js';
import { extent } from '../../math/statistics.js';
import { describeRanges } from '../counts/withheld.js';
import { sum } from '../../math/vectors.js';
import { distinctValues } from '../cells/labels.js';

const CHOOSE_GROUP = ', or choose with --series-column and --series (A+B adds up two)';

/** Reads a case series. What was chosen and repaired is in its `notes` and `warnings`. */
export async function readSeries(path: string, options: SeriesOptions = {}): Promise<Series> {
  checkSeriesOptions(options);
  return withTable(path, options, (table) => seriesOfTable(table, options));
}

export async function seriesOfTable(table: Table, options: SeriesOptions): Promise<Series> {
  const { reportedOn, imported } = options;
  const imports = imported === undefined ? undefined : setImportsAside(table, imported, options);
  const late = reportedOn === undefined ? undefined : setReportsAside(table, options, reportedOn);
  const all = await readRows(late?.table ?? imports?.table ?? table, late?.options ?? options);
  const remarks: Remarks = { notes: [...table.notes, all.description], warnings: [] };
  const { name, places, note, warning } = choosePlaces(all, options.series);
  if (note) remarks.notes.push(note);
  if (warning) remarks.warnings.push(warning);
  if (all.lateness) remarks.warnings.push(all.lateness);
  const ignored = imports ? undefined : unusedImports(table, all);
  if (ignored) remarks.warnings.push(ignored);
  const range = rangeOf(
    { ...options, timeFormat: all.weekFormat ?? options.timeFormat },
    all.areDates,
  );
  const rows = keepPlaces(all, places, range, remarks);
  if (late) {
    const series = {
      name,
      ...lateSeries(rows, late.finish(), range, options, remarks),
      ...remarks,
    };
    remarks.notes.push(describe(series));
    return series;
  }
  if (imports) rows.importedShares = imports.sharesOf(rows, remarks);
  return seriesOfRows(name, rows, all, range, options, remarks);
}

/** The series of some of `all` the file's rows. */
export function seriesOfRows(
  name: string,
  rows: SeriesRows,
  all: SeriesRows,
  range: Range,
  options: SeriesOptions,
  remarks: Remarks,
): Series {
  const counts = rows.count
    ? countsByDay(rows, all, options, remarks)
    : tallyIfCoarse(rows, options, remarks);

  let series: Series;
  if (counts) {
    series = { name, ...countSeries(counts, range, options, remarks), ...remarks };
  } else {
    const events = { name, ...eventSeries(rows, range), ...remarks };
    if (all.t.every((time) => !(time > range.until))) warnOfEmptyEnd(events);
    series = tallyIfWholeDays(events, range);
  }
  remarks.notes.push(describe(series));
  return series;
}

export function keepPlaces(
  all: SeriesRows,
  chosen: number[],
  range: Range,
  { warnings }: Remarks,
): SeriesRows {
  const isDated = (i: number) => !Number.isNaN(all.t[i]);
  const named = new Set(chosen);
  const undated = all.place.filter((place, i) => !isDated(i) && named.has(place)).length;
  if (undated > 0) warnings.push(`Dropped ${counted(undated, 'row')} with no time.`);
  const dated = all.t.includes(NaN) ? keepEntries(all, isDated) : all;
  const places = joinRenamed(dated, chosen, range, warnings);
  const isChosen = (i: number) => places.has(dated.place[i]);
  const rows = places.size === all.places.length ? dated : keepEntries(dated, isChosen);
  if (rows.t.length === 0)
    throw new InputError(`${all.file}: every time is missing. Check --time.`);
  return rows;
}

/** The counts by whole days, each case once, and with the blanks that the file itself fills. */
function countsByDay(
  given: SeriesRows,
  all: SeriesRows,
  options: SeriesOptions,
  remarks: Remarks,
): SeriesCounts {
  const dayOf = (time: number) => (given.areDates ? midnightBefore(time) : time);
  const rows = { ...given, t: given.t.map(dayOf), count: given.count! };
  checkHasCounts(rows);
  const { source, t, count, stratum, missed } = tidyCounts(
    rows,
    given.counts!,
    options,
    remarks,
    CHOOSE_GROUP,
  );
  const { cells } = given.counts!;
  const reported =
    cells.omitsZeros && given !== all && extent(all.t.filter((_, i) => all.count![i] > 0));
  const span = reported ? ([dayOf(reported[0]), dayOf(reported[1])] as const) : undefined;
  return {
    ...entriesAt(rows, source),
    t,
    count,
    missed,
    cells,
    span,
    strata: distinctValues(stratum).length,
  };
}

/** Cases known only by their week or their month are counts, however they are listed. */
function tallyIfCoarse(rows: SeriesRows, options: SeriesOptions, { notes }: Remarks) {
  if (options.cumulative)
    throw new InputError('--cumulative needs counts. Name them with --count.');
  const areWeekNumbers = !rows.areDates && areWeeks(rows) && rows.t.every(Number.isInteger);
  const period = (areWeekNumbers ? findPeriod : findPeriodOfList)(rows, options.period);
  if (!period) return undefined;
  notes.push(
    `Each case is known only to lie in ${period.name}, so the cases are counted by period.`,
  );
  return { ...rows, count: rows.t.map(() => 1) };
}

function eventSeries(rows: SeriesRows, range: Range): Omit<EventSeries, 'name' | keyof Remarks> {
  const { areDates } = rows;
  const all = rows.t.toSorted();
  const sorted = all.subarray(0, all.findLastIndex((time) => time <= range.until) + 1);
  const first = sorted.findIndex((time) => time >= range.from);
  if (first < 0) throw emptyRange(rows.t, areDates);
  const unit = areDates ? MS_PER_DAY : 1;
  const start = areDates ? midnightBefore(sorted[0]) : sorted[0];
  const origin = Number.isFinite(range.from) ? range.from : start;
  // The last millisecond of a day is observed to its end.
  const end = Number.isFinite(range.until) ? range.until + Number(areDates) : sorted.at(-1)!;
  const times = sorted.map((time) => (time - origin) / unit);
  const { importedShares: shares, row } = rows;
  const imported = shares && rows.t.filter((time, i) => time <= range.until && shares.get(row[i]));
  return {
    kind: 'events',
    areDates,
    origin,
    unit: timeUnit({ areDates, origin, start, end }, rows.timeName),
    // Nothing says that anyone was watching between midnight and the first case.
    start: Number.isFinite(range.from) ? 0 : times[0],
    times: times.slice(first),
    earlier: times.slice(0, first),
    ...(imported && { imported: imported.sort().map((time) => (time - origin) / unit) }),
    end: (end - origin) / unit,
  };
}

/** A list of cases does not say when it was closed, so only an unusually long lull is doubted. */
function warnOfEmptyEnd(series: EventSeries): void {
  const { times, end, unit } = series;
  const last = times[times.length - 1];
  const longestGap = times.reduce((gap, time, i) => Math.max(gap, time - (times[i - 1] ?? 0)), 0);
  if (end - last <= Math.max(longestGap, unit === 'days' ? 1 : 0)) return;
  series.warnings.push(
    `--until is past the last case, at ${labelAt(series, last)}, and the time between counts as ` +
      'having no cases. If the list ends there, leave --until out.',
  );
}

/** Cases known only by their day are daily counts, however they are listed. */
function tallyIfWholeDays(series: EventSeries, range: Range): Series {
  if (series.unit !== 'days' || !series.times.every(Number.isInteger)) return series;
  const endsAtMidnight = series.areDates && Number.isFinite(range.until);
  series.notes.push('The times are whole days, so the cases are counted by day.');
  return asCounts({ ...series, end: endsAtMidnight ? series.end : Math.floor(series.end) + 1 });
}

function describe(series: Series): string {
  const from = labelAt(series, series.kind === 'events' ? (series.start ?? 0) : 0);
  if (series.kind === 'events') {
    return `Read ${counted(series.times.length, 'case')}, from ${from} to ${labelAt(series, series.end)}.`;
  }
  const { counts, period, areDates, censored = [] } = series;
  const cases = sum(counts) - sum(censored.map(({ index }) => counts[index]));
  const besides = censored.length > 0 ? `, besides ${describeRanges(censored)}` : '';
  const periods =
    period === 1 ? '' : ` in ${formatCount(counts.length)} periods of ${periodInWords(series)}`;
  const last = labelAt(series, counts.length * period - 1);
  return `Read ${counted(cases, 'case')}${periods}, from ${areDates ? '' : 'day '}${from} to ${last}${besides}.`;
}
