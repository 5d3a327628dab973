// The one way in for a case series: event times, counts or running totals, long or wide.
import { InputError } from '../../errors.js';
import { formatCount } from '../../format.js';
import { MS_PER_DAY } from '../dates.js';
import type { Remarks } from '../records.js';
import { withTable } from '../table/read-table.js';
import { timeUnit } from '../timeline.js';
import { counted } from '../wording.js';
import { checkHasCounts, countSeries } from './count-series.js';
import { checkSeriesOptions, type SeriesOptions } from './options.js';
import { choosePlaces } from './places.js';
import { emptyRange, rangeOf, type Range } from './range.js';
import { filterEntries, readRows, type SeriesRows } from './rows.js';
import { asCounts, labelAt, type EventSeries, type Series } from './series.js';

/** Reads a case series. What was chosen and repaired is in its `notes` and `warnings`. */
export async function readSeries(path: string, options: SeriesOptions = {}): Promise<Series> {
  checkSeriesOptions(options);
  const remarks: Remarks = { notes: [], warnings: [] };
  const all = await withTable(path, options, async (table) => {
    const rows = await readRows(table, options);
    remarks.notes.push(...table.notes, rows.description);
    return rows;
  });
  const { name, places, note } = choosePlaces(all, options.series);
  if (note) remarks.notes.push(note);
  const rows = keepPlaces(all, places, remarks);
  const range = rangeOf(options, rows.areDates);

  let series: Series;
  if (rows.count) {
    const countRows = { ...rows, count: rows.count };
    checkHasCounts(countRows);
    series = { name, ...countSeries(countRows, range, options, remarks), ...remarks };
  } else {
    if (options.cumulative || options.period) {
      throw new InputError('--cumulative and --period need counts. Name them with --count.');
    }
    const events = { name, ...eventSeries(rows, range), ...remarks };
    if (all.t.every((time) => !(time > range.until))) warnOfEmptyEnd(events);
    series = tallyIfWholeDays(events, range);
  }
  remarks.notes.push(describe(series));
  return series;
}

function keepPlaces(rows: SeriesRows, places: Set<number>, { warnings }: Remarks): SeriesRows {
  const isChosen = (i: number) => places.has(rows.place[i]);
  const undated = rows.t.filter((time, i) => Number.isNaN(time) && isChosen(i)).length;
  if (undated > 0) warnings.push(`Dropped ${counted(undated, 'row')} with no time.`);
  if (undated === 0 && places.size === rows.places.length) return rows;
  const kept = filterEntries(rows, (i) => isChosen(i) && !Number.isNaN(rows.t[i]));
  if (kept.t.length === 0)
    throw new InputError(`${rows.file}: every time is missing. Check --time.`);
  return { ...rows, ...kept };
}

function eventSeries(rows: SeriesRows, range: Range): Omit<EventSeries, 'name' | keyof Remarks> {
  const { areDates } = rows;
  const sorted = rows.t.filter((time) => time <= range.until).sort();
  const first = sorted.findIndex((time) => time >= range.from);
  if (first < 0) throw emptyRange(rows.t, areDates);
  const unit = areDates ? MS_PER_DAY : 1;
  const start = areDates ? Math.floor(sorted[0] / unit) * unit : sorted[0];
  const origin = Number.isFinite(range.from) ? range.from : start;
  // The last millisecond of a day is observed to its end.
  const end = Number.isFinite(range.until) ? range.until + Number(areDates) : sorted.at(-1)!;
  const times = sorted.map((time) => (time - origin) / unit);
  return {
    kind: 'events',
    areDates,
    origin,
    unit: timeUnit({ areDates, origin, start, end }, rows.timeName),
    times: times.slice(first),
    earlier: times.slice(0, first),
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
  const from = labelAt(series, 0);
  if (series.kind === 'events') {
    return `Read ${counted(series.times.length, 'case')}, from ${from} to ${labelAt(series, series.end)}.`;
  }
  const { counts, period, areDates } = series;
  const cases = counts.reduce((sum, count) => sum + count, 0);
  const periods = period === 1 ? '' : ` in ${formatCount(counts.length)} periods of ${period} days`;
  const last = labelAt(series, counts.length * period - 1);
  return `Read ${counted(cases, 'case')}${periods}, from ${areDates ? '' : 'day '}${from} to ${last}.`;
}
