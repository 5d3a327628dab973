// The public face of the joint forecast: fit, continue every series, and score.
import { Random } from '../../math/random.js';
import { checkKnownKeys, checkObject } from '../../support/checks.js';
import { labelAt, type CountSeries } from '../../data/series/series.js';
import { InputError } from '../../support/errors.js';
import type { SeriesInput } from '../fit/check-series.js';
import {
  checkBoolean,
  checkOutlook,
  warningsOf,
  type ForecastOptions,
} from '../forecast/forecast.js';
import {
  fanOf,
  quantileCurves,
  quantilesAt,
  type Fan,
  type QuantileCurve,
} from '../forecast/paths.js';
import { pastCounts, periodsAhead, sumByPeriod, type PeriodsAhead } from '../forecast/periods.js';
import { lastValueQuantiles, scoreOf, type ForecastScore } from '../forecast/score.js';
import { FORECAST_DEFAULTS } from '../names.js';
import {
  checkJointFit,
  fitPanel,
  JOINT_OPTION_NAMES,
  type JointFit,
  type JointFitOptions,
} from './fit.js';
import { checkEachSeries, periodsBetween } from './panel.js';
import { simulateJointly } from './simulate.js';

export interface JointForecastOptions
  extends JointFitOptions, Pick<ForecastOptions, 'days' | 'weekly' | 'quantiles' | 'runs'> {
  /** The latest counts will not be revised. Default: true for daily counts only. */
  finalCounts?: boolean;
  /** The same series over a longer time, to score the forecast against. */
  later?: readonly SeriesInput[];
}

export interface MemberForecast {
  name: string;
  /** The latest counts, by the forecast's periods and with any gaps filled. */
  past: number[];
  cases: Fan;
  /** At the probabilities asked for. */
  quantiles?: QuantileCurve[];
  /** What followed, as far as the later data go. */
  observed?: number[];
}

export interface JointForecast {
  fit: JointFit;
  /** The start of each period ahead, as a date and on the common clock. */
  date: string[];
  time: number[];
  period: number;
  byMonth?: boolean;
  series: MemberForecast[];
  /** Over all series. The baseline is the rule that the last count goes on. */
  backtest?: { score: ForecastScore; baseline: ForecastScore };
  runs: number;
  seed: number;
  /** The fit's included. */
  warnings: string[];
}

const OPTION_NAMES = ['days', 'weekly', 'quantiles', 'runs', 'finalCounts', 'later'];
const REVISION_WARNING =
  'The latest counts are often revised upwards, so the forecast allows for 5% more on average. ' +
  'If they are final, it is too high: add --final-counts.';

/** Predictive quantiles of the cases to come in each of several series, from their joint fit. */
export async function forecastEachSeries(
  inputs: readonly SeriesInput[],
  options: JointForecastOptions = {},
): Promise<JointForecast> {
  checkObject('options', options, '{ days: 28 }');
  checkKnownKeys('option', options, [...JOINT_OPTION_NAMES, ...OPTION_NAMES]);
  const { panel, settings } = checkJointFit(inputs, options);
  const { days, weekly, runs, probabilities } = checkOutlook(options);
  const { frame, members } = panel;
  const finalCounts = checkBoolean('finalCounts', options.finalCounts ?? frame.period === 1);
  const aheads = members.map(({ series }) => periodsAhead(series, days, weekly));
  const { time, period } = aheads[0];
  const later = options.later && checkEachSeries(options.later);
  const outcomes = later && members.map(({ series }, i) => outcomesOf(series, aheads[i], later));
  if (outcomes?.flat().length === 0) {
    throw new InputError(
      'No whole period follows the part that is fitted. Set an earlier --until.',
    );
  }

  const { fit, model } = await fitPanel(panel, settings);
  const random = Random.stream(settings.seed, 'joint forecast');
  const steps = Math.round(aheads[0].days / frame.period);
  const series: MemberForecast[] = [];
  for await (const paths of simulateJointly(panel, model, { steps, runs, finalCounts, random })) {
    const i = series.length;
    const sums = paths.map((path) => sumByPeriod(aheads[i], path));
    const quantiles = probabilities && quantileCurves(sums, probabilities);
    const past = pastCounts(members[i].series, aheads[i], FORECAST_DEFAULTS.recent);
    series.push({
      name: fit.series[i].name,
      past,
      cases: fanOf(sums),
      quantiles,
      observed: outcomes?.[i],
    });
    await settings.pause();
  }

  const backtest = outcomes && {
    score: scoreOf(
      outcomes.flatMap((own, i) => own.map((_, k) => quantilesAt(series[i].cases, k))),
      outcomes.flat(),
    ),
    baseline: scoreOf(
      outcomes.flatMap((own, i) => own.map((_, k) => lastValueQuantiles(series[i].past, k + 1))),
      outcomes.flat(),
    ),
  };
  const ofOutlook = new Set(series.flatMap(({ cases }) => warningsOf(cases, days)));
  return {
    fit,
    date: time.map((start) => labelAt(frame, start)),
    time,
    period,
    ...(frame.byMonth && { byMonth: true }),
    series,
    backtest,
    runs,
    seed: settings.seed,
    warnings: [...fit.warnings, ...(finalCounts ? [] : [REVISION_WARNING]), ...ofOutlook],
  };
}

/** Up to the first period without a report. */
function outcomesOf(series: CountSeries, ahead: PeriodsAhead, later: CountSeries[]): number[] {
  const longer = later.find(({ name }) => name === series.name);
  const from = longer ? series.counts.length - periodsBetween(series, longer) : -1;
  if (!longer || from < 0) return [];
  const to = from + Math.round(ahead.days / series.period);
  const end = Math.min(to, ...longer.estimated.filter((index) => index >= from));
  return [...sumByPeriod(ahead, longer.counts.slice(from, end))];
}
