// The public face of forecasts: fit, continue under each scenario, and score.
import { checkInteger, checkKnownKeys, checkObject, checkRange } from '../../support/checks.js';
import { labelAt, type Series } from '../../data/series/series.js';
import { checkCurvesFit } from '../../ensemble/summary.js';
import { InputError } from '../../support/errors.js';
import { runningTotals, sum } from '../../math/vectors.js';
import { checkSeries, endOf, periodOf, type SeriesInput } from '../fit/check-series.js';
import { MOST_CASES } from '../fit/counts/filter.js';
import { fitModel } from '../fit/fit.js';
import { describeImports } from '../fit/imports.js';
import { checkFitOptions, type FitOptions } from '../fit/options.js';
import type { SeriesFit } from '../fit/result.js';
import { FIT_OPTION_NAMES, FORECAST_DEFAULTS } from '../names.js';
import { pastOfRun } from '../nowcast/forecast-past.js';
import { checkContinuable } from './continue-events.js';
import { fanOf, quantileCurves, quantilesAt, simulatePaths } from './paths.js';
import type { Fan, QuantileCurve } from './paths.js';
import { pastCounts, periodsAhead, sumByPeriod, type PeriodsAhead } from './periods.js';
import {
  checkScenario,
  UNCHANGED,
  type CheckedScenario,
  type ForecastScenario,
} from './scenarios.js';
import { lastValueQuantiles, scoreOf, type ForecastScore } from './score.js';

export interface ForecastOptions extends FitOptions {
  /** Rounded up to whole periods of the series. Default 14. */
  days?: number;
  /** Sums days into weeks, which run from Sunday to Saturday if the series has dates. */
  weekly?: boolean;
  /** Probabilities at which each scenario also gives `quantiles`. */
  quantiles?: readonly number[];
  /** Simulated futures for each scenario. Default 2,000. */
  runs?: number;
  /** Shown after the scenario in which nothing changes. */
  scenarios?: readonly ForecastScenario[];
  /** The cases that followed, by the series' periods, to score the forecast against. */
  later?: readonly number[];
  threads?: number;
}

export interface ScenarioForecast extends Omit<CheckedScenario, 'intervention'> {
  /** The new cases in each period. */
  cases: Fan;
  /** All cases by the end of each period, the known ones included. */
  total: Fan;
  /** Of `cases`, at the probabilities asked for. */
  quantiles?: QuantileCurve[];
  /** Of `cases`, if there are later data. */
  score?: ForecastScore;
}

export interface Backtest {
  /** As far as the later data go. */
  cases: number[];
  total: number[];
  /** Of the rule that the last count goes on. */
  baseline: ForecastScore;
}

export interface Forecast {
  fit: SeriesFit;
  /** The start of each period ahead, as a date and on the series' clock. */
  date: string[];
  time: number[];
  period: number;
  /** Set if the periods are calendar months, each of which is 30.4375 days on that clock. */
  byMonth?: boolean;
  /** The cases so far, with those before the part that is fitted. */
  known: number;
  scenarios: ScenarioForecast[];
  backtest?: Backtest;
  runs: number;
  seed: number;
  /** The fit's included. */
  warnings: string[];
}

const OPTION_NAMES = [
  ...FIT_OPTION_NAMES,
  'days',
  'weekly',
  'quantiles',
  'runs',
  'scenarios',
  'later',
  'threads',
];
const MOST_DAYS_AHEAD = 3650;
/** The fewest that leave one run beyond each end of the 95% interval. */
const LEAST_RUNS = 40;
/** The back-tests of docs/evidence.md reach this far ahead. */
const RELIABLE_DAYS = 28;

/** Predictive quantiles of the cases to come, with the uncertainty of the parameters. */
export async function forecastSeries(input: SeriesInput, options: ForecastOptions = {}) {
  const checked = checkForecast(input, options);
  const { settings, days, weekly, runs, scenarios, later, probabilities } = checked;
  const { fit, model, completed } = await fitModel(checked.series, settings);
  const series = completed ?? checked.series;
  const ahead = completed ? periodsAhead(series, days, weekly) : checked.ahead;
  const [from, period] = [endOf(series), periodOf(series)];
  const periods = ahead.days / period;
  if (model.likelihood === 'events') checkContinuable(model.timeline);

  const known = knownCases(series);
  const backtest = later && backtestOf(series, ahead, later.slice(0, periods));
  const forecasts: ScenarioForecast[] = [];
  for (const [index, { intervention, ...scenario }] of scenarios.entries()) {
    const { threads, signal } = options;
    const onProgress = (done: number) =>
      options.onProgress?.('simulating', index * runs + done, scenarios.length * runs);
    const paths = await simulatePaths(
      { model, from, period, periods, intervention },
      { runs, seed: settings.seed, threads, signal, onProgress },
    );
    const pasts = paths.map((_, run) => pastOfRun(known, ahead, model, run));
    const sums = paths.map((path, run) => sumByPeriod(pasts[run].ahead, path));
    const cases = fanOf(sums);
    const predictions = cases.median.map((_, i) => quantilesAt(cases, i));
    forecasts.push({
      ...scenario,
      cases,
      total: fanOf(sums.map((path, run) => totalsOf(pasts[run].known, pasts[run].ahead, path))),
      quantiles: probabilities && quantileCurves(sums, probabilities),
      score: backtest && scoreOf(predictions, backtest.cases),
    });
  }

  const forecast: Forecast = {
    fit,
    date: ahead.time.map((start) => labelAt(series, start)),
    time: ahead.time,
    period: ahead.period,
    ...(series.byMonth && { byMonth: true }),
    known,
    scenarios: forecasts,
    backtest,
    runs,
    seed: settings.seed,
    warnings: [
      ...fit.warnings,
      ...warningsOf(forecasts[0].cases, days, fit.effects),
      ...(model.imports ? [describeImports(model.imports, series.unit)] : []),
      ...startingTooLate(scenarios, from + periods * period),
    ],
  };
  return forecast;
}

function checkForecast(input: SeriesInput, options: ForecastOptions) {
  checkObject('options', options, '{ days: 14 }');
  checkKnownKeys('option', options, OPTION_NAMES);
  const series = checkSeries(input);
  const outlook = checkOutlook(options);
  return {
    series,
    ...outlook,
    ahead: periodsAhead(series, outlook.days, outlook.weekly),
    settings: checkFitOptions(series, options, 'forecast'),
    scenarios: checkScenarios(series, options.scenarios ?? []),
    later: options.later === undefined ? undefined : checkLater(options.later),
  };
}

export function checkOutlook(options: Omit<ForecastOptions, 'later'>) {
  const days = checkInteger('days', options.days ?? FORECAST_DEFAULTS.days, 1, MOST_DAYS_AHEAD);
  const runs = checkInteger('runs', options.runs ?? FORECAST_DEFAULTS.runs, LEAST_RUNS);
  checkCurvesFit(runs, days);
  return {
    days,
    runs,
    weekly: checkBoolean('weekly', options.weekly ?? false),
    probabilities: options.quantiles === undefined ? undefined : checkQuantiles(options.quantiles),
  };
}

function checkScenarios(series: Series, given: readonly ForecastScenario[]): CheckedScenario[] {
  if (!Array.isArray(given)) {
    throw new InputError('scenarios must be a list, such as [{ rho: 1.5 }].');
  }
  const scenarios = [
    UNCHANGED,
    ...given.map((each: ForecastScenario) => checkScenario(series, each)),
  ];
  const names = scenarios.map(({ name }) => name);
  const repeated = names.find((name, i) => names.indexOf(name) < i);
  if (repeated === undefined) return scenarios;
  throw new InputError(`Two scenarios are called "${repeated}". Leave one out, or name it.`);
}

export function checkBoolean(name: string, value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  throw new InputError(`${name} must be true or false, not ${JSON.stringify(value)}.`);
}

function checkQuantiles(probabilities: readonly number[]): number[] {
  if (!Array.isArray(probabilities)) {
    throw new InputError('quantiles must be a list of probabilities, such as [0.01, 0.99].');
  }
  return probabilities.map((probability) => checkRange('Each quantile', probability, 0, 1));
}

export function checkLater(later: readonly number[]): number[] {
  if (!Array.isArray(later) || later.length === 0) {
    throw new InputError('later must be a list of the cases in each period, such as [12, 9].');
  }
  return later.map((count) => checkInteger('Each later count', count, 0));
}

function knownCases(series: Series): number {
  if (series.kind === 'counts') return series.backlog + sum(series.earlier) + sum(series.counts);
  return series.earlier.length + series.times.length;
}

/** The cases of the first period that are already known are not counted twice. */
function totalsOf(known: number, ahead: PeriodsAhead, counts: Iterable<number>): number[] {
  return runningTotals(counts, known - ahead.knownInFirst);
}

function backtestOf(series: Series, ahead: PeriodsAhead, later: number[]): Backtest {
  const cases = [...sumByPeriod(ahead, later)];
  if (cases.length === 0) {
    throw new InputError(
      'The later data end before the first week does, so there is no weekly sum to score. ' +
        'End the part that is fitted earlier, or score by day.',
    );
  }
  const recent = pastCounts(series, ahead, FORECAST_DEFAULTS.recent);
  const predictions = cases.map((_, index) => lastValueQuantiles(recent, index + 1));
  const total = totalsOf(knownCases(series), ahead, cases);
  return { cases, total, baseline: scoreOf(predictions, cases) };
}

export function warningsOf({ q97_5 }: Fan, days: number, effects: string[] = []): string[] {
  const warnings: string[] = [];
  if (q97_5.some((cases) => cases >= MOST_CASES / 1e5)) {
    warnings.push('Some runs explode: nothing in the model limits growth. Forecast fewer --days.');
  } else if (days > RELIABLE_DAYS) {
    const unknown = effects.includes('depletion') ? 'new measures' : 'immunity or of new measures';
    warnings.push(
      `The model knows nothing of ${unknown}, so beyond a few weeks this is a projection, not a ` +
        'forecast.',
    );
  }
  return warnings;
}

function startingTooLate(scenarios: CheckedScenario[], end: number): string[] {
  return scenarios
    .filter(({ intervention }) => 'start' in intervention && intervention.start >= end)
    .map(({ name }) => `Scenario "${name}" starts after the days forecast, and has no effect.`);
}
