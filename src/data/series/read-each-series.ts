// Every series of a file, from one reading.
import { InputError, isInputError } from '../../support/errors.js';
import { plainName } from '../cells/columns.js';
import { counted, quote, quoteList, type Remarks } from '../cells/wording.js';
import { entriesAt } from '../counts/clean.js';
import { withTable } from '../table/read-table.js';
import { checkSeriesOptions, type SeriesOptions } from './options.js';
import { pathOf } from './parts.js';
import { rangeOf } from './range.js';
import { keepPlaces, seriesOfRows } from './read-series.js';
import { readRows, type SeriesRows } from './rows.js';
import { asCounts, timeAt, type CountSeries } from './series.js';

/** The remarks are those on the file, and a digest of the series' own warnings. */
export interface SeriesOfFile extends Remarks {
  name: string;
  series: CountSeries[];
}

const MOST_WARNINGS = 5;

/** Reads one series for each place. A place that cannot be read is left out, with a warning. */
export async function readEachSeries(path: string, options: SeriesOptions = {}) {
  checkSeriesOptions(options);
  const refused = (['series', 'reportedOn', 'imported'] as const).find(
    (name) => options[name] !== undefined,
  );
  if (refused) throw new InputError(`${refused} is for a single series. Leave it out.`);
  return withTable(path, options, async (table): Promise<SeriesOfFile> => {
    // Forecast hubs publish their counts under these names.
    const named = (name: string) => table.columns.find((column) => plainName(column) === name);
    const count = options.count ?? (named('location') && named('value'));
    const all = await readRows(table, { ...options, count, series: 'all' });
    if (all.places.length < 2) {
      throw new InputError(
        `${all.file} holds one series. Leave out --series each, or name the column of places ` +
          'with --series-column.',
      );
    }
    const remarks: Remarks = { notes: [...table.notes, all.description], warnings: [] };
    if (all.lateness) remarks.warnings.push(all.lateness);
    const series = seriesByPlace(all, options, remarks);
    remarks.notes.push(`Read ${series.length} series, named by ${quoteList(all.placeNames)}.`);
    return { name: all.file, series, ...remarks };
  });
}

function seriesByPlace(all: SeriesRows, options: SeriesOptions, remarks: Remarks): CountSeries[] {
  const timeFormat = all.weekFormat ?? options.timeFormat;
  const range = rangeOf({ ...options, timeFormat }, all.areDates);
  const dated = keepPlaces(all, [...all.places.keys()], range, remarks);
  const read = (name: string, rows: SeriesRows, gaps = options.gaps) =>
    asCounts(
      seriesOfRows(name, rows, all, range, { ...options, gaps }, { notes: [], warnings: [] }),
    );
  const whole = all.count ? undefined : read(all.file, dated);
  const series: CountSeries[] = [];
  const problems: string[] = [];
  for (const [place, entries] of Map.groupBy(dated.t.keys(), (i) => dated.place[i])) {
    const name = pathOf(all.places[place]);
    const rows = entriesAt(dated, Uint32Array.from(entries));
    try {
      series.push(
        whole ? tally(name, rows, whole) : allowingGaps((gaps) => read(name, rows, gaps)),
      );
    } catch (error) {
      if (!isInputError(error)) throw error;
      problems.push(`Left out ${quote(name)}: ${error.message}`);
    }
  }
  if (series.length < 2 && problems.length > 0) throw new InputError(problems[0]);
  remarks.notes.push(...(whole ?? series[0]).notes.slice(0, -1));
  remarks.warnings.push(...digest(problems), ...digest(whole?.warnings ?? warningsOf(series)));
  return series;
}

/** A joint fit takes an interpolated count for a missing one, so there cannot be too many. */
function allowingGaps(read: (gaps?: 'interpolate') => CountSeries): CountSeries {
  try {
    return read();
  } catch (error) {
    if (isInputError(error) && error.message.includes('--gaps')) return read('interpolate');
    throw error;
  }
}

/** In a list of cases, a place has none in the periods in which only others have some. */
function tally(name: string, { t, file }: SeriesRows, whole: CountSeries): CountSeries {
  if (!whole.areDates && whole.period !== 1) {
    throw new InputError(`${file} lists cases by numbered periods. Give dates, or their counts.`);
  }
  const counts = whole.counts.map(() => 0);
  for (const time of t) {
    const elapsed = whole.areDates ? timeAt(whole, time) : time - whole.origin;
    const index = Math.floor(elapsed / whole.period + 1e-9);
    if (index in counts) counts[index]++;
  }
  return { ...whole, name, counts, earlier: [] };
}

/** Series that have the same warning share it. */
function warningsOf(series: CountSeries[]): string[] {
  const all = series.flatMap(({ name, warnings }) => warnings.map((text) => ({ name, text })));
  return [...Map.groupBy(all, ({ text }) => text)].map(([text, own]) => {
    const names = own.map(({ name }) => name);
    return `${quoteList(names, 3)}: ${text.replace(': interpolated.', ': taken as missing.')}`;
  });
}

function digest(warnings: string[]): string[] {
  if (warnings.length <= MOST_WARNINGS + 1) return warnings;
  const others = counted(warnings.length - MOST_WARNINGS, 'more such warning');
  return [
    ...warnings.slice(0, MOST_WARNINGS),
    `There are ${others}. Read a series alone for its own.`,
  ];
}
