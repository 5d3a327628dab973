// The log-likelihood of event times: Σ log λ(t_i) − ∫ λ dt.
import { withNumericGradient } from '../../../math/numeric-gradient.js';
import { diagonal, type Rows } from '../../../math/vectors.js';
import type { KernelSpec } from '../../kernels.js';
import type { Clock, Cycle } from '../cycles.js';
import { kernelAt, kernelLogs, type HawkesParameters } from '../parameters.js';
import { EventCalendar, type CyclesAtEvents } from './event-calendar.js';
import { kernelMassOf } from './kernel-mass.js';
import { PastSums } from './past-sums.js';
import type { EventTimeline } from './timeline.js';

/** Derivatives are by the logarithms of background and alpha, then by `kernelLogs`. */
export interface LoglikWithScores {
  loglik: number;
  gradient: number[];
  /**
   * The gradient of Σ log λ alone, which is all that EM needs: its first two entries are the
   * expected numbers of imported and of triggered events.
   */
  scores: number[];
  /** The sum of the events' scores' outer products: an estimate of the information. */
  information: Rows;
  /** The gradient by the coefficients of the cycles, if there are any. */
  byCycles: number[];
}

const MASS_STEP = 1e-4;
const MOST_NEWTON_STEPS = 40;
const LEAST_SHARE = 1e-6;

export class EventLikelihood {
  private readonly plainMass: (kernel: KernelSpec) => number;
  private readonly past: PastSums;
  private readonly calendar: EventCalendar;
  private latest?: { key: string; sums: Float64Array[] };

  constructor(
    readonly timeline: EventTimeline,
    clock: Clock = { offset: 0, daysPerUnit: 1 },
  ) {
    this.plainMass = kernelMassOf(timeline);
    this.past = new PastSums(timeline);
    this.calendar = new EventCalendar(timeline, clock);
  }

  /** The offspring expected within the window for each unit of alpha. */
  kernelMass(kernel: KernelSpec, cycles?: CyclesAtEvents): number {
    return cycles?.kernelMass?.(kernel) ?? this.plainMass(kernel);
  }

  /** Without `byKernel`, only background and alpha have derivatives. */
  evaluate(parameters: HawkesParameters, byKernel: boolean): LoglikWithScores {
    const { background, alpha, kernel } = parameters;
    const sums = this.sumsFor(kernel).slice(0, byKernel ? undefined : 1);
    const cycles = this.calendar.at(parameters.cycles);
    const { logs, scores, information, asBackground } = this.scoreEvents(parameters, sums, cycles);
    const imported = background * (cycles?.exposure ?? this.timeline.end);
    const triggered = alpha * this.kernelMass(kernel, cycles);
    const slopes = byKernel ? this.kernelMassSlopes(kernel, cycles) : [];
    const expected = [imported, triggered, ...slopes.map((slope) => alpha * slope)];
    const gradient = scores.map((score, k) => score - expected[k]);
    const byCycles = cycles?.gradient(parameters, asBackground) ?? [];
    return { loglik: logs - imported - triggered, gradient, scores, information, byCycles };
  }

  /**
   * The best background and alpha for a kernel. They make the expected number of events n, which
   * leaves one unknown, the triggered share, in which the log-likelihood is concave.
   */
  profile(
    kernel: KernelSpec,
    share = 0.5,
    cycles?: readonly Cycle[],
  ): HawkesParameters & { share: number } {
    const { n } = this.timeline;
    const factors = this.calendar.at(cycles);
    const end = factors?.exposure ?? this.timeline.end;
    const kernelMass = this.kernelMass(kernel, factors);
    const [sums] = this.sumsFor(kernel);
    const density = factors
      ? sums.map((sum, i) => (sum * factors.transmission[i]) / factors.background[i])
      : sums;
    let [low, high] = [LEAST_SHARE, 1 - LEAST_SHARE];
    for (let step = 0; step < MOST_NEWTON_STEPS; step++) {
      const { slope, curvature } = this.slopeByShare(density, end / kernelMass, share);
      if (slope > 0) low = share;
      else high = share;
      if (Math.abs(slope) * Math.min(high - low, Math.abs(slope) / curvature) < 1e-4) break;
      share += slope / curvature;
      if (!(share > low && share < high)) share = (low + high) / 2;
    }
    return {
      background: ((1 - share) * n) / end,
      alpha: (share * n) / kernelMass,
      kernel,
      cycles,
      share,
    };
  }

  private slopeByShare(density: Float64Array, factor: number, share: number) {
    const { scored: weights, first } = this.timeline;
    let slope = 0;
    let curvature = 0;
    for (let i = first; i < weights.length; i++) {
      const excess = Math.max(0, density[i]) * factor - 1;
      const term = excess / (1 + share * excess);
      slope += weights[i] * term;
      curvature += weights[i] * term * term;
    }
    return { slope, curvature };
  }

  private scoreEvents(parameters: HawkesParameters, sums: Float64Array[], cycles?: CyclesAtEvents) {
    const { scored: weights, first } = this.timeline;
    const asBackground = new Float64Array(cycles ? weights.length : 0);
    const size = 1 + sums.length;
    const own = new Float64Array(size);
    const scores = new Array<number>(size).fill(0);
    const information = diagonal(scores);
    let logs = 0;
    for (let i = first; i < weights.length; i++) {
      const background = parameters.background * (cycles ? cycles.background[i] : 1);
      const alpha = parameters.alpha * (cycles ? cycles.transmission[i] : 1);
      // Interpolation can leave a sum just below zero.
      const intensity = background + alpha * Math.max(0, sums[0][i]);
      logs += weights[i] * Math.log(intensity);
      own[0] = background / intensity;
      if (cycles) asBackground[i] = weights[i] * own[0];
      for (let k = 1; k < size; k++) own[k] = (alpha * sums[k - 1][i]) / intensity;
      for (let k = 0; k < size; k++) {
        const weighted = weights[i] * own[k];
        scores[k] += weighted;
        for (let l = 0; l < size; l++) information[k][l] += weighted * own[l];
      }
    }
    return { logs, scores, information, asBackground };
  }

  private kernelMassSlopes(kernel: KernelSpec, cycles?: CyclesAtEvents) {
    const massAt = (logs: readonly number[]) =>
      this.kernelMass(kernelAt(kernel.family, logs), cycles);
    return withNumericGradient(massAt, MASS_STEP)(kernelLogs(kernel)).gradient;
  }

  /** A move in background or alpha alone needs no new sums. */
  private sumsFor(kernel: KernelSpec): Float64Array[] {
    const key = JSON.stringify(kernel);
    if (this.latest?.key !== key) this.latest = { key, sums: this.past.densities(kernel) };
    return this.latest.sums;
  }
}
