// The count model, a period at a time. Fits and forecasts both step through it.
//
// A count is negative binomial. Its mean is that of a Hawkes process given the earlier counts:
//   (background · period + alpha · Σ weight(lag) · count(lag periods ago)) / (1 − alpha · weight(0)),
// where the divisor adds the offspring that fall in their parents' own period. A drift multiplies
// the background and alpha by one factor, so the mean is proportional to the gain. Imported cases
// are no part of the counts here, but they excite as the others do.
import {
  drawNegativeBinomial,
  negativeBinomialCdf,
  negativeBinomialLogMass,
} from '../../../math/negative-binomial.js';
import type { Random } from '../../../math/random.js';
import type { KernelSpec } from '../../kernels.js';
import type { LaggedSum } from '../../steps/lagged-sums.js';
import { calendarOf, type Cycle, type Factors } from '../cycles.js';
import { DriftingGain, type GainParameters } from './drifting-gain.js';
import type { Lags } from './lags.js';
import { thinned } from './thinning.js';
import { WeekdayFactors } from './weekdays.js';

export interface CountParameters extends GainParameters {
  background: number;
  kernel: KernelSpec;
  /** The cases in each of the unseen periods before the series. */
  unseen: number;
  /** The variance beyond a Hawkes process's own is clustering · mean + dispersion · mean². */
  clustering: number;
  dispersion: number;
  /** The chance that a report is irregular. */
  outliers: number;
  weekdays: boolean;
  cycles?: readonly Cycle[];
  /** Under depletion: the cases that there would be if every susceptible fell ill. */
  population?: number;
  /** The part of the cases that the counts show. Default 1. */
  reportedShare?: number;
  /** Under late reports: what this draw adds to the last counts of the history. */
  revision?: number[];
}

/** The factors by which an intervention multiplies the two parts of the intensity. */
export type Damping = Factors;

/** Where the filter starts: the day, as the cycles count it, and the cases until then. */
export interface Opening {
  day: number;
  cases: number;
}

/** What the calendar and depletion do to a period. */
interface Conditions {
  cycles: Factors;
  susceptibleShare: number;
}

/** No mean goes beyond this, so that a run that explodes stays finite. */
export const MOST_CASES = 1e15;

const UNDAMPED: Damping = { background: 1, transmission: 1 };
const USUAL: Conditions = { cycles: UNDAMPED, susceptibleShare: 1 };
const LEAST_SUSCEPTIBLE_SHARE = 1e-6;
// Closer to Poisson than this, the negative binomial's formula loses its digits.
const LEAST_EXCESS_VARIANCE = 1e-3;
/**
 * An irregular report has the usual mean, and this multiple of its square as further variance. Its
 * standard deviation is then twice the mean, which covers both no report and five days' worth.
 */
const OUTLIER_DISPERSION = 4;
/**
 * Of all estimates that are safe against a share p of arbitrary reports, the most precise cuts each
 * residual off at c standard deviations, where 2φ(c)/c − 2Φ(−c) = p / (1 − p) (Huber 1964).
 * This is c for p = 0.05, the prior mean of that share.
 */
const HUBER_LIMIT = 1.4;

export class CountFilter {
  /** The share of a case's offspring that fall in its own period. */
  readonly sameStep: number;
  readonly weekdays?: WeekdayFactors;
  readonly transmission: DriftingGain;
  /** Of the next report, once `predict` has been called. */
  mean = 0;
  /** The chance that the count last weighed was a regular report. */
  regularChance = 1;

  private variance = 0;
  /** The mean without its weekday factor. */
  private level = 0;
  private readonly earlier: LaggedSum;
  private excitation = 0;
  private step = 0;
  private readonly calendar?: (day: number) => Factors;
  /** Of the period last learnt from, and of the next. */
  private last = USUAL;
  private next = USUAL;
  private casesSoFar: number;
  /** The part of a surprise that is taken for true cases. */
  private kept = 1;

  constructor(
    private readonly parameters: CountParameters,
    private readonly lags: Lags,
    steps: number,
    private readonly opening: Opening = { day: 0, cases: 0 },
  ) {
    this.sameStep = lags.weight(0);
    this.earlier = lags.newSum(steps);
    this.transmission = new DriftingGain(parameters, lags.period);
    if (parameters.weekdays) this.weekdays = new WeekdayFactors();
    if (parameters.cycles?.length) this.calendar = calendarOf(parameters.cycles);
    this.casesSoFar = opening.cases;
    this.lookAhead(0);
  }

  /** By default, in the period last learnt from. */
  alpha(gain = this.transmission.filtered.gain, { cycles, susceptibleShare } = this.last): number {
    const seasonal = gain * cycles.transmission;
    return (susceptibleShare * seasonal) / (1 + seasonal * this.sameStep);
  }

  /**
   * It drifts with alpha, as measures and seasons act on infections from outside too. If it stood
   * still, a fit could inflate it to shrink the drift's noise, and take transmission for it.
   */
  background(gain = this.transmission.filtered.gain, conditions = this.last): number {
    const { background, drift, balance } = this.parameters;
    const drifted = drift > 0 ? this.alpha(gain, USUAL) / this.alpha(balance, USUAL) : 1;
    return background * drifted * conditions.cycles.background * conditions.susceptibleShare;
  }

  /** The conditions of the period last learnt from, but with each cycle at its mean. */
  withoutCycles(): Conditions {
    return { ...this.last, cycles: UNDAMPED };
  }

  /** Sets the distribution of the next report, in a period that has so many imports besides. */
  predict(damping = UNDAMPED, imports = 0): void {
    const { unseen, clustering, dispersion, reportedShare = 1 } = this.parameters;
    const { gain, variance: gainVariance } = this.transmission.predicted;
    const alpha = this.alpha(gain, this.next) * damping.transmission;
    const growth = 1 / (1 - alpha * this.sameStep);
    const background = this.background(gain, this.next) * this.lags.period * damping.background;
    const fromUnseen = unseen > 0 ? unseen * this.lags.shareFrom(this.step + 1) : 0;
    const excitation = Math.max(0, this.excitation + fromUnseen) + this.sameStep * imports;
    const level = Math.min(MOST_CASES, (background + alpha * excitation) * growth);
    this.level = level;

    const factor = this.weekdays?.factorAt(this.step) ?? 1;
    let perCase = reportedShare * growth ** 2 + dispersion * level;
    if (reportedShare < 1) {
      const offspring = alpha * growth * (1 - this.sameStep);
      ({ variance: perCase, kept: this.kept } = thinned(
        reportedShare,
        perCase,
        offspring,
        this.lags,
      ));
    }
    perCase = Math.max(1, perCase) + clustering + LEAST_EXCESS_VARIANCE;
    this.mean = factor * level;
    this.variance = this.mean * perCase + gainVariance * this.mean ** 2;
  }

  /** The log probability of a count. Sets `regularChance`. */
  weigh(count: number): number {
    const { outliers } = this.parameters;
    const regular = negativeBinomialLogMass(count, this.mean, this.variance);
    if (outliers === 0) return regular;
    const usual = Math.log1p(-outliers) + regular;
    const irregular =
      Math.log(outliers) + negativeBinomialLogMass(count, this.mean, this.irregularVariance());
    this.regularChance = 1 / (1 + Math.exp(irregular - usual));
    return (
      Math.max(usual, irregular) - Math.log(Math.max(this.regularChance, 1 - this.regularChance))
    );
  }

  cdf(count: number): number {
    const { outliers } = this.parameters;
    const regular = negativeBinomialCdf(count, this.mean, this.variance);
    const irregular = negativeBinomialCdf(count, this.mean, this.irregularVariance());
    return (1 - outliers) * regular + outliers * irregular;
  }

  draw(random: Random): number {
    const isIrregular = random.uniform() < this.parameters.outliers;
    return drawNegativeBinomial(
      random,
      this.mean,
      isIrregular ? this.irregularVariance() : this.variance,
    );
  }

  /** Learns from the count that was predicted, and ends its period. `doubt` is its variance if censored. */
  learn(count: number, doubt = 0, imports = 0): void {
    const { mean, variance, level, regularChance } = this;
    const factor = mean / level;
    // An irregular report is cut down rather than ignored, so that a true jump is soon followed.
    const limit = HUBER_LIMIT * Math.sqrt(variance);
    const clipped = Math.min(limit, Math.max(-limit, count - mean));
    const innovation = regularChance * (count - mean) + (1 - regularChance) * clipped;
    const informative = regularChance * Math.max(0, 1 - doubt / variance);
    this.transmission.learn(innovation, mean, variance, informative);
    this.weekdays?.learn(this.step, mean + innovation, level);
    // The day's own cases. A factor below 1 leaves (1 − factor) · level of them unreported, to be
    // added. A factor above 1 brings in those of other days, and 1 / factor of the report is left.
    this.pass(level + (this.kept * innovation) / Math.max(1, factor), imports);
  }

  /** Ends a period whose cases excite later ones, but teach nothing else. */
  pass(cases: number, imports = 0): void {
    this.excitation = this.earlier.push(cases + imports);
    this.step++;
    this.regularChance = 1;
    this.last = this.next;
    this.lookAhead(cases);
  }

  /** By the middle of the next period, about half of the last one's cases will have come again. */
  private lookAhead(lastCases: number): void {
    const { calendar, parameters, lags } = this;
    if (!calendar && parameters.population === undefined) return;
    this.casesSoFar += lastCases;
    const spent = (this.casesSoFar + lastCases / 2) / (parameters.population ?? Infinity);
    this.next = {
      cycles: calendar?.(this.opening.day + (this.step + 0.5) * lags.period) ?? UNDAMPED,
      susceptibleShare: Math.max(LEAST_SUSCEPTIBLE_SHARE, 1 - spent),
    };
  }

  private irregularVariance(): number {
    return this.variance + OUTLIER_DISPERSION * this.mean ** 2;
  }
}
