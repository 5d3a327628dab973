import { checkKnownKeys, checkPositive, checkRange } from '../support/checks.js';
import { InputError } from '../support/errors.js';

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

/** A real parameter takes a normal prior, and a positive one a log-normal. */
export function checkPrior(name: string, prior: Prior, isReal = false): Prior {
  const fields = isReal ? ['mean', 'sd'] : ['median', 'logSd'];
  if (typeof prior !== 'object' || prior === null) {
    throw new InputError(`The prior of ${name} must be an object with ${fields.join(' and ')}.`);
  }
  if (isReal ? 'logSd' in prior : 'mean' in prior && 'sd' in prior) {
    const [kind, form] = isReal
      ? ['any number', 'normal:MEAN:SD']
      : ['positive', 'lognormal:MEDIAN:SD'];
    throw new InputError(`${name} is ${kind}, so write its prior as ${name}=${form}.`);
  }
  checkKnownKeys('field of a prior', prior, fields);
  if (isReal) {
    const { mean, sd } = prior as NormalPrior;
    return {
      mean: checkRange(`The prior mean of ${name}`, mean, -1e100, 1e100),
      sd: checkPositive(`The prior sd of ${name}`, sd),
    };
  }
  const { median, logSd } = prior as LogNormalPrior;
  return {
    median: checkPositive(`The prior median of ${name}`, median),
    logSd: checkPositive(`The prior sd of log ${name}`, logSd),
  };
}

export function medianOf(prior: Prior): number {
  return 'logSd' in prior ? prior.median : prior.mean;
}

/** On the unconstrained scale. */
export function sdOf(prior: Prior): number {
  return 'logSd' in prior ? prior.logSd : prior.sd;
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
  const sd = sdOf(prior);
  const z = (unconstrain(prior, value) - unconstrain(prior, medianOf(prior))) / sd;
  return { value: -0.5 * z ** 2, slope: -z / sd };
}
