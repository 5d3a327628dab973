// The log-normal law: the logarithm of the delay is normal.
import { normalCdf, normalDensity } from '../../math/special.js';
import type { Delay } from './delay.js';
import { humpedLaw } from './humped.js';

/** The median, and the variance of the log delay. */
function logScaleOf(mean: number, sd: number) {
  const variance = Math.log1p((sd / mean) ** 2);
  return { median: mean * Math.exp(-variance / 2), variance };
}

function lognormalDelay(mean: number, sd: number): Delay {
  const { median, variance } = logScaleOf(mean, sd);
  const logSd = Math.sqrt(variance);
  const score = (delay: number) => Math.log(delay / median) / logSd;
  return {
    mode: median * Math.exp(-variance),
    density: (delay) => (delay > 0 ? normalDensity(score(delay)) / (delay * logSd) : 0),
    survival: (delay) => normalCdf(-score(delay)),
    survivalIntegral: (delay) =>
      delay * normalCdf(-score(delay)) + mean * normalCdf(score(delay) - logSd),
    draw: (random) => median * Math.exp(logSd * random.normal()),
  };
}

export const LOGNORMAL = humpedLaw(
  'is log-normal',
  ({ sigma_t, delay_sd }) => lognormalDelay(sigma_t, delay_sd),
  (mean, sd) => {
    const { median, variance } = logScaleOf(mean, sd);
    // The slopes by log sd of the log variance, and of the log median.
    const widening = (-2 * Math.expm1(-variance)) / variance;
    const shift = (-widening * variance) / 2;
    const slopes = (byMedian: number, byVariance: number) =>
      [-byVariance / 2, byMedian / variance, byVariance / (2 * variance), 0] as const;
    return {
      centre: median,
      hump: [-1, -1 / (2 * variance), 0],
      logDensity: -Math.log(median) - Math.log(2 * Math.PI * variance) / 2,
      slopes: { sigma_t: slopes(1 - shift, -widening), delay_sd: slopes(shift, widening) },
    };
  },
);
