// Delays that are mixtures of exponentials, which the engines can sum by recursions.
import type { Exponentials, KernelSlopes, Slopes } from '../../engine/engine.js';
import { dot, sum, type Vector } from '../../math/vectors.js';
import { addValues, type Values } from '../parameters.js';

export type { Exponentials };

/** Its shares add up to 1. */
export interface DelayMixture extends Exponentials {
  /** For each parameter: the slopes of their logarithms by its own. */
  slopes: Record<string, Exponentials>;
}

/** The chain rule, from a quantity's slopes by each log rate and log share to the parameters. */
export function byDelayParameters(mixture: DelayMixture, byRate: Vector, byShare: Vector): Values {
  const slopes = Object.entries(mixture.slopes).map(
    ([name, { rates, shares }]) => [name, dot(byRate, rates) + dot(byShare, shares)] as const,
  );
  return Object.fromEntries(slopes);
}

/** The part of a `DelayLaw` that follows from its mixture. `named` renames the kernel's slopes. */
export function lawOfMixture(
  mixture: (values: Values) => DelayMixture,
  named: (slopes: KernelSlopes) => Values,
) {
  return {
    mixture,
    logUnit: (values: Values) => logDensityAtZero(mixture(values)),
    integrand(values: Values): Exponentials {
      const { rates, shares } = mixture(values);
      return { rates, shares };
    },
    gradient: (values: Values, slopes: Slopes) =>
      addValues(named(slopes), byDelayParameters(mixture(values), slopes.rates, slopes.shares)),
  };
}

function logDensityAtZero(mixture: DelayMixture): { value: number; slopes: Values } {
  const density = dot(mixture.rates, mixture.shares);
  const parts = mixture.rates.map((rate, k) => (rate * mixture.shares[k]) / density);
  return { value: Math.log(density), slopes: byDelayParameters(mixture, parts, parts) };
}

/** The rule's nodes end where the integrand has fallen by this many factors of e. */
export const NEGLIGIBLE = 30;
/** In log r. */
const LONGEST_STEP = 0.35;
/** Beyond this power, all rates that carry any mass lie within `PEAK_WIDTHS` / √p of log p. */
const PEAKED_POWER = 100;
const PEAK_WIDTHS = 12;

/**
 * (1 + x)^−p as Σ weight · exp(−rate · x), for any p > 0 and x up to `reach`, to about 1e-11. It is
 * the trapezoid rule in Euler's integral, (1 + x)^−p ∝ ∫ r^p · exp(−r) · exp(−rx) d log r. `byPower`
 * has the slopes of the log weights by log p, up to a constant, if the rates move in step with p.
 */
export function expandPower(p: number, reach: number) {
  const nodes = layNodes(p, reach);
  // Measured from the peak at r = p, so that no power overflows or cancels.
  const byPower = nodes.map(({ log }) => p * (log - Math.expm1(log)));
  const weights = nodes.map(({ width }, k) => width * Math.exp(byPower[k]));
  const total = sum(weights);
  const rates = nodes.map(({ log }) => p * Math.exp(log));
  return { rates, weights: weights.map((weight) => weight / total), byPower };
}

/** Each node's log(r / p), and its width. */
function layNodes(p: number, reach: number): { log: number; width: number }[] {
  // The rule's relative error is 2 |Γ(p + 2πi / step)| / Γ(p), which this holds to 2e-11.
  const step = Math.min(LONGEST_STEP, 0.6 / Math.sqrt(p + 1.8));
  const nodes = [];
  if (p > PEAKED_POWER) {
    const end = PEAK_WIDTHS / Math.sqrt(p);
    for (let log = -end; log < end; log += step) nodes.push({ log, width: 1 });
    return nodes;
  }
  // Rates far below 1/reach are all alike, so there the substitution log r = u − exp(−u) lets a few
  // nodes stand for the integrand's long tail.
  const origin = -Math.log(Math.max(NEGLIGIBLE, reach));
  const last = Math.log(NEGLIGIBLE + 3 * p) - origin;
  for (let u = -Math.log(NEGLIGIBLE / p); u < last + step; u += step) {
    nodes.push({ log: origin + u - Math.exp(-u) - Math.log(p), width: 1 + Math.exp(-u) });
  }
  return nodes;
}
