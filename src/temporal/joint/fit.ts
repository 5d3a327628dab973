// The public face of the joint fit: each series' reproduction number, period by period.
import { quoteList } from '../../data/cells/wording.js';
import { labelAt, type Series } from '../../data/series/series.js';
import { normalQuantile } from '../../math/special.js';
import { mean, midpoints } from '../../math/statistics.js';
import { subtract, sum } from '../../math/vectors.js';
import { delayQuantile } from '../../model/laws/delay.js';
import { checkKnownKeys, checkObject } from '../../support/checks.js';
import { InputError } from '../../support/errors.js';
import type { SeriesInput } from '../fit/check-series.js';
import { checkFitOptions, type FitOptions, type FitSettings } from '../fit/options.js';
import type { IntervalEstimate } from '../fit/result.js';
import { createKernel, type KernelSpec } from '../kernels.js';
import { estimateJointly } from './estimate.js';
import { commonRow, followCommon, followOwn, GROWTH_ROW, OWN_ROW } from './filters.js';
import type { CommonParameters, OwnParameters } from './filters.js';
import { checkEachSeries, originOf, panelOf, type Panel } from './panel.js';
import type { Normal } from './trend.js';

export const JOINT_OPTION_NAMES = [
  'kernel',
  'recent',
  'level',
  'seed',
  'signal',
  'onProgress',
] as const;

/** `kernel` must be a known one, such as `gamma:2.5,2`, which is the default. */
export type JointFitOptions = Pick<FitOptions, (typeof JOINT_OPTION_NAMES)[number]>;

export interface MemberFit {
  name: string;
  n: number;
  /** By period; null without a report. */
  observed: (number | null)[];
  /** What the model expected, given the earlier periods. */
  fitted: number[];
  /** From the counts up to each period. */
  reproduction: IntervalEstimate[];
}

export interface JointFit {
  /** The start of each period, as a date and on the common clock. */
  date: string[];
  time: number[];
  /** In days. Daily series of six weeks or more are fitted by the weeks that end with them. */
  period: number;
  byMonth?: boolean;
  kernel: KernelSpec;
  level: number;
  /** Whether the common curve has a yearly shape. */
  seasons: boolean;
  /** Of the common curve. */
  reproduction: IntervalEstimate[];
  series: MemberFit[];
  parameters: { common: CommonParameters; own: OwnParameters };
  converged: boolean;
  warnings: string[];
}

const ASSUMED_KERNEL: KernelSpec = { family: 'gamma', shape: 2.5, scale: 2 };
const DELAY_POINTS = 100;

/** Fits several series together, so that each borrows their common trend and past seasons. */
export async function fitEachSeries(inputs: readonly SeriesInput[], options: JointFitOptions = {}) {
  checkObject('options', options, "{ kernel: 'gamma:2.5,2' }");
  checkKnownKeys('option', options, JOINT_OPTION_NAMES);
  const { panel, settings } = checkJointFit(inputs, options);
  return (await fitPanel(panel, settings)).fit;
}

export function checkJointFit(inputs: readonly SeriesInput[], options: JointFitOptions) {
  const series = checkEachSeries(inputs);
  const settings = checkFitOptions(series[0], options);
  if (options.kernel !== undefined && typeof settings.kernel === 'string') {
    throw new InputError(
      'A joint fit cannot estimate the delay. Fix it, as in --kernel gamma:2.5,2.',
    );
  }
  return { panel: panelOf(series, settings.recent), settings };
}

/** One of the series that were fitted, with its clock set to the common one. */
export function frameOf(series: Series, { date }: JointFit): Series {
  return { ...series, origin: originOf(series, date[0]) };
}

export async function fitPanel(panel: Panel, { kernel: given, level, pause }: FitSettings) {
  const { frame, period, members } = panel;
  const model = await estimateJointly(panel, pause);
  const kernel = typeof given === 'string' ? ASSUMED_KERNEL : given;
  const reproductionOf = reproductionFromGrowth(kernel, period, level);
  const time = panel.common.map((_, t) => t * period);
  const rows = time.map((start) => commonRow(start, model.harmonics));

  const common: { growth: Normal; predicted: number }[] = [];
  followCommon(panel, rows, model.common.mode, (trend, t, predicted) => {
    const change = subtract(rows[t], commonRow(time[t] - period, model.harmonics));
    const growth = trend.project([...GROWTH_ROW, ...change.slice(OWN_ROW.length)]);
    common.push({ growth, predicted });
  });
  const series = members.map((member): MemberFit => {
    const { counts, size } = member;
    const [fitted, reproduction]: [number[], IntervalEstimate[]] = [[], []];
    followOwn(panel, member, model.own.mode, (trend, t, predicted) => {
      const [shared, own] = [common[t].growth, trend.project(GROWTH_ROW)];
      fitted.push(size * Math.exp(common[t].predicted + predicted));
      reproduction.push(
        reproductionOf({ mean: shared.mean + own.mean, variance: shared.variance + own.variance }),
      );
    });
    const observed = counts.map((count) => (Number.isNaN(count) ? null : count));
    return {
      name: member.series.name,
      n: sum(counts.filter(Number.isFinite)),
      observed,
      fitted,
      reproduction,
    };
  });
  const converged = model.common.converged && model.own.converged;
  const fit: JointFit = {
    date: time.map((start) => labelAt(frame, start)),
    time,
    period,
    ...(frame.byMonth && { byMonth: true }),
    kernel,
    level,
    seasons: model.harmonics > 0,
    reproduction: common.map(({ growth }) => reproductionOf(growth)),
    series,
    parameters: { common: model.common.mode, own: model.own.mode },
    converged,
    warnings: warningsOf(series, kernel === ASSUMED_KERNEL, converged),
  };
  return { fit, model };
}

/**
 * Cases that grow at the rate r solve the renewal equation λ(t) = R · ∫ kernel(s) · λ(t − s) ds
 * if 1 / R = ∫ kernel(s) · exp(−r · s) ds.
 */
function reproductionFromGrowth(kernel: KernelSpec, period: number, level: number) {
  const law = createKernel(kernel);
  const delays = midpoints(DELAY_POINTS).map((share) => delayQuantile(law, share) / period);
  const at = (growth: number) => 1 / mean(delays.map((delay) => Math.exp(-growth * delay)));
  const z = normalQuantile((1 + level) / 2);
  return ({ mean: growth, variance }: Normal): IntervalEstimate => ({
    estimate: at(growth),
    lower: at(growth - z * Math.sqrt(variance)),
    upper: at(growth + z * Math.sqrt(variance)),
  });
}

function warningsOf(series: MemberFit[], isKernelAssumed: boolean, converged: boolean): string[] {
  const warnings = [
    'The reproduction numbers take every case as caught from an earlier one of its series, so ' +
      'they are too high if many come from outside. A series fitted alone has a background for those.',
  ];
  if (isKernelAssumed) {
    warnings.push(
      'The reproduction numbers assume 5 days on average from one case to the next. Give the ' +
        "disease's own delay, as in --kernel gamma:2.5,2.",
    );
  }
  const stale = series.filter(({ observed }) => observed.at(-1) === null).map(({ name }) => name);
  if (stale.length > 0) {
    warnings.push(
      `The last period has no count for ${quoteList(stale, 5)}, so the common trend stands in.`,
    );
  }
  if (!converged) warnings.push('The search for the parameters did not converge.');
  return warnings;
}
