// The deviance information criterion, with the penalty of Gelman et al. (2013): half the
// posterior variance of the deviance.
import { meanEss, pool, type Chains } from '../inference/diagnostics.js';
import { mean, standardDeviation, variance } from '../math/statistics.js';
import { logPriorOfAll } from '../model/posterior.js';
import { columnOf, drawAt } from '../run/chain-store.js';
import type { Run } from '../run/mcmc.js';

export interface Criterion {
  /** Lower is better. */
  value: number;
  mean_loglik: number;
  effective_parameters: number;
  /** The Monte Carlo error of the value; null if the chains are too short to tell. */
  standard_error: number | null;
}

export function informationCriterion({ plan, chains }: Run): Criterion {
  const { free } = plan.coordinates;
  const logliks = columnOf(chains, 'lp__').map((chain, k) =>
    chain.map((value, i) => value - logPriorOfAll(free, drawAt(chains, k * chain.length + i))),
  );
  return criterionOf(logliks, free.length, plan.chains.cut?.redrawEvery);
}

/** `redrawEvery` is the number of draws that share one draw of the latent data, if there are any. */
export function criterionOf(logliks: Chains, parameters: number, redrawEvery?: number): Criterion {
  const pooled = pool(logliks);
  const centre = mean(pooled);
  // The criterion is the mean of these terms, so their error covers that of the penalty too.
  let terms = logliks.map((chain) => chain.map((value) => -2 * value + 2 * (value - centre) ** 2));
  let penalty = 2 * variance(pooled);
  if (redrawEvery) {
    // A redraw moves the log-likelihood too, and that says nothing of the model's freedom.
    const blocks = logliks.map((chain) => blocksOf(chain, redrawEvery));
    const termOf = (block: Float64Array) => -2 * mean(block) + 2 * (variance(block) || 0);
    terms = blocks.map((ofChain) => Float64Array.from(ofChain, termOf));
    penalty = 2 * mean(blocks.flat().map(variance));
  }
  if (Number.isNaN(penalty)) penalty = parameters;
  const error = standardDeviation(pool(terms)) / Math.sqrt(meanEss(terms));
  return {
    value: -2 * centre + penalty,
    mean_loglik: centre,
    effective_parameters: penalty,
    standard_error: Number.isNaN(error) ? null : error,
  };
}

function blocksOf(values: Float64Array, size: number): Float64Array[] {
  return Array.from({ length: Math.floor(values.length / size) }, (_, k) =>
    values.subarray(k * size, (k + 1) * size),
  );
}
