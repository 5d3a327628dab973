// The likelihood as a function of a vector of logarithms, with soft limits. Without limits, a
// parameter about which the data say little would drift off for ever.
import type { ValueAndGradient } from '../../../math/optimise.js';
import { invertCurvature } from '../../../inference/matrices.js';
import { dot, subtract, type Rows, type Vector } from '../../../math/vectors.js';
import { lawOf } from '../../kernels.js';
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
  /** Of the coordinates, in order. */
  readonly names: string[];
  /** The rounding error to expect in a value. */
  readonly noise: number;
  private readonly limits: number[][];

  constructor(
    readonly likelihood: EventLikelihood,
    readonly kernel: KernelChoice,
    private readonly pause: Pause,
  ) {
    const { n, end } = likelihood.timeline;
    const free = typeof kernel === 'string' ? lawOf(kernel).parameters : {};
    const limits = [
      [1e-6 / end, (2 * n) / end],
      [1e-6, 1000],
      ...Object.values(free).map(({ searchRange }) => searchRange ?? [1e-13 * end, 10 * end]),
    ];
    this.names = ['background', 'alpha', ...Object.keys(free)];
    this.limits = limits.map((ends) => ends.map(Math.log));
    this.noise = 1e-11 * n;
  }

  parametersAt(x: Vector): HawkesParameters {
    const [background, alpha] = x.map(Math.exp);
    return { background, alpha, kernel: kernelAt(this.kernel, x.slice(2)) };
  }

  coordinatesOf({ background, alpha, kernel }: HawkesParameters): Vector {
    const logs = [Math.log(background), Math.log(alpha), ...kernelLogs(kernel)];
    return this.clamp(logs.slice(0, this.names.length));
  }

  clamp(x: Vector): Vector {
    return x.map((log, i) => Math.min(this.limits[i][1], Math.max(this.limits[i][0], log)));
  }

  penalty(x: Vector): ValueAndGradient {
    const excess = subtract(x, this.clamp(x));
    const isLost = !excess.every((by) => Math.abs(by) <= LARGEST_OVERSHOOT);
    const value = isLost ? Infinity : (STIFFNESS / 2) * dot(excess, excess);
    return { value, gradient: excess.map((by) => STIFFNESS * by) };
  }

  readonly score = async (x: Vector): Promise<PenalisedLoss> => {
    await this.pause();
    const penalty = this.penalty(x);
    if (penalty.value === Infinity) return penalty;
    const evaluation = this.likelihood.evaluate(this.parametersAt(x), this.names.length > 2);
    return {
      value: penalty.value - evaluation.loglik,
      gradient: subtract(penalty.gradient, evaluation.gradient),
      evaluation,
    };
  };
}

/** The covariance of the logarithms. One that the data leave open gets a wide, finite spread. */
export function covarianceFrom(information: Rows): Rows {
  return invertCurvature(information, WIDEST_SD);
}
