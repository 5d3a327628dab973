import { checkKnownKeys, checkPositive } from '../checks.js';
import { InputError } from '../errors.js';

/** A prior for a positive parameter: its logarithm is normal. */
export interface LogNormalPrior {
  median: number;
  /** The standard deviation of the logarithm. */
  logSd: number;
}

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

/** The log density of the logarithm, up to a constant. */
export function logPrior({ median, logSd }: LogNormalPrior, logValue: number): number {
  return -0.5 * ((logValue - Math.log(median)) / logSd) ** 2;
}

export function logPriorSlope({ median, logSd }: LogNormalPrior, logValue: number): number {
  return -(logValue - Math.log(median)) / logSd ** 2;
}
