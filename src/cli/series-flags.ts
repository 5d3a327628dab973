// The flags of every command that reads a case series.
import { GAP_RULES, SERIES_OPTIONS, type SeriesOptions } from '../data/series/options.js';
import type { Series } from '../data/series/series.js';
import { Option, type Command } from './commander.js';
import { parseCount } from './flags.js';
import { addTableFlags, dateMarksFlag } from './input-flags.js';
import { inform, warn } from './output.js';

export type SeriesFlags = Omit<SeriesOptions, 'signal'>;

export function addSeriesFlags(command: Command): Command {
  const gaps = new Option('--gaps <rule>', 'what a missing count of new cases stands for');
  command
    .option('--series <name>', 'the place to read; all for their sum, each to fit them together')
    .option('--from <date>', 'first day to keep (a number if the times are numbers)')
    .option('--until <date>', 'last day to keep')
    .option('--time <column>', 'column of times, or DATE,TIME for two')
    .option('--count <column>', 'column of counts, or none if each row is one case')
    .option('--series-column <column>', 'column that names the series')
    .option('--cumulative', 'the counts are running totals')
    .option('--no-cumulative', 'the counts are new cases')
    .option(
      '--period <days>',
      'days that a count covers (default: the gap between times)',
      parseCount,
    )
    .addOption(dateMarksFlag())
    .addOption(gaps.choices(GAP_RULES));
  return addTableFlags(command);
}

export function reportedOnFlag(): Option {
  const description = 'column of dates of report, or delay for a reporting triangle';
  return new Option('--reported-on <column>', description);
}

/** Picks the reader's options out of all a command's flags. */
export function seriesOptionsFrom(flags: SeriesFlags): SeriesOptions {
  const given = SERIES_OPTIONS.filter((name) => flags[name] !== undefined);
  return Object.fromEntries(given.map((name) => [name, flags[name]]));
}

/** Reads the series, and tells the user what was chosen and repaired. */
export async function loadSeries(file: string, flags: SeriesFlags): Promise<Series> {
  const { readSeries } = await import('../data/series/read-series.js');
  const series = await readSeries(file, seriesOptionsFrom(flags));
  for (const note of series.notes) inform(note);
  for (const warning of series.warnings) warn(warning);
  return series;
}
