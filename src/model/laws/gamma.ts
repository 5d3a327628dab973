// The gamma law, g(Δ) ∝ Δ^(shape − 1) · exp(−Δ / scale). It has a hump if the shape is above 1.
import { digamma, gammaCdf, gammaSurvival, logGamma } from '../../math/special.js';
import { drawGamma } from '../../math/variates.js';
import type { Delay } from './delay.js';
import { humpedLaw } from './humped.js';
import { TIME_RANGE, TYPICAL_DELAY, type SeriesLaw } from './law.js';

function gammaDelay(shape: number, scale: number): Delay {
  const logNormaliser = logGamma(shape) + Math.log(scale);
  return {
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

export const GAMMA_DELAY = humpedLaw(
  'follows a gamma law',
  ({ sigma_t, delay_sd }) => gammaDelay((sigma_t / delay_sd) ** 2, delay_sd ** 2 / sigma_t),
  (mean, sd) => {
    const shape = (mean / sd) ** 2;
    const byShape = shape * (Math.log(shape) - digamma(shape));
    return {
      centre: mean,
      hump: [shape - 1, 0, -shape],
      logDensity: logPeakOf(shape) - Math.log(mean),
      slopes: {
        sigma_t: [2 * byShape, 2 * shape, 0, -shape],
        delay_sd: [-2 * byShape, -2 * shape, 0, 2 * shape],
      },
    };
  },
);

/** The log density at the mean, if that is 1. Stirling's series takes over where the terms cancel. */
function logPeakOf(shape: number): number {
  if (shape < 1000) return shape * (Math.log(shape) - 1) - logGamma(shape);
  return Math.log(shape / (2 * Math.PI)) / 2 - 1 / (12 * shape) + 1 / (360 * shape ** 3);
}

export const GAMMA_KERNEL: SeriesLaw<'shape' | 'scale'> = {
  parameters: {
    shape: { meaning: 'Shape of the delay', range: [0.01, 1000], searchRange: [0.05, 100] },
    scale: { meaning: 'Scale of the delay', range: TIME_RANGE },
  },
  priors: { shape: { median: 2, logSd: 0.8 }, mean: TYPICAL_DELAY },
  fromPriorLogs: ([shape, mean]) => [shape, mean - shape],
  withMean: (mean) => ({ shape: 1, scale: mean }),
  humpedWithMean: (mean) => ({ shape: 6, scale: mean / 6 }),
  at: ({ shape, scale }) => gammaDelay(shape, scale),
  densityAndSlopes({ shape, scale }) {
    const logNormaliser = logGamma(shape) + Math.log(scale);
    const meanLog = digamma(shape);
    return (delay, into) => {
      const scaled = delay / scale;
      const log = Math.log(scaled);
      const density = Math.exp((shape - 1) * log - scaled - logNormaliser);
      into[0] = density;
      into[1] = density * shape * (log - meanLog);
      into[2] = density * (scaled - shape);
    };
  },
  sharpness: ({ shape }) => Math.sqrt(shape),
  expectedLogDensity(present, scores) {
    const meanLog = scores[0] / present.shape + digamma(present.shape) + Math.log(present.scale);
    const meanDelay = present.scale * (scores[1] + present.shape);
    return ([shape, scale]) =>
      shape * (meanLog - Math.log(scale)) - meanDelay / scale - logGamma(shape);
  },
};
