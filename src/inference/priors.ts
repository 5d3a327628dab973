import { checkKnownKeys, checkPositive } from '../checks.js';
import { InputError } from '../errors.js';

/** A prior for a positive parameter: its logarithm is normal. */
export interface LogNormalPrior {
  median: number;
  /** The standard deviation of the logarithm. */
  logSd: number;
}

/** A prior for a parameter that may be any real number. */
export interface NormalPrior {
  mean: number;
  sd: number;
}

export type Prior = LogNormalPrior | NormalPrior;

export function checkPrior(name: string, prior: LogNormalPrior): LogNormalPrior {
  if (typeof prior !== 'object' || prior === null) {
    throw new InputError(`The prior of ${name} must be an object with median and logSd.`);
  }
  checkKnownKeys('field of a prior', prior, ['median', 'logSd']);
  return {
    median: checkPositive(`The prior median of ${name}`, prior.median),
    logSd: checkPositive(`The prior sd of log ${name}`, prior.logSd),
  };
}

/** The scale on which the prior is normal: the logarithm, or the value itself. */
export function unconstrain(prior: Prior, value: number): number {
  return 'logSd' in prior ? Math.log(value) : value;
}

export function constrain(prior: Prior, unconstrained: number): number {
  return 'logSd' in prior ? Math.exp(unconstrained) : unconstrained;
}

/** The log density on the unconstrained scale, up to a constant, and its slope. */
export function logPrior(prior: Prior, value: number): { value: number; slope: number } {
  const [mean, sd] = 'logSd' in prior ? [prior.median, prior.logSd] : [prior.mean, prior.sd];
  const z = (unconstrain(prior, value) - unconstrain(prior, mean)) / sd;
  return { value: -0.5 * z ** 2, slope: -z / sd };
}
