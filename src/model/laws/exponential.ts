// The exponential law, g(Δ) = exp(−Δ / mean) / mean.
import type { Parameter, Values } from '../parameters.js';
import type { Delay } from './delay.js';
import { TIME_RANGE, TYPICAL_DELAY, type DelayLaw, type SeriesLaw } from './law.js';
import { lawOfMixture, type DelayMixture } from './mixture.js';

export function exponentialDelay(mean: number): Delay {
  return {
    mode: 0,
    density: (delay) => Math.exp(-delay / mean) / mean,
    survival: (delay) => Math.exp(-delay / mean),
    survivalIntegral: (delay) => -mean * Math.expm1(-delay / mean),
    draw: (random) => mean * random.exponential(),
    drawWithin: (limit, random) => -mean * Math.log1p(Math.expm1(-limit / mean) * random.uniform()),
    exponentials: () => ({ rates: [1 / mean], shares: [1] }),
  };
}

export const SIGMA_T = {
  name: 'sigma_t',
  meaning: 'Mean delay',
  unit: ({ time }) => time,
  prior: ({ duration }) => ({ median: duration / 100, logSd: 3 }),
  starts: ({ duration, shortGap }) => [
    duration / 10,
    Math.sqrt((shortGap * duration) / 10),
    shortGap,
  ],
  ridgeWith: 'xi0',
  simulated: 3,
} satisfies Parameter;

export function exponentialMixture({ sigma_t }: Values): DelayMixture {
  return {
    // The engines take no higher rate either.
    rates: [Math.min(1 / sigma_t, 1e300)],
    shares: [1],
    slopes: { sigma_t: { rates: [-1], shares: [0] } },
  };
}

export const EXPONENTIAL: DelayLaw = {
  parameters: [SIGMA_T],
  description: 'is exponential',
  harmOfRounding: 'sigma_t comes out too long and xi0 too low',
  span: 'sigma_t',
  at: ({ sigma_t }) => exponentialDelay(sigma_t),
  logDensity({ sigma_t }) {
    const [atZero, rate] = [-Math.log(sigma_t), 1 / sigma_t];
    return (delay) => atZero - rate * delay;
  },
  kernel: ({ sigma_t }) => ({ sigmaT: sigma_t }),
  ...lawOfMixture(exponentialMixture, ({ sigmaT }) => ({ sigma_t: sigmaT })),
};

export const EXPONENTIAL_KERNEL: SeriesLaw<'mean'> = {
  parameters: { mean: { meaning: 'Mean delay', range: TIME_RANGE } },
  priors: { mean: TYPICAL_DELAY },
  withMean: (mean) => ({ mean }),
  at: ({ mean }) => exponentialDelay(mean),
  expectedLogDensity(present, scores) {
    const meanDelay = present.mean * (scores[0] + 1);
    return ([mean]) => -Math.log(mean) - meanDelay / mean;
  },
};
