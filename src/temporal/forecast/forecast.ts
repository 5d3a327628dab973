// The public face of forecasts: fit, continue under each scenario, and score.
import { checkInteger, checkKnownKeys, checkObject } from '../../checks.js';
import { labelAt, type Series } from '../../data/series/series.js';
import { checkCurvesFit } from '../../ensemble/summary.js';
import { InputError } from '../../errors.js';
import { sum } from '../../math/vectors.js';
import { checkSeries, endOf, periodOf, type SeriesInput } from '../fit/check-series.js';
import { MOST_CASES } from '../fit/counts/filter.js';
import { firstAtLeast } from '../fit/events/timeline.js';
import { fitModel } from '../fit/fit.js';
import { checkFitOptions, FIT_OPTION_NAMES, type FitOptions } from '../fit/options.js';
import type { SeriesFit } from '../fit/result.js';
import { FORECAST_DEFAULTS } from '../names.js';
import { checkContinuable } from './continue-events.js';
import { fanOf, quantilesAt, simulatePaths, type Fan } from './paths.js';
import { checkScenario, UNCHANGED, type CheckedScenario, type Scenario } from './scenarios.js';
import { lastValueQuantiles, scoreOf, type Score } from './score.js';

export interface ForecastOptions extends FitOptions {
  /** Rounded up to whole periods of the series. Default 14. */
  days?: number;
  /** Simulated futures for each scenario. Default 2,000. */
  runs?: number;
  /** Shown after the scenario in which nothing changes. */
  scenarios?: readonly Scenario[];
  /** The cases that followed, by period, to score the forecast against. */
  later?: readonly number[];
  threads?: number;
}

export interface ScenarioForecast extends Omit<CheckedScenario, 'intervention'> {
  /** The new cases in each period. */
  cases: Fan;
  /** All cases by the end of each period, the known ones included. */
  total: Fan;
  /** Of `cases`, if there are later data. */
  score?: Score;
}

export interface Backtest {
  /** As far as the later data go. */
  cases: number[];
  total: number[];
  /** Of the rule that the last count goes on. */
  baseline: Score;
}

export interface Forecast {
  fit: SeriesFit;
  /** The start of each period ahead, as a date and on the series' clock. */
  date: string[];
  time: number[];
  period: number;
  /** The cases so far, with those before the part that is fitted. */
  known: number;
  scenarios: ScenarioForecast[];
  backtest?: Backtest;
  runs: number;
  seed: number;
  /** The fit's included. */
  warnings: string[];
}

const OPTION_NAMES = [...FIT_OPTION_NAMES, 'days', 'runs', 'scenarios', 'later', 'threads'];
const MOST_DAYS_AHEAD = 3650;
const LEAST_RUNS = 40;
const RELIABLE_DAYS = 28;

/** Predictive quantiles of the cases to come, with the uncertainty of the parameters. */
export async function forecastSeries(input: SeriesInput, options: ForecastOptions = {}) {
  const { series, settings, days, runs, scenarios, later } = checkForecast(input, options);
  const [from, period] = [endOf(series), periodOf(series)];
  const periods = Math.ceil(days / period);
  const { fit, model } = await fitModel(series, settings);
  if (model.likelihood === 'events') checkContinuable(model.timeline);

  const known = knownCases(series);
  const outcomes = later?.slice(0, periods);
  const forecasts: ScenarioForecast[] = [];
  for (const [index, { intervention, ...scenario }] of scenarios.entries()) {
    const { threads, signal } = options;
    const onProgress = (done: number) =>
      options.onProgress?.('simulating', index * runs + done, scenarios.length * runs);
    const paths = await simulatePaths(
      { model, from, period, periods, intervention },
      { runs, seed: settings.seed, threads, signal, onProgress },
    );
    forecasts.push({ ...scenario, ...summarise(paths, known, outcomes) });
  }

  const time = Array.from({ length: periods }, (_, index) => from + index * period);
  const forecast: Forecast = {
    ...{ fit, date: time.map((start) => labelAt(series, start)), time, period, known },
    scenarios: forecasts,
    backtest: outcomes && backtestOf(series, known, outcomes),
    ...{ runs, seed: settings.seed },
    warnings: [
      ...fit.warnings,
      ...warningsOf(forecasts[0].cases, days),
      ...startingTooLate(scenarios, from + periods * period),
    ],
  };
  return forecast;
}

function checkForecast(input: SeriesInput, options: ForecastOptions) {
  checkObject('options', options, '{ days: 14 }');
  checkKnownKeys('option', options, OPTION_NAMES);
  const series = checkSeries(input);
  const days = checkInteger('days', options.days ?? FORECAST_DEFAULTS.days, 1, MOST_DAYS_AHEAD);
  const runs = checkInteger('runs', options.runs ?? FORECAST_DEFAULTS.runs, LEAST_RUNS);
  checkCurvesFit(runs, days);
  return {
    ...{ series, days, runs },
    settings: checkFitOptions(series, options, FORECAST_DEFAULTS.recent),
    scenarios: checkScenarios(series, options.scenarios ?? []),
    later: options.later === undefined ? undefined : checkLater(options.later),
  };
}

function checkScenarios(series: Series, given: readonly Scenario[]): CheckedScenario[] {
  if (!Array.isArray(given)) {
    throw new InputError('scenarios must be a list, such as [{ rho: 1.5 }].');
  }
  const scenarios = [UNCHANGED, ...given.map((each: Scenario) => checkScenario(series, each))];
  const names = scenarios.map(({ name }) => name);
  const repeated = names.find((name, i) => names.indexOf(name) < i);
  if (repeated === undefined) return scenarios;
  throw new InputError(`Two scenarios are called "${repeated}". Leave one out, or name it.`);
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

function summarise(paths: Float64Array[], known: number, outcomes?: number[]) {
  const cases = fanOf(paths);
  const total = fanOf(paths.map((path) => totalsFrom(known, path)));
  const predictions = cases.median.map((_, index) => quantilesAt(cases, index));
  return { cases, total, score: outcomes && scoreOf(predictions, outcomes) };
}

function totalsFrom(known: number, counts: Iterable<number>): number[] {
  return Array.from(counts, (count) => (known += count));
}

function backtestOf(series: Series, known: number, cases: number[]): Backtest {
  const recent = recentCounts(series);
  const predictions = cases.map((_, index) => lastValueQuantiles(recent, index + 1));
  return { cases, total: totalsFrom(known, cases), baseline: scoreOf(predictions, cases) };
}

/** The counts from which the baseline learns its errors. */
function recentCounts(series: Series): number[] {
  if (series.kind === 'counts') return series.counts.slice(-FORECAST_DEFAULTS.recent);
  const { times, end } = series;
  const length = Math.max(1, Math.min(FORECAST_DEFAULTS.recent, Math.floor(end)));
  const before = (day: number) => firstAtLeast(times, end - length + day);
  return Array.from({ length }, (_, day) => before(day + 1) - before(day));
}

function warningsOf({ q97_5 }: Fan, days: number): string[] {
  const warnings: string[] = [];
  if (q97_5.some((cases) => cases >= MOST_CASES / 1e5)) {
    warnings.push('Some runs explode: nothing in the model limits growth. Forecast fewer --days.');
  } else if (days > RELIABLE_DAYS) {
    warnings.push(
      'The model knows nothing of immunity or of new measures, so beyond a few weeks this is a ' +
        'projection, not a forecast.',
    );
  }
  return warnings;
}

function startingTooLate(scenarios: CheckedScenario[], end: number): string[] {
  return scenarios
    .filter(({ intervention }) => 'start' in intervention && intervention.start >= end)
    .map(({ name }) => `Scenario "${name}" starts after the days forecast, and has no effect.`);
}
