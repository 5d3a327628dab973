// The likelihood of Ko, Suchard and Holbrook (2024), written as its equations read. It costs N²,
// and every fast path is tested against it.
import type { Domain, Events } from '../data/events.js';
import { erf, normalDensity } from '../math/special.js';
import type { SpacetimeParameters } from './parameters.js';

const INTENSITY_FLOOR = 1e-40;

/** One event's share of the log-likelihood. */
export interface EventTerm {
  background: number;
  triggered: number;
  /** log max(λ, 1e-40) − Λ */
  loglik: number;
  /** With respect to the logarithms of the parameters. */
  gradient: SpacetimeParameters;
  /** |log λ| + Λ, which sets the size of the rounding error. */
  magnitude: number;
}

/** The model is `varying` if the events carry densities, and otherwise `constant`. */
export function eventTerm(
  events: Events,
  domain: Domain,
  parameters: SpacetimeParameters,
  i: number,
): EventTerm {
  const rate = intensity(events, domain, parameters, i);
  const expected = compensator(events.t[i], domain, parameters);
  const lambda = rate.background + rate.triggered;
  const logLambda = Math.log(Math.max(lambda, INTENSITY_FLOOR));
  const relative = (slope: number) => (lambda > INTENSITY_FLOOR ? slope / lambda : 0);
  return {
    background: rate.background,
    triggered: rate.triggered,
    loglik: logLambda - expected.background - expected.triggered,
    gradient: {
      mu0: relative(rate.background) - expected.background,
      tau_t: relative(rate.byTauT) - expected.byTauT,
      xi0: relative(rate.triggered) - expected.triggered,
      sigma_x: relative(rate.bySigmaX),
      sigma_t: relative(rate.bySigmaT) - expected.bySigmaT,
    },
    magnitude: Math.abs(logLambda) + expected.background + expected.triggered,
  };
}

/** The two parts of λ at event i, and its derivatives by the logarithms of the three scales. */
function intensity(events: Events, domain: Domain, parameters: SpacetimeParameters, i: number) {
  const { t, x, y, density } = events;
  const { mu0, tau_t, xi0, sigma_x, sigma_t } = parameters;
  const rate = { background: 0, triggered: 0, byTauT: 0, bySigmaX: 0, bySigmaT: 0 };
  for (let j = 0; j < t.length; j++) {
    const lag = t[i] - t[j];
    if (lag === 0) continue;

    const smoothed = ((mu0 / domain.area) * normalDensity(lag / tau_t)) / tau_t;
    if (smoothed > 0) {
      rate.background += smoothed;
      rate.byTauT += smoothed * ((lag / tau_t) ** 2 - 1);
    }
    if (lag < 0) continue;

    const s = density ? sigma_x / Math.sqrt(density[j]) : sigma_x;
    const squaredDistance = ((x[i] - x[j]) / s) ** 2 + ((y[i] - y[j]) / s) ** 2;
    const decay = Math.exp(-lag / sigma_t - squaredDistance / 2);
    if (decay > 0) {
      const excitation = (xi0 * decay) / sigma_t / (2 * Math.PI * s) / s;
      rate.triggered += excitation;
      rate.bySigmaX += excitation * (squaredDistance - 2);
      rate.bySigmaT += excitation * (lag / sigma_t - 1);
    }
  }
  return rate;
}

/** The two parts of Λ for an event at this time, and its derivatives. */
function compensator(time: number, domain: Domain, parameters: SpacetimeParameters) {
  const { mu0, tau_t, xi0, sigma_t } = parameters;
  const [start, end] = domain.window;
  const finite = (ratio: number) => Math.min(ratio, Number.MAX_VALUE);
  const before = finite((time - start) / tau_t);
  const after = finite((end - time) / tau_t);
  const delaysLeft = finite((end - time) / sigma_t);
  return {
    // Φ(after) − Φ(−before), in a form that keeps its digits when tau_t dwarfs the window.
    background: (mu0 * (erf(after / Math.SQRT2) + erf(before / Math.SQRT2))) / 2,
    triggered: -xi0 * Math.expm1(-delaysLeft),
    byTauT: -mu0 * (after * normalDensity(after) + before * normalDensity(before)),
    bySigmaT: -xi0 * (delaysLeft * Math.exp(-delaysLeft)),
  };
}
