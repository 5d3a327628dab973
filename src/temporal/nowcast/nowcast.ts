// The public face of nowcasts: what the latest counts will be once all their reports are in.
import { labelAt, type Series } from '../../data/series/series.js';
import { checkCurvesFit } from '../../ensemble/summary.js';
import { freshSeed, Random } from '../../math/random.js';
import { addToLast, runningTotals, sum } from '../../math/vectors.js';
import { checkInteger, checkKnownKeys, checkObject } from '../../support/checks.js';
import { InputError } from '../../support/errors.js';
import { checkSeries } from '../fit/check-series.js';
import { fanOf, quantilesOf, type Fan, type Quantiles } from '../forecast/paths.js';
import { FORECAST_DEFAULTS } from '../names.js';
import { learnUnreported } from './unreported.js';

export interface NowcastOptions {
  /** Each value is the sum of this many days, up to and including its own. Default: one period. */
  sum?: number;
  /** Simulated futures. Default 2,000. */
  runs?: number;
  /** Default: a fresh one, which the result reports. */
  seed?: number;
}

export interface Nowcast {
  /** The day of the last report. */
  asOf: string;
  /** The start of each period: at least the last 35 of the series, and all that await reports. */
  date: string[];
  /** The days that a period covers, and that each value covers. */
  period: number;
  sum: number;
  /** The cases known so far. */
  reported: number[];
  /** The cases once all reports are in. */
  cases: Fan;
  /** The cases of all periods that are still to be reported. */
  unreported: Quantiles;
  /** The share of the cases that is now reported within 0, 1, … periods, over all weekdays. */
  reportedWithin: number[];
  runs: number;
  seed: number;
  warnings: string[];
}

const LEAST_PERIODS_SHOWN = 35;
/** The fewest that leave one run beyond each end of the 95% interval. */
const LEAST_RUNS = 40;

/** Takes a series that `readSeries` has read with `reportedOn`. */
export function nowcastSeries(input: Series, options: NowcastOptions = {}): Nowcast {
  checkObject('options', options, '{ sum: 7 }');
  checkKnownKeys('option', options, ['sum', 'runs', 'seed']);
  const series = checkSeries(input);
  if (series.kind !== 'counts' || !series.reports) {
    throw new InputError(
      'A nowcast needs the date of each report. Name its column with --reported-on.',
    );
  }
  const { period, reports } = series;
  const counts = [...series.earlier, ...series.counts];
  const width = options.sum === undefined ? 1 : periodsIn(options.sum, period, counts.length);
  const runs = checkInteger('runs', options.runs ?? FORECAST_DEFAULTS.runs, LEAST_RUNS);
  const seed = checkInteger('seed', options.seed ?? freshSeed(), 0);

  const { shares, reportedWithin, draw, warnings } = learnUnreported(reports, period);
  const wanted = Math.max(LEAST_PERIODS_SHOWN, shares.length);
  const shown = Math.min(wanted, series.counts.length, counts.length - width + 1);
  checkCurvesFit(runs, shown);
  const known = counts.slice(-(shown + width - 1));
  const random = Random.stream(seed, 'nowcast');
  const futures = Array.from({ length: runs }, () => draw(random));
  const first = series.counts.length - shown;
  return {
    asOf: reports.asOf,
    date: Array.from({ length: shown }, (_, i) => labelAt(series, (first + i) * period)),
    period,
    sum: width * period,
    reported: movingSums(known, width),
    cases: fanOf(futures.map((more) => movingSums(addToLast(known, more), width))),
    unreported: quantilesOf(futures.map((more) => sum(more))),
    reportedWithin,
    runs,
    seed,
    warnings,
  };
}

function movingSums(counts: number[], width: number): number[] {
  const totals = [0, ...runningTotals(counts)];
  return totals.slice(width).map((total, i) => total - totals[i]);
}

function periodsIn(days: number, period: number, most: number): number {
  const periods = checkInteger('sum', days, 1) / period;
  if (Number.isInteger(periods) && periods <= most) return periods;
  throw new InputError(
    `--sum must be a multiple of the series' period (${period}), and at most its length ` +
      `(${most * period}), but is ${days}.`,
  );
}
