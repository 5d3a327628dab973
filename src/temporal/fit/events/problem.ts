// The likelihood as a function of a vector of logarithms, with soft limits. Without limits, a
// parameter about which the data say little would drift off for ever.
import type { ValueAndGradient } from '../../../math/optimise.js';
import { invertCurvature } from '../../../inference/matrices.js';
import {
  addScaled,
  diagonal,
  dot,
  subtract,
  type Rows,
  type Vector,
} from '../../../math/vectors.js';
import { lawOf } from '../../kernels.js';
import { coefficientsOf, cyclesAt, type Cycle } from '../cycles.js';
import type { Pause } from '../options.js';
import { kernelAt, kernelLogs, type HawkesParameters, type KernelChoice } from '../parameters.js';
import type { LoglikWithScores, EventLikelihood } from './likelihood.js';

/** `value` is to be minimised: minus the log-likelihood, plus the penalty beyond the limits. */
export interface PenalisedLoss extends ValueAndGradient {
  evaluation?: LoglikWithScores;
}

export interface Solution {
  x: Vector;
  converged: boolean;
}

/** A search ends when it can gain less log-likelihood than this. */
export const LEAST_GAIN = 1e-6;
/** Of a logarithm: a factor of 150 says that the data leave the parameter open. */
const WIDEST_SD = 5;
/** The penalty's curvature. A slope of 10 in the log-likelihood overshoots a limit by 1%. */
const STIFFNESS = 1000;
const LARGEST_OVERSHOOT = 1;

export class EventFitProblem {
  /** Of the coordinates, in order. The cycles' coefficients follow them. */
  readonly names: string[];
  /** The rounding error to expect in a value. */
  readonly noise: number;
  private readonly limits: number[][];
  /** Of the priors that hold a cycle's coefficients where the data say nothing of them. */
  private readonly precisions: number[];

  constructor(
    readonly likelihood: EventLikelihood,
    readonly kernel: KernelChoice,
    private readonly pause: Pause,
    readonly cycles: readonly Cycle[] = [],
  ) {
    const { n, end } = likelihood.timeline;
    const free = typeof kernel === 'string' ? lawOf(kernel).parameters : {};
    const limits = [
      [1e-6 / end, (2 * n) / end],
      [1e-6, 1000],
      ...Object.values(free).map(({ searchRange }) => searchRange ?? [1e-13 * end, 10 * end]),
    ];
    this.names = ['background', 'alpha', ...Object.keys(free)];
    const ofCycles = coefficientsOf(cycles);
    this.limits = [
      ...limits.map((ends) => ends.map(Math.log)),
      ...ofCycles.map(() => [-Infinity, Infinity]),
    ];
    this.precisions = [...limits.map(() => 0), ...ofCycles.map(({ sd }) => 1 / sd ** 2)];
    this.noise = 1e-11 * n;
  }

  parametersAt(x: Vector): HawkesParameters {
    const [background, alpha] = x.map(Math.exp);
    return {
      background,
      alpha,
      kernel: kernelAt(this.kernel, x.slice(2)),
      cycles: cyclesAt(this.cycles, x),
    };
  }

  coordinatesOf({ background, alpha, kernel }: HawkesParameters): Vector {
    const logs = [Math.log(background), Math.log(alpha), ...kernelLogs(kernel)];
    const coefficients = coefficientsOf(this.cycles).map(({ value }) => value);
    return this.clamp([...logs.slice(0, this.names.length), ...coefficients]);
  }

  clamp(x: Vector): Vector {
    return x.map((log, i) => Math.min(this.limits[i][1], Math.max(this.limits[i][0], log)));
  }

  penalty(x: Vector): ValueAndGradient {
    const excess = subtract(x, this.clamp(x));
    const isLost = !excess.every((by) => Math.abs(by) <= LARGEST_OVERSHOOT);
    const pull = x.map((value, i) => this.precisions[i] * value);
    const value = isLost ? Infinity : (STIFFNESS * dot(excess, excess) + dot(pull, x)) / 2;
    return { value, gradient: addScaled(pull, STIFFNESS, excess) };
  }

  /** A guess at the covariance. A harmonic's mean square is one half. */
  roughCovariance({ information, scores: [ofBackground, triggered] }: LoglikWithScores): Rows {
    const ofCycles = this.cycles.flatMap(({ name, coefficients }) =>
      coefficients.map(() => (name === 'spread' ? triggered : ofBackground) / 2),
    );
    const rest = diagonal([...information.map(() => 0), ...ofCycles]);
    const own = covarianceFrom(information);
    return rest.map((row, i) =>
      row.map((value, j) => own[i]?.[j] ?? (i === j ? 1 / (value + this.precisions[i]) : 0)),
    );
  }

  readonly score = async (x: Vector): Promise<PenalisedLoss> => {
    await this.pause();
    const penalty = this.penalty(x);
    if (penalty.value === Infinity) return penalty;
    const evaluation = this.likelihood.evaluate(this.parametersAt(x), this.names.length > 2);
    return {
      value: penalty.value - evaluation.loglik,
      gradient: subtract(penalty.gradient, [...evaluation.gradient, ...evaluation.byCycles]),
      evaluation,
    };
  };
}

/** The covariance of the logarithms. One that the data leave open gets a wide, finite spread. */
export function covarianceFrom(information: Rows): Rows {
  return invertCurvature(information, WIDEST_SD);
}
