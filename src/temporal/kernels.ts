// Delay kernels: the distribution of the time from a case to each case that it causes.
import { checkChoice, checkKnownKeys, checkObject, checkRange } from '../support/checks.js';
import { InputError } from '../support/errors.js';
import type { Random } from '../math/random.js';
import { gammaCdf, gammaSurvival, logGamma } from '../math/special.js';
import { drawGamma } from '../math/variates.js';
import { KERNEL_FORMS, parseKernelText, type KernelText } from './kernel-text.js';
import { KERNEL_FAMILIES, KERNEL_PARAMETERS } from './names.js';

/** A kernel as plain data. The power law's density falls as (1 + delay/scale)^−exponent. */
export type KernelSpec =
  | { family: 'uniform'; width: number }
  | { family: 'exponential'; mean: number }
  | { family: 'gamma'; shape: number; scale: number }
  | { family: 'power-law'; exponent: number; scale: number };

/** Delays are in days, and never negative. The density integrates to one. */
export interface DelayKernel {
  readonly spec: KernelSpec;
  /** The density never falls before this delay, and never rises after it. */
  readonly mode: number;
  density(delay: number): number;
  /** The probability of a longer delay. */
  survival(delay: number): number;
  /** The integral of `survival` from 0 to `delay`. */
  survivalIntegral(delay: number): number;
  draw(random: Random): number;
}

const PARAMETER_RANGES = {
  width: [1e-6, 1e6],
  mean: [1e-6, 1e6],
  scale: [1e-6, 1e6],
  shape: [0.01, 1000],
  exponent: [1.001, 50],
} as const;

export function checkKernel(given: KernelSpec | KernelText): KernelSpec {
  const spec = (typeof given === 'string' ? parseKernelText(given) : given) as KernelSpec;
  if (typeof given === 'string' && !spec) {
    throw new InputError(`kernel must be an object or one of ${KERNEL_FORMS}, but is ${given}.`);
  }
  checkObject('kernel', spec, "{ family: 'uniform', width: 20 }");
  const family = checkChoice("The kernel's family", spec.family, KERNEL_FAMILIES);
  checkKnownKeys(`parameter of the ${family} kernel`, spec, [
    'family',
    ...KERNEL_PARAMETERS[family],
  ]);
  for (const name of KERNEL_PARAMETERS[family]) {
    const [least, most] = PARAMETER_RANGES[name];
    checkRange(`The kernel's ${name}`, (spec as Record<string, unknown>)[name], least, most);
  }
  return { ...spec };
}

/** Does not check the parameters, so that a fit may go where `checkKernel` would refuse. */
export function createKernel(spec: KernelSpec): DelayKernel {
  switch (spec.family) {
    case 'uniform':
      return uniformKernel(spec.width);
    case 'exponential':
      return exponentialKernel(spec.mean);
    case 'gamma':
      return gammaKernel(spec.shape, spec.scale);
    case 'power-law':
      return powerLawKernel(spec.exponent, spec.scale);
  }
}

/**
 * The share of a case's offspring that fall `lag` steps after its own step, when the case is
 * anywhere in that step with equal chance: the density integrated over both steps' widths.
 */
export function stepWeight(kernel: DelayKernel, lag: number, step = 1): number {
  return Math.max(0, shareFromLag(kernel, lag, step) - shareFromLag(kernel, lag + 1, step));
}

/** The sum of `stepWeight` over this lag and all longer ones. */
export function shareFromLag(kernel: DelayKernel, lag: number, step: number): number {
  if (lag === 0) return 1;
  return (kernel.survivalIntegral(lag * step) - kernel.survivalIntegral((lag - 1) * step)) / step;
}

function uniformKernel(width: number): DelayKernel {
  return {
    spec: { family: 'uniform', width },
    mode: 0,
    density: (delay) => (delay <= width ? 1 / width : 0),
    survival: (delay) => Math.max(0, 1 - delay / width),
    survivalIntegral: (delay) => (delay < width ? delay * (1 - delay / (2 * width)) : width / 2),
    draw: (random) => width * random.uniform(),
  };
}

function exponentialKernel(mean: number): DelayKernel {
  return {
    spec: { family: 'exponential', mean },
    mode: 0,
    density: (delay) => Math.exp(-delay / mean) / mean,
    survival: (delay) => Math.exp(-delay / mean),
    survivalIntegral: (delay) => -mean * Math.expm1(-delay / mean),
    draw: (random) => mean * random.exponential(),
  };
}

function gammaKernel(shape: number, scale: number): DelayKernel {
  const logNormaliser = logGamma(shape) + Math.log(scale);
  return {
    spec: { family: 'gamma', shape, scale },
    mode: Math.max(0, shape - 1) * scale,
    density(delay) {
      const logPower = shape === 1 ? 0 : (shape - 1) * Math.log(delay / scale);
      return Math.exp(logPower - delay / scale - logNormaliser);
    },
    survival: (delay) => gammaSurvival(shape, delay / scale),
    survivalIntegral: (delay) =>
      delay * gammaSurvival(shape, delay / scale) +
      shape * scale * gammaCdf(shape + 1, delay / scale),
    draw: (random) => scale * drawGamma(random, shape),
  };
}

function powerLawKernel(exponent: number, scale: number): DelayKernel {
  const tail = exponent - 1;
  return {
    spec: { family: 'power-law', exponent, scale },
    mode: 0,
    density: (delay) => (tail / scale) * (1 + delay / scale) ** -exponent,
    survival: (delay) => (1 + delay / scale) ** -tail,
    survivalIntegral(delay) {
      const log = Math.log1p(delay / scale);
      return scale * (tail === 1 ? log : Math.expm1((1 - tail) * log) / (1 - tail));
    },
    draw: (random) => scale * Math.expm1(random.exponential() / tail),
  };
}

/** The delay that this share of delays are shorter than, by bisection on a logarithmic scale. */
export function delayQuantile(kernel: DelayKernel, share: number): number {
  let [low, high] = [1e-100, 1e100];
  while (high > low * 1.00001) {
    const middle = Math.sqrt(low * high);
    if (kernel.survival(middle) > 1 - share) low = middle;
    else high = middle;
  }
  return high;
}
