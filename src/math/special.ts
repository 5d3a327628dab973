// Special functions, to a relative error of about 1e-13 unless stated.

const HALF_LOG_TWO_PI = 0.5 * Math.log(2 * Math.PI);
const MAX_TERMS = 100_000;

/** log Γ(x) for x > 0, by Stirling's series after raising x to where it converges well. */
export function logGamma(x: number): number {
  let shift = 1;
  for (; x < 15; x++) shift *= x;
  const w = 1 / (x * x);
  const series = (1 / 12 - w * (1 / 360 - w * (1 / 1260 - w * (1 / 1680 - w / 1188)))) / x;
  return (x - 0.5) * Math.log(x) - x + HALF_LOG_TWO_PI + series - Math.log(shift);
}

/** The derivative of log Γ(x) for x > 0, by the asymptotic series after raising x. */
export function digamma(x: number): number {
  let shift = 0;
  for (; x < 15; x++) shift += 1 / x;
  const w = 1 / (x * x);
  const series = w * (1 / 12 - w * (1 / 120 - w * (1 / 252 - w * (1 / 240 - w / 132))));
  return Math.log(x) - 0.5 / x - series - shift;
}

function gammaPrefactor(shape: number, x: number): number {
  return Math.exp(shape * Math.log(x) - x - logGamma(shape));
}

function lowerGammaSeries(shape: number, x: number): number {
  let term = 1 / shape;
  let sum = term;
  for (let k = 1; k < MAX_TERMS && term > sum * 1e-17; k++) {
    term *= x / (shape + k);
    sum += term;
  }
  return sum * gammaPrefactor(shape, x);
}

/** Legendre's continued fraction, evaluated by Lentz's method. */
function upperGammaFraction(shape: number, x: number): number {
  let denominator = x + 1 - shape;
  let forward = Infinity;
  let backward = 1 / denominator;
  let fraction = backward;
  for (let k = 1; k < MAX_TERMS; k++) {
    const numerator = k * (shape - k);
    denominator += 2;
    backward = 1 / (denominator + numerator * backward);
    forward = denominator + numerator / forward;
    fraction *= forward * backward;
    if (Math.abs(forward * backward - 1) < 4e-16) break;
  }
  return fraction * gammaPrefactor(shape, x);
}

/** The distribution function of a gamma variable with scale 1. */
export function gammaCdf(shape: number, x: number): number {
  if (x <= 0) return 0;
  return x < shape + 1 ? lowerGammaSeries(shape, x) : 1 - gammaSurvival(shape, x);
}

/** 1 − gammaCdf, accurate far into the tail. */
export function gammaSurvival(shape: number, x: number): number {
  if (x === Infinity) return 0;
  return x < shape + 1 ? 1 - gammaCdf(shape, x) : upperGammaFraction(shape, x);
}

export function erf(x: number): number {
  if (Math.abs(x) < 1e-8) return (2 / Math.sqrt(Math.PI)) * x;
  return Math.sign(x) * gammaCdf(0.5, x * x);
}

export function normalDensity(z: number): number {
  return Math.exp(-0.5 * z * z - HALF_LOG_TWO_PI);
}

export function normalCdf(z: number): number {
  const tail = 0.5 * gammaSurvival(0.5, 0.5 * z * z);
  return z < 0 ? tail : 1 - tail;
}

export function normalQuantile(p: number): number {
  if (p <= 0) return -Infinity;
  if (p >= 1) return Infinity;
  if (p > 0.5) return -normalQuantile(1 - p);
  // Abramowitz and Stegun's 26.2.22 is within 3e-3; each of Halley's steps cubes the error.
  const root = Math.sqrt(-2 * Math.log(p));
  let z = (2.30753 + 0.27061 * root) / (1 + root * (0.99229 + 0.04481 * root)) - root;
  for (let step = 0; step < 3; step++) {
    const newtonStep = (normalCdf(z) - p) / normalDensity(z);
    z -= newtonStep / (1 + 0.5 * z * newtonStep);
  }
  return z;
}
