// The likelihood of Ko, Suchard and Holbrook (2024), written as its equations read. It costs N²,
// and every fast path is tested against it.
import type { Domain, Events } from '../data/events.js';
import { erf, normalDensity } from '../math/special.js';
import type { SpacetimeParameters } from './parameters.js';

const LOG_FLOOR = Math.log(1e-40);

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
  const background = backgroundRate(events, domain, parameters, i);
  const triggered = triggeredRate(events, parameters, i);
  const expected = compensator(events.t[i], domain, parameters);

  const logLambda = Math.max(logOfSum(background.log, triggered.log), LOG_FLOOR);
  const shareOf = (log: number) => (logLambda > LOG_FLOOR ? Math.exp(log - logLambda) : 0);
  const backgroundShare = shareOf(background.log);
  const triggeredShare = shareOf(triggered.log);
  return {
    background: Math.exp(background.log),
    triggered: Math.exp(triggered.log),
    loglik: logLambda - expected.background - expected.triggered,
    gradient: {
      mu0: backgroundShare - expected.background,
      tau_t: backgroundShare * background.byTauT - expected.byTauT,
      xi0: triggeredShare - expected.triggered,
      sigma_x: triggeredShare * triggered.bySigmaX,
      sigma_t: triggeredShare * triggered.bySigmaT - expected.bySigmaT,
    },
    magnitude: Math.abs(logLambda) + expected.background + expected.triggered,
  };
}

// The two parts of λ come as logarithms, since extreme parameters overflow their leading factors.
// Each comes with that logarithm's derivatives by the logarithms of its scales.

/** mu0/A · Σ φ1(t_i − t_j; tau_t), over events at other times. */
function backgroundRate({ t }: Events, domain: Domain, parameters: SpacetimeParameters, i: number) {
  const { mu0, tau_t } = parameters;
  let sum = 0;
  let byTauT = 0;
  for (let j = 0; j < t.length; j++) {
    const z = (t[i] - t[j]) / tau_t;
    const term = normalDensity(z);
    if (t[j] === t[i] || term === 0) continue;
    sum += term;
    byTauT += term * (z * z - 1);
  }
  return {
    log: Math.log(mu0) - Math.log(domain.area) - Math.log(tau_t) + Math.log(sum),
    byTauT: sum > 0 ? byTauT / sum : 0,
  };
}

/** xi0/sigma_t · Σ exp(−(t_i − t_j)/sigma_t) · φ2(x_i − x_j; sigma_x/√D_j), over earlier events. */
function triggeredRate({ t, x, y, density }: Events, parameters: SpacetimeParameters, i: number) {
  const { xi0, sigma_x, sigma_t } = parameters;
  let sum = 0;
  let bySigmaX = 0;
  let bySigmaT = 0;
  for (let j = 0; j < t.length; j++) {
    if (t[j] >= t[i]) continue;
    const D = density ? density[j] : 1;
    const lag = (t[i] - t[j]) / sigma_t;
    const squaredDistance = D * (((x[i] - x[j]) / sigma_x) ** 2 + ((y[i] - y[j]) / sigma_x) ** 2);
    const term = (D / (2 * Math.PI)) * Math.exp(-lag - squaredDistance / 2);
    if (term === 0) continue;
    sum += term;
    bySigmaX += term * (squaredDistance - 2);
    bySigmaT += term * (lag - 1);
  }
  return {
    log: Math.log(xi0) - Math.log(sigma_t) - 2 * Math.log(sigma_x) + Math.log(sum),
    bySigmaX: sum > 0 ? bySigmaX / sum : 0,
    bySigmaT: sum > 0 ? bySigmaT / sum : 0,
  };
}

/** log(e^a + e^b) */
function logOfSum(a: number, b: number): number {
  const larger = Math.max(a, b);
  return larger === -Infinity ? larger : larger + Math.log1p(Math.exp(-Math.abs(a - b)));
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
