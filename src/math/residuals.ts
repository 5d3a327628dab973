// The residuals of every kind of data, and the checks of a fit that they allow.
import { testUniform, type KolmogorovTest } from './kolmogorov.js';
import type { Random } from './random.js';
import { normalQuantile } from './special.js';
import { mean, sortedCopy } from './statistics.js';

export interface Residuals {
  /** What they follow if the model is right: rescaled waiting times, or quantile residuals. */
  distribution: 'exponential' | 'normal';
  ks: KolmogorovTest;
  /** Between each residual and the next. */
  autocorrelation: number;
  /** At most 1,000 points, with both extremes. */
  qq: { theoretical: number[]; observed: number[] };
}

const MOST_QQ_POINTS = 1000;
// Keeps the quantile of a hopeless residual finite.
const SMALLEST_TAIL = 1e-15;

const QUANTILES = {
  exponential: (p: number) => -Math.log1p(-p),
  normal: normalQuantile,
};

/**
 * Time rescaling: on the clock ∫λ, events that fit are Poisson with rate one. Given that clock at
 * each event, from 0 where the scoring starts, each wait becomes a value that is then uniform.
 */
export function rescaledWaits(clock: Float64Array): Float64Array {
  return clock.map((now, i) => -Math.expm1(Math.min(0, (i > 0 ? clock[i - 1] : 0) - now)));
}

/** The same for a count within a range: a random point in its step of the cdf (Dunn and Smyth 1996). */
export function quantileResidual(
  { least, most }: Record<'least' | 'most', number>,
  distribution: { cdf(count: number): number },
  random: Random,
): number {
  const below = distribution.cdf(least - 1);
  return below + random.uniform() * (distribution.cdf(most) - below);
}

/** Nearer to a standard normal than (observed − fitted)/√fitted is, where few events are expected. */
export function devianceResidual(observed: number, fitted: number): number {
  const deviance = 2 * ((observed && observed * Math.log(observed / fitted)) - observed + fitted);
  return Math.sign(observed - fitted) * Math.sqrt(Math.max(0, deviance));
}

/** From values that are independent and uniform if the model is right. */
export function checkResiduals(
  uniforms: ArrayLike<number>,
  distribution: Residuals['distribution'],
): Residuals {
  const sorted = sortedCopy(uniforms);
  const quantile = (p: number) =>
    QUANTILES[distribution](Math.min(1 - SMALLEST_TAIL, Math.max(SMALLEST_TAIL, p)));
  const length = Math.min(MOST_QQ_POINTS, sorted.length);
  const stride = (sorted.length - 1) / Math.max(1, length - 1);
  const ranks = Array.from({ length }, (_, i) => Math.round(i * stride));
  return {
    distribution,
    ks: testUniform(sorted),
    autocorrelation: nextCorrelation(uniforms),
    qq: {
      theoretical: ranks.map((rank) => quantile((rank + 0.5) / sorted.length)),
      observed: ranks.map((rank) => quantile(sorted[rank])),
    },
  };
}

function nextCorrelation(values: ArrayLike<number>): number {
  const centre = mean(values);
  let products = 0;
  let squares = 0;
  for (let i = 0; i < values.length; i++) {
    squares += (values[i] - centre) ** 2;
    if (i > 0) products += (values[i] - centre) * (values[i - 1] - centre);
  }
  return squares > 0 ? products / squares : 0;
}
