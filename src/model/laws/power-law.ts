// The power law of the delay, g(Δ) ∝ (1 + Δ / scale)^−exponent, for an exponent above 1.
import type { Delay } from './delay.js';
import { TIME_RANGE, TYPICAL_DELAY, type SeriesLaw } from './law.js';
import { expandPower, NEGLIGIBLE } from './mixture.js';

function powerLawDelay(exponent: number, scale: number): Delay {
  const tail = exponent - 1;
  return {
    mode: 0,
    density: (delay) => (tail / scale) * (1 + delay / scale) ** -exponent,
    survival: (delay) => (1 + delay / scale) ** -tail,
    survivalIntegral(delay) {
      const log = Math.log1p(delay / scale);
      return scale * (tail === 1 ? log : Math.expm1((1 - tail) * log) / (1 - tail));
    },
    draw: (random) => scale * Math.expm1(random.exponential() / tail),
    exponentials(longest) {
      const { rates, weights } = expandPower(exponent, (NEGLIGIBLE * longest) / scale);
      return {
        rates: rates.map((rate) => rate / scale),
        shares: rates.map((rate, k) => (tail * weights[k]) / rate),
      };
    },
  };
}

export const POWER_LAW_KERNEL: SeriesLaw<'exponent' | 'scale'> = {
  parameters: {
    exponent: {
      meaning: "Exponent of the delay's tail",
      range: [1.001, 50],
      floor: 1,
      searchRange: [0.01, 49],
    },
    scale: { meaning: 'Scale of the delay', range: TIME_RANGE },
  },
  priors: { exponent: { median: 2, logSd: 1.2 }, scale: TYPICAL_DELAY },
  withMean: (mean) => ({ exponent: 3, scale: mean }),
  at: ({ exponent, scale }) => powerLawDelay(exponent, scale),
  densityAndSlopes({ exponent, scale }) {
    const tail = exponent - 1;
    return (delay, into) => {
      const log = Math.log(1 + delay / scale);
      const density = (tail / scale) * Math.exp(-exponent * log);
      into[0] = density;
      into[1] = density * (1 - tail * log);
      into[2] = density * ((exponent * delay) / (scale + delay) - 1);
    };
  },
  expectedLogDensity(present, scores) {
    // log(scale + delay) is replaced by its tangent in the scale: a bound that touches here.
    const meanLog = (1 - scores[0]) / (present.exponent - 1);
    const tangent = 1 - (scores[1] + 1) / present.exponent;
    return ([tail, scale]) => {
      const ratio = scale / present.scale;
      const logSum = meanLog + (ratio - 1) * tangent;
      return Math.log(tail) + tail * Math.log(ratio) - (tail + 1) * logSum;
    };
  },
};
