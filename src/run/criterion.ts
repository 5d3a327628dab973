// The deviance information criterion, with the penalty of Gelman et al. (2013): half the
// posterior variance of the deviance.
import { bulkEss, pool } from '../inference/diagnostics.js';
import { mean, standardDeviation, variance } from '../math/statistics.js';
import { PARAMETER_NAMES } from '../spacetime/parameters.js';
import { columnOf } from './chain-store.js';
import type { FinishedRun } from './fit.js';
import { logPriorOfAll } from './posterior.js';

export interface Criterion {
  /** Lower is better. */
  value: number;
  mean_loglik: number;
  effective_parameters: number;
  /** The Monte Carlo error of the mean deviance; null if the chains are too short to tell. */
  standard_error: number | null;
}

export function informationCriterion({ record, plan, chains }: FinishedRun): Criterion {
  const columns = PARAMETER_NAMES.map((name) => columnOf(chains, name));
  const logliks = columnOf(chains, 'lp__').map((chain, k) =>
    chain.map((logPosterior, i) => {
      const logs = columns.map((column) => Math.log(column[k][i]));
      return logPosterior - logPriorOfAll(record.settings.priors, logs);
    }),
  );
  const pooled = pool(logliks);
  // New locations move the log-likelihood too, and that says nothing of the model's freedom.
  const every = plan.chains.cut?.redrawEvery;
  const groups = every ? logliks.flatMap((chain) => blocksOf(chain, every)) : [pooled];
  const spread = mean(groups.map(variance));
  const penalty = Number.isNaN(spread) ? PARAMETER_NAMES.length : 2 * spread;
  const error = (2 * standardDeviation(pooled)) / Math.sqrt(bulkEss(logliks));
  return {
    value: -2 * mean(pooled) + penalty,
    mean_loglik: mean(pooled),
    effective_parameters: penalty,
    standard_error: Number.isNaN(error) ? null : error,
  };
}

function blocksOf(values: Float64Array, size: number): Float64Array[] {
  return Array.from({ length: Math.floor(values.length / size) }, (_, k) =>
    values.subarray(k * size, (k + 1) * size),
  );
}
