// The count model's posterior, in the logarithms of its parameters. The priors matter for the
// delay and for a drifting series' background, about which counts often say little.
import { logPrior, type LogNormalPrior } from '../../../inference/priors.js';
import { mean } from '../../../math/statistics.js';
import { addScaled, addToLast, dot, sum, type Vector } from '../../../math/vectors.js';
import { lawOf, type KernelFamily } from '../../kernels.js';
import type { Effect } from '../../names.js';
import { binAt, coefficientsOf, cyclesAt, harmonicsOf, type Cycle } from '../cycles.js';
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
const SOFTNESS = 0.1;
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
  /** Of all that excite in the fitted periods, the share that is not imported. */
  private readonly localShare: number;
  private readonly casesSoFar: number;
  /** Whether the gain has a coordinate of its own, and the background is measured from the ridge. */
  private readonly isGainFree: boolean;
  /** The means over the cases of the yearly sine and cosine. */
  private readonly yearAtCases: Vector;

  constructor(
    private readonly history: CountHistory,
    readonly effects: readonly Effect[],
    private readonly settings: Pick<
      FitSettings,
      'kernel' | 'halfLife' | 'purpose' | 'reportedShare'
    >,
    /** Their coefficients are where the search starts. */
    readonly cycles: readonly Cycle[] = [],
  ) {
    const { counts, first, period } = history;
    const { kernel, purpose } = settings;
    this.rate = mean(counts.slice(first)) / period;
    const parents = addToLast(counts, history.imports?.exciting ?? []);
    const casesAtLag = (lag: number) =>
      1 + sum(parents.slice(Math.max(0, first - lag), counts.length - lag));
    const local = 1 + sum(counts.slice(first));
    this.localShare = local / casesAtLag(0);
    this.casesSoFar = history.opening.cases + sum(counts);
    this.parentsPerCase = Array.from(
      { length: Math.min(LAGS_IN_BALANCE, counts.length) },
      (_, lag) => casesAtLag(lag) / local,
    );
    this.isGainFree = cycles.length > 0 && !effects.includes('drift');
    this.yearAtCases = cycles.length > 0 ? yearAtCases(history) : [];
    this.coordinates = [
      ...(typeof kernel === 'string' ? delayCoordinates(kernel) : []),
      ...(effects.includes('drift')
        ? driftingCoordinates(history, purpose)
        : constantCoordinates(this.rate, period, this.isGainFree)),
      ...otherCoordinates(history, this.rate, effects),
      ...(effects.includes('depletion')
        ? [logNormalPrior('susceptible', { median: this.casesSoFar, logSd: 2 })]
        : []),
      ...coefficientsOf(cycles).map(({ name, value, sd }) => normalPrior(name, sd, value)),
    ];
    this.indexOf = Object.fromEntries(this.coordinates.map(({ name }, i) => [name, i]));
    this.start = this.coordinates.map(({ start }) => start);
    this.mayVanish = this.coordinates.map(({ mayVanish }) => mayVanish);
  }

  /** The start, but with the values that a point of another posterior has for the same names. */
  startNear(other: CountPosterior, x: Vector): Vector {
    return this.coordinates.map(({ name, start }) => x[other.indexOf[name]] ?? start);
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
    const logs = x.map((log, i) => {
      const { name } = coordinates[i];
      return name === 'gain' || name === 'background' ? Math.log(parameters[name]) : log;
    });
    const logPrior = sum(coordinates.map((coordinate, i) => coordinate.logPrior(logs[i])));
    const value = logPrior + replay(this.history, parameters, { lags }).loglik;
    return Number.isNaN(value) ? -Infinity : value;
  }

  private decode(x: Vector): { parameters: CountParameters; lags: Lags } {
    const value = (name: string) => Math.exp(x[this.indexOf[name]] ?? -Infinity);
    const { kernel: choice, halfLife, reportedShare } = this.settings;
    const law = typeof choice === 'string' ? lawOf(choice) : undefined;
    const kernel = kernelAt(choice, law?.fromPriorLogs?.(x) ?? x);
    const lags = new Lags(kernel, this.history.period);
    const background = value('background');
    const population =
      'susceptible' in this.indexOf ? this.casesSoFar + value('susceptible') : undefined;
    // The mean share of susceptibles that the cases met.
    const met = 1 - this.casesSoFar / (2 * (population ?? Infinity));
    const triggered = triggeredShare(background / this.rate);
    const steadyAlpha = triggered * this.localShare;
    const parameters = {
      background,
      // The posterior lies along the curved ridge of the gains that yield the observed number of
      // cases, so the gain's coordinate is measured from it. This shear has a Jacobian of one.
      gain: ((value('gain') || 1) * triggered) / (met * this.excitationPerCase(lags)),
      balance: steadyAlpha / (met * (1 - steadyAlpha * lags.weight(0))),
      halfLife,
      kernel,
      unseen: value('unseen'),
      clustering: value('clustering'),
      dispersion: value('dispersion'),
      drift: value('drift'),
      outliers: Math.min(MOST_OUTLIERS, value('outliers')),
      weekdays: this.effects.includes('weekdays'),
      cycles: cyclesAt(this.cycles, x),
      population,
      reportedShare,
    };
    if (!this.isGainFree) return { parameters, lags };
    // Beside a cycle alpha may well be zero, where the ridge is better followed the other way round.
    const gain = value('gain') / (met * this.excitationPerCase(lags));
    const spread = parameters.cycles.find(({ name }) => name === 'spread')?.coefficients ?? [];
    const seasonal = Math.exp(dot(spread, this.yearAtCases));
    const left = softlyPositive(1 - value('gain'));
    const ridge = (this.rate * left) / (1 + gain * lags.weight(0));
    return {
      parameters: { ...parameters, gain: gain / seasonal, background: background * ridge },
      lags,
    };
  }

  private excitationPerCase(lags: Lags): number {
    let excitation = lags.weight(0) * (this.parentsPerCase[0] - 1);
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

function softlyPositive(value: number): number {
  return (value + Math.hypot(value, SOFTNESS)) / 2;
}

function yearAtCases({ counts, first, period, opening }: CountHistory): Vector {
  const total = sum(counts.slice(first));
  let means = [0, 0];
  for (let i = first; i < counts.length; i++) {
    const bin = binAt('spread', opening.day + (i + 0.5) * period);
    means = addScaled(means, counts[i] / total, harmonicsOf('spread')[bin]);
  }
  return means;
}

/** The cases a day in the quietest week, or period if longer. One is added to keep it positive. */
export function quietestRate({ counts, first, period }: CountHistory): number {
  const fitted = counts.slice(first);
  const width = Math.min(fitted.length, Math.ceil(DAYS_PER_WEEK / period));
  const totals = fitted.slice(width - 1).map((_, i) => sum(fitted.slice(i, i + width)));
  return (1 + Math.min(...totals)) / (width * period);
}

function otherCoordinates(history: CountHistory, rate: number, effects: readonly Effect[]) {
  const { counts, first, period } = history;
  const opening = mean(counts.slice(0, 3));
  const isMidstream = opening >= LEAST_MIDSTREAM_COUNT && first < MOST_EARLIER;
  return [
    gammaPrior('clustering', 0.5, 1 + Math.sqrt(rate * period), 1),
    gammaPrior('dispersion', 0.5, 0.3, 0.05),
    ...(isMidstream ? [gammaPrior('unseen', 0.5, opening, opening / 2)] : []),
    ...(effects.includes('outliers') ? [gammaPrior('outliers', 1, 0.05, 0.03)] : []),
  ];
}

function constantCoordinates(rate: number, period: number, isGainFree: boolean): Coordinate[] {
  return [
    gammaPrior('background', 0.5, rate, isGainFree ? 1 : rate / 20),
    { ...gammaPrior('gain', 1, 3 * period, isGainFree ? 0.5 : 1), mayVanish: isGainFree },
  ];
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
  return { name, start: Math.log(start), reach: 40, mayVanish: true, logPrior };
}

function normalPrior(name: string, sd: number, start: number): Coordinate {
  return { name, start, reach: 40, mayVanish: false, logPrior: (x) => -((x / sd) ** 2) / 2 };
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
