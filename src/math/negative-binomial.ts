// The negative binomial distribution, given by its mean and a variance above that.
import type { Random } from './random.js';
import { logGamma } from './special.js';
import { drawGamma, drawPoisson } from './variates.js';

const MOST_TERMS = 1_000_000;
// Within these, a product cannot overflow.
const MOST_FACTORS = 30;
const LARGEST_FACTOR = 1e10;

const sizeOf = (mean: number, variance: number) => (mean * mean) / (variance - mean);

export function negativeBinomialLogMass(count: number, mean: number, variance: number): number {
  const size = sizeOf(mean, variance);
  const logOfZero = size * Math.log(mean / variance);
  if (count === 0) return logOfZero;
  return logOfZero + logChoices(count, size) + count * Math.log1p(-mean / variance);
}

/** log(Γ(count + size) / (Γ(size) · count!)). For a small count, the product is quicker. */
function logChoices(count: number, size: number): number {
  if (count > MOST_FACTORS || size > LARGEST_FACTOR || !Number.isInteger(count)) {
    return logGamma(count + size) - logGamma(size) - logGamma(count + 1);
  }
  let product = 1;
  for (let k = 0; k < count; k++) product *= (size + k) / (k + 1);
  return Math.log(product);
}

/** The probability of at most `count`. */
export function negativeBinomialCdf(count: number, mean: number, variance: number): number {
  return count < 0 ? 0 : betaCdf(sizeOf(mean, variance), count + 1, mean / variance);
}

export function drawNegativeBinomial(random: Random, mean: number, variance: number): number {
  const size = sizeOf(mean, variance);
  return drawPoisson(random, (mean / size) * drawGamma(random, size));
}

/** The continued fraction 8.17.22 of the NIST handbook, evaluated by Lentz's method. */
function betaCdf(a: number, b: number, x: number): number {
  if (x > (a + 1) / (a + b + 2)) return 1 - betaCdf(b, a, 1 - x);
  let forward = Infinity;
  let backward = 1;
  let fraction = 1;
  for (let k = 1; k < MOST_TERMS; k++) {
    const m = k >> 1;
    const top = k % 2 === 0 ? m * (b - m) : -(a + m) * (a + b + m);
    const numerator = (top * x) / ((a + k - 1) * (a + k));
    backward = 1 / (1 + numerator * backward);
    forward = 1 + numerator / forward;
    fraction *= forward * backward;
    if (Math.abs(forward * backward - 1) < 1e-14) break;
  }
  const logBeta = logGamma(a) + logGamma(b) - logGamma(a + b);
  return (Math.exp(a * Math.log(x) + b * Math.log1p(-x) - logBeta) * fraction) / a;
}
