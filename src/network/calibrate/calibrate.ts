// Calibrates a network scenario on one wave of a case series.
import { checkChoice, checkInteger, checkKnownKeys, checkObject } from '../../support/checks.js';
import { asCounts, labelAt, type CountSeries, type Series } from '../../data/series/series.js';
import { ENSEMBLE_OPTION_NAMES, type EnsembleOptions } from '../../ensemble/run-ensemble.js';
import { checkCurvesFit } from '../../ensemble/summary.js';
import { InputError } from '../../support/errors.js';
import { formatCount } from '../../support/format.js';
import { freshSeed } from '../../math/random.js';
import { sum } from '../../math/vectors.js';
import { CALIBRATION, FITTABLE, type Fittable } from '../names.js';
import type { Scenario, ScenarioInput } from '../scenario.js';
import {
  checkNetworkSetup,
  simulateNetwork,
  type NetworkResult,
  type CurvePeak,
} from '../simulate.js';
import { fitCases, ratesAtLimit, roundToDigits } from './fit-cases.js';
import { fitOutcomes, outcomesAtLimit } from './outcomes.js';
import { CANDIDATES_PER_ROUND } from './search.js';
import {
  misplacedShare,
  overPeriods,
  peakOver,
  placeSeries,
  type ObservedCurve,
} from './observed-curve.js';

export interface CalibrationOptions extends EnsembleOptions {
  /**
   * The fixed values, and the start of the search. `start_date` defaults to the first day of the
   * series, and `days` reaches to its last.
   */
  scenario?: ScenarioInput;
  /** Default: the rates of transmission, recovery and quarantine, and the first infections. */
  fit?: readonly Fittable[];
  /** New deaths over the same days, which set `quarantined_death_rate`. */
  deaths?: Series;
  /** The people in quarantine or hospital over the same days, who set `observation_days`. */
  active?: Series;
  /** Of the search. Default 15. */
  rounds?: number;
  /** For each candidate. Default 12. */
  runs?: number;
  seed?: number;
}

export interface CalibrationResult {
  scenario: Scenario;
  /** The keys of the scenario that were fitted. */
  fitted: (Fittable | 'observation_days' | 'quarantined_death_rate')[];
  seed: number;
  /** The real cases that one simulated case stands for. */
  scale: number;
  /** The share of the cases that would have to move in time for the two curves to agree. */
  misfit: number;
  observedPeak: CurvePeak;
  /** For each period of the series: its first day, its cases, and the model's mean times `scale`. */
  comparison: { day: number[]; observed: number[]; fitted: number[] };
  /** Fresh runs of the fitted scenario, from which `scale`, `misfit` and `comparison` come. */
  simulation: NetworkResult;
  warnings: string[];
}

const OPTION_NAMES = [
  'scenario',
  'fit',
  'deaths',
  'active',
  'rounds',
  'runs',
  'seed',
  ...ENSEMBLE_OPTION_NAMES,
];
const [FEWEST_PERIODS, MOST_DAYS] = [5, 400];
const FINAL_RUNS_FACTOR = 8;
/** A matter of judgement: the calibration to Italy's first wave has 9%. */
const POOR_MISFIT = 0.15;

export async function calibrateNetwork(
  series: Series,
  options: CalibrationOptions = {},
): Promise<CalibrationResult> {
  checkObject('series', series, '`await readSeries(path)` gives');
  checkObject('options', options, '{ seed: 1 }');
  checkKnownKeys('option', options, OPTION_NAMES);
  const cases = countsOf('series', series);
  const { start, target } = setUp(cases, options.scenario ?? {});
  const { rounds = CALIBRATION.rounds, runs = CALIBRATION.runs, seed = freshSeed() } = options;
  const { threads, signal, onProgress } = options;
  const fit = checkFit(options.fit ?? CALIBRATION.fit, start);
  checkInteger('rounds', rounds, 1, 1000);
  checkCurvesFit(CANDIDATES_PER_ROUND * checkInteger('runs', runs, 1), start.days);

  const outcomes = outcomesOf(cases, start, options);
  const settings = { fit, rounds, runs, seed, threads, signal, onProgress };
  const scenario = await fitCases({ ...start, ...outcomes }, target, settings);
  const simulation = await simulateNetwork({
    scenario,
    runs: FINAL_RUNS_FACTOR * runs,
    seed,
    threads,
    signal,
  });
  const fitted = [...fit, ...(Object.keys(outcomes) as (keyof typeof outcomes)[])];
  const result = { scenario, fitted, seed, ...compare(simulation, target), simulation };
  const days = cases.counts.length * cases.period;
  const atLimit = [...ratesAtLimit(start, scenario, fit), ...outcomesAtLimit(outcomes, days)];
  if (atLimit.length === 0) return result;
  const warning =
    `The search for ${atLimit.join(' and ')} ran to its limit, so that value is a bound, not an ` +
    'estimate. Check the columns and the starting values.';
  return { ...result, warnings: [...result.warnings, warning] };
}

function countsOf(name: string, series: Series): CountSeries {
  if (series?.kind !== 'counts' && series?.kind !== 'events') {
    throw new InputError(`${name} must be a series, as readSeries returns it.`);
  }
  if (!['days', 'time units'].includes(series.unit)) {
    throw new InputError(`Calibration needs times in days or dates, but these are ${series.unit}.`);
  }
  if (series.byMonth) throw new InputError('Calibration needs daily or weekly counts, not months.');
  return asCounts(series);
}

function setUp(
  cases: CountSeries,
  given: ScenarioInput,
): { start: Scenario; target: ObservedCurve } {
  checkObject('scenario', given, '{ people: 1500 }');
  const start_date = given.start_date ?? (cases.areDates ? labelAt(cases, 0) : null);
  const { scenario } = checkNetworkSetup({ scenario: { ...given, start_date } });
  const target = placeSeries(cases, start_date);
  const days = target.firstDay + target.counts.length * target.period;
  if (target.counts.length < FEWEST_PERIODS || sum(target.counts) === 0) {
    throw new InputError(
      `Calibration needs at least ${FEWEST_PERIODS} days or weeks from the start, and some cases. ` +
        'Check --from, --until and start_date.',
    );
  }
  if (days > MOST_DAYS) {
    throw new InputError(
      `The series ends ${formatCount(days)} days after the start, and the model describes one wave ` +
        `of at most ${MOST_DAYS}. Choose it with --from and --until.`,
    );
  }
  return { start: { ...scenario, days }, target };
}

function checkFit(names: readonly Fittable[], start: Scenario): Fittable[] {
  if (!Array.isArray(names) || names.length === 0) {
    throw new InputError(`fit must list some of ${FITTABLE.join(', ')}.`);
  }
  const fit = [...new Set(names.map((name) => checkChoice('Each name in fit', name, FITTABLE)))];
  const stuck = fit.find((name) => start[name] === 0);
  if (stuck)
    throw new InputError(`${stuck} cannot be fitted from 0. Raise it, or leave it out of --fit.`);
  return fit;
}

function outcomesOf(cases: CountSeries, start: Scenario, { deaths, active }: CalibrationOptions) {
  const place = (name: string, series?: Series) => {
    if (series === undefined) return undefined;
    const other = countsOf(name, series);
    const { origin, period, counts } = cases;
    if (
      other.origin !== origin ||
      other.period !== period ||
      other.counts.length !== counts.length
    ) {
      throw new InputError(
        `The series of ${name} must cover the same days as the cases. Narrow --from and --until.`,
      );
    }
    return placeSeries(other, start.start_date);
  };
  const found = fitOutcomes(
    start,
    placeSeries(cases, start.start_date),
    place('deaths', deaths),
    place('active', active),
  );
  return {
    ...(active && { observation_days: found.observation_days }),
    ...(deaths && { quarantined_death_rate: roundToDigits(found.quarantined_death_rate) }),
  };
}

function compare({ byDay, warnings }: NetworkResult, target: ObservedCurve) {
  const { counts: observed, period, firstDay } = target;
  const simulated = overPeriods(byDay.newCases.mean, target);
  if (sum(simulated) === 0) {
    throw new InputError(
      'The scenario gives no case on the days of the series. Check quarantine_rate and start_date.',
    );
  }
  const scale = sum(observed) / sum(simulated);
  const misfit = misplacedShare(simulated, observed);
  const peak = peakOver(observed, target);
  const poorFit =
    `The fit is poor: ${Math.round(100 * misfit)}% of the cases fall on other days. Check that the ` +
    'series is one wave, that it starts near the first infections, and the lockdowns.';
  return {
    scale,
    misfit,
    observedPeak: { day: peak, date: byDay.date?.[peak] },
    comparison: {
      day: observed.map((_, k) => firstDay + k * period),
      observed,
      fitted: simulated.map((count) => scale * count),
    },
    warnings: misfit > POOR_MISFIT ? [...warnings, poorFit] : warnings,
  };
}
