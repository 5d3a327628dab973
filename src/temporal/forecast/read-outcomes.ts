// What happened after a series ended, for a back-test or a calibration.
import { labelAt, timeAt, type Series } from '../../data/series/series.js';
import type { SeriesOptions } from '../../data/series/options.js';
import { readSeries } from '../../data/series/read-series.js';
import { InputError } from '../../support/errors.js';
import { endOf, periodOf } from '../fit/check-series.js';
import { unsettledPeriods } from '../nowcast/complete-counts.js';
import { casesBetween } from './periods.js';

/**
 * The cases in each whole period of the `days` after a series, as far as its file goes. The series
 * must have been read from that file with these options.
 */
export async function readOutcomes(
  path: string,
  options: SeriesOptions,
  series: Series,
  days: number,
): Promise<number[]> {
  if (path === '-') {
    throw new InputError('Later data need a second reading. Give a file, not standard input.');
  }
  const period = periodOf(series);
  const wanted = Math.ceil(days / period);
  let longer = await readSeries(path, { ...options, until: undefined });
  if (
    series.kind === 'counts' &&
    series.areDates &&
    !series.reports &&
    endOf(longer) > endOn(longer, series) + wanted * period
  ) {
    // A downward correction changes all earlier counts, so those after the horizon are kept out.
    const until = labelAt(series, endOf(series) + wanted * period - 1);
    longer = await readSeries(path, { ...options, until });
  }
  const from = endOn(longer, series);
  const periods = Math.min(
    wanted,
    Math.floor((endOf(longer) - from) / period) - unsettledPeriods(longer),
  );
  if (periods < 1) {
    throw new InputError(
      `${path} has no data after the part that is fitted. End that part earlier with --until.`,
    );
  }
  const edge = (index: number) => from + index * period;
  return Array.from({ length: periods }, (_, i) => casesBetween(longer, edge(i), edge(i + 1)));
}

/** With more data a first total may no longer pass for a backlog, and time 0 is then earlier. */
function endOn(longer: Series, series: Series): number {
  const shift = series.areDates ? timeAt(longer, series.origin) : series.origin - longer.origin;
  return endOf(series) + (series.byMonth ? shift : Math.round(shift));
}
