// The tapered Omori law, g(Δ) ∝ exp(−Δ / taper) · (1 + Δ / c)^−p, for any positive c, p and taper.
// Its integrals have no closed form, and are those of a mixture of exponentials.
import type { Random } from '../../math/random.js';
import { dot, sum, type Vector } from '../../math/vectors.js';
import type { Values } from '../parameters.js';
import type { Delay } from './delay.js';
import type { DelayLaw } from './law.js';
import { expandPower, lawOfMixture, NEGLIGIBLE, type DelayMixture } from './mixture.js';

export const OMORI: DelayLaw = {
  parameters: [
    {
      name: 'c',
      meaning: 'Delay at which the decay sets in',
      unit: ({ time }) => time,
      prior: ({ shortGap }) => ({ median: shortGap, logSd: 3 }),
      starts: ({ shortGap }) => [shortGap],
      simulated: 0.01,
    },
    {
      name: 'p',
      meaning: 'Power of the decay in time',
      prior: () => ({ median: 1, logSd: 0.5 }),
      starts: () => [1],
      simulated: 1.1,
    },
    {
      name: 'taper',
      meaning: 'Delay at which the decay is cut off',
      unit: ({ time }) => time,
      prior: ({ duration }) => ({ median: duration / 3, logSd: 2 }),
      starts: ({ duration }) => [duration / 3],
      simulated: 100,
    },
  ],
  description: 'follows a tapered Omori law',
  harmOfRounding: 'c and p are distorted',
  span: 'taper',
  tailOnset: 'c',
  at,
  logDensity(values) {
    const { c, p, taper } = values;
    const atZero = Math.log(at(values).density(0));
    return (delay) => atZero - delay / taper - p * Math.log1p(delay / c);
  },
  kernel: ({ c, p, taper }) => ({ sigmaT: taper, omori: { c, p } }),
  ...lawOfMixture(mixture, ({ c, p, sigmaT }) => ({ c, p, taper: sigmaT })),
};

function mixture({ c, p, taper }: Values): DelayMixture {
  const power = expandPower(p, (NEGLIGIBLE * taper) / c);
  const rates = power.rates.map((rate) => rate / c + 1 / taper);
  const masses = rates.map((rate, k) => power.weights[k] / rate);
  const total = sum(masses);
  const shares = masses.map((mass) => mass / total);

  // A mass is a weight over a rate, and the shares keep adding up to 1.
  const slopesWith = (byRate: Vector, byWeight?: Vector) => {
    const byMass = byRate.map((slope, k) => (byWeight?.[k] ?? 0) - slope);
    const mean = dot(shares, byMass);
    return { rates: byRate, shares: byMass.map((slope) => slope - mean) };
  };
  const byP = rates.map((rate, k) => power.rates[k] / c / rate);
  const slopes = {
    c: slopesWith(byP.map((slope) => -slope)),
    p: slopesWith(byP, power.byPower),
    taper: slopesWith(rates.map((rate) => -1 / (rate * taper))),
  };
  return { rates, shares, slopes };
}

function at(values: Values): Delay {
  const { rates, shares } = mixture(values);
  const average = (of: (rate: number) => number) =>
    shares.reduce((total, share, k) => total + share * of(rates[k]), 0);
  const drawWithin = (limit: number, random: Random, age: number) => {
    const within = rates.map((rate) => -Math.expm1(-rate * limit));
    const chances = rates.map((rate, k) => shares[k] * Math.exp(-rate * age) * within[k]);
    let remaining = random.uniform() * sum(chances);
    let k = 0;
    while (k < rates.length - 1 && (remaining -= chances[k]) > 0) k++;
    return -Math.log1p(-within[k] * random.uniform()) / rates[k];
  };
  return {
    mode: 0,
    density: (delay) => average((rate) => rate * Math.exp(-rate * delay)),
    survival: (delay) => average((rate) => Math.exp(-rate * delay)),
    survivalIntegral: (delay) => average((rate) => -Math.expm1(-rate * delay) / rate),
    draw: (random) => drawWithin(Infinity, random, 0),
    drawWithin,
    exponentials: () => ({ rates, shares }),
  };
}
