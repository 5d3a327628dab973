// From a count in each simulated catalogue to a forecast of that count.
import type { Random } from '../math/random.js';
import { mean, variance } from '../math/statistics.js';
import { drawPoisson } from '../math/variates.js';
import { QUANTILES, type Quantiles } from '../temporal/forecast/paths.js';

/** A quantile that falls among exploded catalogues is infinite. */
export interface CountForecast extends Quantiles {
  mean: number;
  /** The chance of at least one event. */
  chance: number;
}

export interface SimulatedCounts {
  /** Of each run. Its counts are then only those that it had reached. */
  hasExploded: readonly boolean[];
  sampledShare: number;
  random: Random;
}

/** A quantile is the least count that so large a share of the runs does not exceed. */
export function forecastOfCounts(given: Uint32Array, ensemble: SimulatedCounts): CountForecast {
  const { hasExploded, sampledShare } = ensemble;
  const counts = sampledShare < 1 ? scaleBack(given, ensemble) : Float64Array.from(given);
  const runs = counts.length;
  const sorted = counts.map((count, run) => (hasExploded[run] ? Infinity : count)).sort();
  const quantiles = Object.entries(QUANTILES).map(
    ([name, share]) => [name, sorted[Math.ceil(share * runs - 1e-9) - 1]] as const,
  );
  return {
    mean: mean(given) / sampledShare,
    chance: counts.reduce((some, count) => some + Number(count > 0), 0) / runs,
    ...(Object.fromEntries(quantiles) as Quantiles),
  };
}

/**
 * Counts of all events, from those of a sample of the share f. If the sample's have the mean m and
 * the variance v, undoing the thinning gives the mean m/f and the variance m/f + (v − m)/f². So each
 * run is drawn in towards m until only the variance v − m is left, and is then a Poisson mean.
 */
function scaleBack(counts: Uint32Array, { hasExploded, sampledShare, random }: SimulatedCounts) {
  const finished = counts.filter((_, run) => !hasExploded[run]);
  const average = mean(finished);
  const kept = Math.sqrt(Math.max(0, 1 - average / variance(finished)) || 0);
  return Float64Array.from(counts, (count, run) => {
    const rate = hasExploded[run] ? count : average + kept * (count - average);
    return drawPoisson(random, rate / sampledShare);
  });
}

export interface MapScenario {
  name: string;
  rho: number;
  /** The catalogues that passed the limit of events, counted from 0. */
  exploded_runs: number[];
  total: CountForecast;
  /** The part of the total that lies in no zone. */
  elsewhere: CountForecast;
  by_zone: CountForecast[];
  by_period: CountForecast[];
  /** With types: the total of each, by its name. */
  by_type?: Record<string, CountForecast>;
}
