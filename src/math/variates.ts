// Draws from the distributions that are built on a stream's uniform and normal draws.
import type { Random } from './random.js';
import { logGamma } from './special.js';

/** Gamma with scale 1, by Marsaglia and Tsang (2000). */
export function drawGamma(random: Random, shape: number): number {
  if (shape < 1) return drawGamma(random, shape + 1) * Math.exp(-random.exponential() / shape);
  const d = shape - 1 / 3;
  const c = 1 / Math.sqrt(9 * d);
  for (;;) {
    const z = random.normal();
    const v = (1 + c * z) ** 3;
    if (v > 0 && -random.exponential() < 0.5 * z * z + d * (1 - v + Math.log(v))) return d * v;
  }
}

// Beyond this mean the exact test loses its digits, and the skewness is under 1e-5.
const NORMAL_POISSON_MEAN = 1e10;

/** Poisson, in constant time for any mean. */
export function drawPoisson(random: Random, mean: number): number {
  if (mean < 10) return poissonByInversion(random, mean);
  if (mean < NORMAL_POISSON_MEAN) return poissonByRejection(random, mean);
  return Math.round(mean + Math.sqrt(mean) * random.normal());
}

function poissonByInversion(random: Random, mean: number): number {
  let remaining = random.uniform();
  let mass = Math.exp(-mean);
  let count = 0;
  while (remaining >= mass && mass > 0) {
    remaining -= mass;
    count++;
    mass *= mean / count;
  }
  return count;
}

/** Hörmann's (1993) transformed rejection, with his constants. */
function poissonByRejection(random: Random, mean: number): number {
  const b = 0.931 + 2.53 * Math.sqrt(mean);
  const a = -0.059 + 0.02483 * b;
  const hatArea = 1.1239 + 1.1328 / (b - 3.4);
  const sureBelow = 0.9277 - 3.6224 / (b - 2);
  for (;;) {
    const u = random.uniform() - 0.5;
    const v = random.uniform();
    const margin = 0.5 - Math.abs(u);
    const count = Math.floor(((2 * a) / margin + b) * u + mean + 0.43);
    if (margin >= 0.07 && v <= sureBelow) return count;
    if (count < 0 || (margin < 0.013 && v > margin)) continue;
    const logHat = Math.log((v * hatArea) / (a / (margin * margin) + b));
    if (logHat <= count * Math.log(mean) - mean - logGamma(count + 1)) return count;
  }
}
