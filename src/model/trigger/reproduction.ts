// A reproduction number that changes: log R(t) is a random walk over evenly spaced knots, with steps
// of sd sigma_r. It averages zero over the events, so xi0 is the typical reproduction number.
//
// Sampling the steps themselves makes a funnel where data are few, and sampling them over sigma_r
// makes a curved ridge where data are many. So the steps are turned to the axes along which the
// data's information λ is diagonal, and each is divided by its rough posterior sd,
// (1/sigma_r² + λ)^−½. That is the partial non-centring of Papaspiliopoulos, Roberts and Sköld
// (2007). The results are the parameters walk_1, walk_2, …. A poor λ costs speed, never accuracy.
import { InputError } from '../../support/errors.js';
import { formatNumber } from '../../support/format.js';
import { principalAxes, product, transpose } from '../../inference/matrices.js';
import { diagonal, dot, multiply, scale, sum, type Rows, type Vector } from '../../math/vectors.js';
import type { Parameter, Values } from '../parameters.js';
import { forEachOnCourse, type Course } from '../../engine/integrals/course.js';
import { reproductionScale } from './mixing.js';

const TYPICAL_STEP = 0.2;

export const SIGMA_R = {
  name: 'sigma_r',
  meaning: 'Change of log R from knot to knot',
  prior: () => ({ median: TYPICAL_STEP, logSd: 1.5 }),
} satisfies Parameter;

export const REPRODUCTION_PREFIX = 'reproduction_';
/** The walk has its own density, so each step's prior by itself is as good as flat. */
export const FLAT_PRIOR = { mean: 0, sd: 1e9 };

/**
 * The prior of sigma_r is multiplied by exp(−sigma_r^8), which ends it a little above 1. With many
 * events and a background that is too high between waves, log R would otherwise dive by hundreds.
 */
const TAPER_POWER = 8;
const MOST_KNOTS = 300;
/** An event tells the square of its chance of having been triggered about log R. */
const INFORMATION_PER_EVENT = 0.3;

export class Reproduction {
  /** The knots, but that the last stands at the end of the window. */
  readonly times: Vector;
  readonly names: string[];
  /** For each time, its log R for a unit along each axis. */
  private readonly basis: Rows;
  private readonly effectsOfAxes: Rows;
  private readonly information: Vector;
  /** A guess at the posterior variance of each of `names`. */
  readonly variances: Vector;

  /** `t` are the scored events' times, sorted. With `sizes`, each stands for so many events. */
  constructor(
    t: Float64Array,
    [start, end]: readonly [number, number],
    every: number,
    sizes?: Float64Array,
    private readonly types?: readonly string[],
  ) {
    const steps = countSteps(end - start, every);
    this.times = Array.from({ length: steps + 1 }, (_, k) => Math.min(end, start + k * every));
    this.names = Array.from({ length: steps }, (_, k) => `walk_${k + 1}`);
    const overlaps = overlapsOfKnots(this.times, t, sizes);
    const events = sizes ? sum(sizes) : t.length;
    const eventShares = overlaps.map((row) => sum(row) / events);
    const effects = this.names.map((_, step) => {
      const taken = this.times.map((time) => clamp((time - start) / every - step));
      const average = dot(taken, eventShares);
      return taken.map((part) => part - average);
    });
    const { axes, variances } = principalAxes(product(effects, overlaps, transpose(effects)));
    this.effectsOfAxes = product(axes.map(withFixedSign), effects);
    this.basis = transpose(this.effectsOfAxes);
    this.information = variances.map((value) => INFORMATION_PER_EVENT * Math.max(0, value));
    this.variances = this.variancesAt(TYPICAL_STEP);
  }

  /** Of the draws: xi0 · R(t) at each of the times. */
  get columns(): string[] {
    return this.times.map((_, k) => `${REPRODUCTION_PREFIX}${k + 1}`);
  }

  /** R(t) = 1. */
  get level(): Values {
    const zeros = this.names.map((name) => [name, 0] as const);
    return { ...Object.fromEntries(zeros), sigma_r: TYPICAL_STEP };
  }

  course(values: Values): Course {
    return { times: this.times, logs: multiply(this.basis, this.axesAt(values).lengths) };
  }

  /** By the names of `columns`. */
  numbers(values: Values): Values {
    const { logs } = this.course(values);
    const typical = reproductionScale(values, this.types);
    const numbers = this.columns.map((name, k) => [name, typical * Math.exp(logs[k])] as const);
    return Object.fromEntries(numbers);
  }

  /** The chain rule, from slopes by the course's logs to the parameters. */
  gradient(values: Values, byLog: Vector): Values {
    return this.pullBack(values, multiply(this.effectsOfAxes, byLog));
  }

  /** The walk's log density, with the Jacobian of its scaling and the taper of sigma_r. */
  logPrior(values: Values): { value: number; gradient: Values } {
    const { sigma_r } = values;
    const { lengths, stretches, priorShares } = this.axesAt(values);
    const squares = dot(lengths, lengths) / sigma_r ** 2;
    const gradient = this.pullBack(values, scale(lengths, -1 / sigma_r ** 2));
    const taper = sigma_r ** TAPER_POWER;
    gradient.sigma_r += squares + sum(priorShares) - lengths.length - TAPER_POWER * taper;
    const value = sum(stretches.map((stretch) => Math.log(stretch / sigma_r))) - squares / 2;
    return { value: value - taper, gradient };
  }

  /** For each knot, the slope of its log R by each of the named parameters. */
  logsAsForms(sigma: number, names: readonly string[]): Rows {
    const { factors } = this.rescaling(sigma, TYPICAL_STEP);
    const steps = names.map((name) => this.names.indexOf(name));
    return this.basis.map((row) => steps.map((k) => (k < 0 ? 0 : row[k] * factors[k])));
  }

  /**
   * The factors on the walk's parameters that keep its course when sigma_r becomes `to`, and their
   * logarithms' slopes by that of `from`.
   */
  rescaling(from: number, to: number): { factors: Vector; elasticities: Vector } {
    const [before, after] = [this.variancesAt(from), this.variancesAt(to)];
    return {
      factors: before.map((variance, k) => Math.sqrt(variance / after[k])),
      elasticities: scale(before, 1 / from ** 2),
    };
  }

  private variancesAt(sigma: number): number[] {
    return this.information.map((information) => 1 / (1 / sigma ** 2 + information));
  }

  /** The prior's share of an axis's precision is also the slope of its log stretch by log sigma_r. */
  private axesAt(values: Values) {
    const precision = 1 / values.sigma_r ** 2;
    const [stretches, lengths, priorShares]: number[][] = [[], [], []];
    for (let k = 0; k < this.names.length; k++) {
      const variance = 1 / (precision + this.information[k]);
      stretches.push(Math.sqrt(variance / this.variances[k]));
      lengths.push(stretches[k] * values[this.names[k]]);
      priorShares.push(variance * precision);
    }
    return { stretches, lengths, priorShares };
  }

  private pullBack(values: Values, byLength: Vector): Values {
    const { lengths, stretches, priorShares } = this.axesAt(values);
    const gradient: Values = { sigma_r: 0 };
    byLength.forEach((slope, k) => {
      gradient[this.names[k]] = slope * stretches[k];
      gradient.sigma_r += slope * lengths[k] * priorShares[k];
    });
    return gradient;
  }
}

function countSteps(duration: number, every: number): number {
  const steps = Math.max(1, Math.ceil(duration / every - 1e-9));
  if (steps < MOST_KNOTS) return steps;
  const least = formatNumber((1.05 * duration) / MOST_KNOTS, 2);
  throw new InputError(
    `--reproduction-every ${every} makes ${steps + 1} knots, and at most ${MOST_KNOTS} can be ` +
      `fitted. Give ${least} or more, in the unit of the times, or shorten the --window.`,
  );
}

/** Σ over the events of the product of two knots' weights in the event's log R. */
function overlapsOfKnots(times: Vector, t: Float64Array, sizes?: Float64Array): number[][] {
  const overlaps = diagonal(times.map(() => 0));
  forEachOnCourse({ times }, t, (i, k, along) => {
    const size = sizes?.[i] ?? 1;
    overlaps[k][k] += size * (1 - along) ** 2;
    overlaps[k + 1][k + 1] += size * along ** 2;
    overlaps[k][k + 1] = overlaps[k + 1][k] += size * along * (1 - along);
  });
  return overlaps;
}

function clamp(fraction: number): number {
  return Math.min(1, Math.max(0, fraction));
}

/** Stored draws must keep their meaning, whichever sign a library gives an eigenvector. */
function withFixedSign(axis: Vector): Vector {
  const largest = axis.reduce((best, value) => (Math.abs(value) > Math.abs(best) ? value : best));
  return scale(axis, Math.sign(largest));
}
