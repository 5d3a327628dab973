// The count model, a period at a time. Fits and forecasts both step through it.
//
// A count is negative binomial. Its mean is that of a Hawkes process given the earlier counts:
//   (background · period + alpha · Σ weight(lag) · count(lag periods ago)) / (1 − alpha · weight(0)),
// where the divisor adds the offspring that fall in their parents' own period.
import {
  drawNegativeBinomial,
  negativeBinomialCdf,
  negativeBinomialLogMass,
} from '../../../math/negative-binomial.js';
import type { Random } from '../../../math/random.js';
import type { KernelSpec } from '../../kernels.js';
import type { LaggedSum } from '../../steps/lagged-sums.js';
import type { Lags } from './lags.js';
import { WeekdayFactors } from './weekdays.js';

export interface CountParameters {
  background: number;
  /** alpha / (1 − alpha · weight(0)) at the start. Unlike alpha, it has no upper bound. */
  gain: number;
  kernel: KernelSpec;
  /** The cases in each of the unseen periods before the series. */
  unseen: number;
  /** The variance beyond a Hawkes process's own is clustering · mean + dispersion · mean². */
  clustering: number;
  dispersion: number;
  /** The standard deviation of a day's change in the logarithm of the gain. */
  drift: number;
  /** The chance that a report is irregular. */
  outliers: number;
  weekdays: boolean;
}

/** The factors by which an intervention multiplies the two parts of the intensity. */
export interface Damping {
  background: number;
  transmission: number;
}

/** No mean goes beyond this, so that a run that explodes stays finite. */
export const MOST_CASES = 1e15;

const UNDAMPED: Damping = { background: 1, transmission: 1 };
// Closer to Poisson than this, the negative binomial's formula loses its digits.
const LEAST_EXCESS_VARIANCE = 1e-3;
/** An irregular report has the usual mean, and this multiple of its square as further variance. */
const OUTLIER_DISPERSION = 4;
/** An irregular report moves the gain like one that is this many standard deviations out. */
const OUTLIER_SDS = 2;
const SMALL_COUNT = 3;
const LOG_GAIN_VARIANCE = { first: 0.25, most: 1 };
const GAIN = { least: 1e-4, most: 1e4, largestChange: 4 };

export class CountFilter {
  /** The share of a case's offspring that fall in its own period. */
  readonly sameStep: number;
  readonly weekdays?: WeekdayFactors;
  gain: number;
  /** The uncertainty of the logarithm of a drifting gain. */
  gainVariance: number;
  /** Of the next report, once `predict` has been called. */
  mean = 0;
  /** The chance that the count last weighed was a regular report. */
  trust = 1;

  private variance = 0;
  /** The mean without its weekday factor, and its derivative by the logarithm of the gain. */
  private level = 0;
  private slope = 0;
  private readonly earlier: LaggedSum;
  private excitation = 0;
  private step = 0;

  constructor(
    private readonly parameters: CountParameters,
    private readonly lags: Lags,
    steps: number,
  ) {
    this.sameStep = lags.weight(0);
    this.earlier = lags.newSum(steps);
    this.gain = parameters.gain;
    this.gainVariance = parameters.drift > 0 ? LOG_GAIN_VARIANCE.first : 0;
    if (parameters.weekdays) this.weekdays = new WeekdayFactors();
  }

  alpha(gain = this.gain): number {
    return gain / (1 + gain * this.sameStep);
  }

  /** Sets the distribution of the next report. */
  predict(damping = UNDAMPED): void {
    const { background, unseen, clustering, dispersion } = this.parameters;
    const alpha = this.alpha() * damping.transmission;
    const growth = 1 / (1 - alpha * this.sameStep);
    const imported = background * this.lags.period * damping.background;
    const fromUnseen = unseen > 0 ? unseen * this.lags.shareFrom(this.step + 1) : 0;
    const excitation = Math.max(0, this.excitation + fromUnseen);
    const level = Math.min(MOST_CASES, (imported + alpha * excitation) * growth);
    this.level = level;
    this.slope = Math.max(0, level - imported);

    const factor = this.weekdays?.factorAt(this.step) ?? 1;
    const perCase = growth ** 2 + clustering + dispersion * level + LEAST_EXCESS_VARIANCE;
    this.mean = factor * level;
    this.variance = this.mean * perCase + this.gainVariance * (factor * this.slope) ** 2;
  }

  /** The log probability of a count. Sets `trust`. */
  weigh(count: number): number {
    const { outliers } = this.parameters;
    const regular = negativeBinomialLogMass(count, this.mean, this.variance);
    if (outliers === 0) return regular;
    const usual = Math.log1p(-outliers) + regular;
    const odd = Math.log(outliers) + negativeBinomialLogMass(count, this.mean, this.oddVariance());
    this.trust = 1 / (1 + Math.exp(odd - usual));
    return Math.max(usual, odd) - Math.log(Math.max(this.trust, 1 - this.trust));
  }

  cdf(count: number): number {
    const { outliers } = this.parameters;
    const regular = negativeBinomialCdf(count, this.mean, this.variance);
    const odd = negativeBinomialCdf(count, this.mean, this.oddVariance());
    return (1 - outliers) * regular + outliers * odd;
  }

  draw(random: Random): number {
    const isOdd = random.uniform() < this.parameters.outliers;
    return drawNegativeBinomial(random, this.mean, isOdd ? this.oddVariance() : this.variance);
  }

  /** Learns from the count that was predicted, and ends its period. */
  learn(count: number): void {
    const { mean, level, trust } = this;
    const factor = mean / level;
    if (this.parameters.drift > 0) this.updateGain(count - mean, factor * this.slope);
    // An irregular report still counts a little, so that a true jump is followed in the end.
    const tamed = Math.min(2 * mean + SMALL_COUNT, Math.max(mean / 2, count));
    const believed = trust * count + (1 - trust) * tamed;
    this.weekdays?.learn(this.step, count, level);
    // A day on which few cases are reported says little about the level.
    this.pass(level + (believed - mean) / Math.max(1, factor));
  }

  /** Ends a period whose cases excite later ones, but teach nothing else. */
  pass(cases: number): void {
    this.excitation = this.earlier.push(cases);
    this.step++;
    this.trust = 1;
  }

  /** A Kalman step for a gain that takes a random walk. */
  private updateGain(surprise: number, slope: number): void {
    const { trust, variance: ofCount } = this;
    // Ignoring irregular reports altogether would lock a wrong gain in, and make all irregular.
    const limit = OUTLIER_SDS * Math.sqrt(ofCount);
    const believed = trust * surprise + (1 - trust) * clamp(surprise, -limit, limit);
    const pull = (this.gainVariance * slope) / ofCount;
    const change = clamp(1 + pull * believed, 1 / GAIN.largestChange, GAIN.largestChange);
    this.gain = clamp(this.gain * change, GAIN.least, GAIN.most);
    const wander = this.parameters.drift ** 2 * this.lags.period;
    const variance = this.gainVariance * (1 - trust * pull * slope) + wander;
    this.gainVariance = Math.min(LOG_GAIN_VARIANCE.most, variance);
  }

  private oddVariance(): number {
    return this.variance + OUTLIER_DISPERSION * this.mean ** 2;
  }
}

function clamp(value: number, least: number, most: number): number {
  return Math.min(most, Math.max(least, value));
}
