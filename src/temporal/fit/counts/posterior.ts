// The count model's posterior, in the logarithms of its parameters. The priors matter for the
// delay and for a drifting series' background, about which counts often say little.
import { logPrior, type LogNormalPrior } from '../../../inference/priors.js';
import { mean } from '../../../math/statistics.js';
import { sum, type Vector } from '../../../math/vectors.js';
import { lawOf, type KernelFamily } from '../../kernels.js';
import type { Effect } from '../../names.js';
import type { FitSettings, Purpose } from '../options.js';
import { kernelAt } from '../parameters.js';
import type { CountParameters } from './filter.js';
import { Lags } from './lags.js';
import { MOST_EARLIER, replay, type CountHistory } from './replay.js';
import { DAYS_PER_WEEK } from './weekdays.js';

interface Coordinate {
  name: string;
  start: number;
  /** The density is zero further than this from the start. */
  reach: number;
  mayVanish: boolean;
  logPrior: (log: number) => number;
}

/** A series that opens with this many cases has probably missed earlier ones. */
const LEAST_MIDSTREAM_COUNT = 5;
/** Beyond one half, the irregular reports would be the regular ones. */
export const MOST_OUTLIERS = 0.5;
const LAGS_IN_BALANCE = 100;
/** Under a drift, the prior mean of the background, as a share of the quietest rate. */
const BACKGROUND_SHARE = 0.1;

export class CountPosterior {
  readonly start: Vector;
  readonly mayVanish: boolean[];
  private readonly coordinates: Coordinate[];
  private readonly indexOf: Record<string, number>;
  /** Fitted cases a day. */
  private readonly rate: number;
  /** By lag: the cases that many periods before the fitted ones, for each fitted case. */
  private readonly parentsPerCase: number[];

  constructor(
    private readonly history: CountHistory,
    readonly effects: readonly Effect[],
    private readonly settings: Pick<FitSettings, 'kernel' | 'halfLife' | 'purpose'>,
  ) {
    const { counts, first, period } = history;
    const { kernel, purpose } = settings;
    this.rate = mean(counts.slice(first)) / period;
    const casesAtLag = (lag: number) =>
      1 + sum(counts.slice(Math.max(0, first - lag), counts.length - lag));
    this.parentsPerCase = Array.from(
      { length: Math.min(LAGS_IN_BALANCE, counts.length) },
      (_, lag) => casesAtLag(lag) / casesAtLag(0),
    );
    this.coordinates = [
      ...(typeof kernel === 'string' ? delayCoordinates(kernel) : []),
      ...otherCoordinates(history, this.rate, effects, purpose),
    ];
    this.indexOf = Object.fromEntries(this.coordinates.map(({ name }, i) => [name, i]));
    this.start = this.coordinates.map(({ start }) => start);
    this.mayVanish = this.coordinates.map(({ mayVanish }) => mayVanish);
  }

  parametersAt(x: Vector): CountParameters {
    return this.decode(x).parameters;
  }

  loglik(x: Vector): number {
    return replay(this.history, this.parametersAt(x)).loglik;
  }

  logDensity(x: Vector): number {
    const { coordinates } = this;
    if (!coordinates.every(({ start, reach }, i) => Math.abs(x[i] - start) < reach)) {
      return -Infinity;
    }
    const { parameters, lags } = this.decode(x);
    const logs = x.map((log, i) => (i === this.indexOf.gain ? Math.log(parameters.gain) : log));
    const logPrior = sum(coordinates.map((coordinate, i) => coordinate.logPrior(logs[i])));
    const value = logPrior + replay(this.history, parameters, { lags }).loglik;
    return Number.isNaN(value) ? -Infinity : value;
  }

  private decode(x: Vector): { parameters: CountParameters; lags: Lags } {
    const value = (name: string) => Math.exp(x[this.indexOf[name]] ?? -Infinity);
    const { kernel: choice, halfLife } = this.settings;
    const law = typeof choice === 'string' ? lawOf(choice) : undefined;
    const kernel = kernelAt(choice, law?.fromPriorLogs?.(x) ?? x);
    const lags = new Lags(kernel, this.history.period);
    const background = value('background');
    const steadyAlpha = triggeredShare(background / this.rate);
    const parameters = {
      background,
      // The posterior lies along the curved ridge of the gains that yield the observed number of
      // cases, so the gain's coordinate is measured from it. This shear has a Jacobian of one.
      gain: ((value('gain') || 1) * steadyAlpha) / this.excitationPerCase(lags),
      balance: steadyAlpha / (1 - steadyAlpha * lags.weight(0)),
      halfLife,
      kernel,
      unseen: value('unseen'),
      clustering: value('clustering'),
      dispersion: value('dispersion'),
      drift: value('drift'),
      outliers: Math.min(MOST_OUTLIERS, value('outliers')),
      weekdays: this.effects.includes('weekdays'),
    };
    return { parameters, lags };
  }

  private excitationPerCase(lags: Lags): number {
    let excitation = 0;
    for (let lag = 1; lag < this.parentsPerCase.length; lag++) {
      excitation += lags.weight(lag) * this.parentsPerCase[lag];
    }
    return excitation;
  }
}

/**
 * A Hawkes process holds the rate background / (1 − alpha), so the alpha that holds the series'
 * rate is 1 − imported. This is that to the fourth order, and is positive for any background.
 */
function triggeredShare(imported: number): number {
  return 1 / (1 + imported + imported ** 2 + imported ** 3 + imported ** 4);
}

/** The cases a day in the quietest week, or period if longer. One is added to keep it positive. */
export function quietestRate({ counts, first, period }: CountHistory): number {
  const fitted = counts.slice(first);
  const width = Math.min(fitted.length, Math.ceil(DAYS_PER_WEEK / period));
  const totals = fitted.slice(width - 1).map((_, i) => sum(fitted.slice(i, i + width)));
  return (1 + Math.min(...totals)) / (width * period);
}

function otherCoordinates(
  history: CountHistory,
  rate: number,
  effects: readonly Effect[],
  purpose: Purpose,
) {
  const { counts, first, period } = history;
  const opening = mean(counts.slice(0, 3));
  const isMidstream = opening >= LEAST_MIDSTREAM_COUNT && first < MOST_EARLIER;
  return [
    ...(effects.includes('drift')
      ? driftingCoordinates(history, purpose)
      : constantCoordinates(rate, period)),
    gammaPrior('clustering', 0.5, 1 + Math.sqrt(rate * period), 1),
    gammaPrior('dispersion', 0.5, 0.3, 0.05),
    ...(isMidstream ? [gammaPrior('unseen', 0.5, opening, opening / 2)] : []),
    ...(effects.includes('outliers') ? [gammaPrior('outliers', 1, 0.05, 0.03)] : []),
  ];
}

function constantCoordinates(rate: number, period: number): Coordinate[] {
  return [gammaPrior('background', 0.5, rate, rate / 20), gammaPrior('gain', 1, 3 * period, 1)];
}

/**
 * The filter learns a drifting gain, which therefore has no coordinate. Under a drift the counts
 * barely tell background from transmission, so the prior has to: no week holds fewer cases than
 * the background, and in an epidemic even the quietest one is mostly transmission.
 */
function driftingCoordinates(history: CountHistory, purpose: Purpose): Coordinate[] {
  const background = BACKGROUND_SHARE * quietestRate(history);
  // A fit may find that there was no drift. But calm months do not promise calm weeks, so a
  // forecast expects about the drift of real epidemics.
  const drift =
    purpose === 'fit'
      ? gammaPrior('drift', 1, 0.1, 0.05)
      : logNormalPrior('drift', { median: 0.15, logSd: 0.3 });
  return [gammaPrior('background', 0.5, background, background / 2), drift];
}

function delayCoordinates(family: KernelFamily): Coordinate[] {
  return Object.entries(lawOf(family).priors).map(([name, prior]) => logNormalPrior(name, prior));
}

/** With shape 1/2, the square root is half-normal: zero is as plausible as any small value. */
function gammaPrior(name: string, shape: number, priorMean: number, start: number): Coordinate {
  const logPrior = (log: number) => shape * (log - Math.exp(log) / priorMean);
  return { name, start: Math.log(start), reach: 40, mayVanish: name !== 'gain', logPrior };
}

function logNormalPrior(name: string, prior: LogNormalPrior): Coordinate {
  return {
    name,
    start: Math.log(prior.median),
    reach: 5 * prior.logSd,
    mayVanish: false,
    logPrior: (log) => logPrior(prior, Math.exp(log)).value,
  };
}
