// What the fitted means say: by period, by region, and of the periods that were held out.
import type { RegionShape } from '../../data/events/dataset.js';
import {
  countTypes,
  forEachKnown,
  tally,
  type CountTable,
} from '../../data/region-counts/count-table.js';
import type { EngineOptions } from '../../engine/options.js';
import { testUniform } from '../../math/kolmogorov.js';
import { negativeBinomialCdf } from '../../math/negative-binomial.js';
import type { Random } from '../../math/random.js';
import { quantileResidual } from '../../math/residuals.js';
import { logGamma } from '../../math/special.js';
import { mean, midpoints, quantileOfSorted, sortedCopy } from '../../math/statistics.js';
import { sum } from '../../math/vectors.js';
import type { Values } from '../../model/parameters.js';
import { LEAST_MEAN, varianceOf } from '../engine/query.js';
import { CountLikelihood } from '../model/likelihood.js';
import type { CountModel } from '../model/model.js';
import type { RegionFit } from '../model/region-effects.js';

export interface HeldOutCounts {
  /** The held-out cases, and the cells whose counts are known. */
  n: number;
  cells: number;
  /** The mean log probability of a count, given all earlier periods. */
  loglik_per_cell: number;
  /** The same for Poisson counts at the mean rate of the fitted periods, shared as the background is. */
  poisson_loglik_per_cell: number;
}

/** Cases, over the cells that are known. Imports are in none of them. */
export type Parts = Record<'observed' | 'background' | 'own' | 'others', number>;

export interface RegionRow extends Parts {
  region: string;
  name: string;
  /** The part of its fitted cases that is triggered. */
  share: number;
  /** The cases on the map that one of its cases gives rise to, at a typical time. */
  reproduction: number;
}

type Fitted = ReturnType<CountLikelihood['fitted']>;

const MOST_RESIDUALS = 20_000;
const MOST_QUANTILES = 200;
/** A relative variance that keeps the busiest periods from outweighing all others. */
const USUAL_SHARED_VARIANCE = 0.01;

/** Over all the counts, with the log-likelihood of those held out. */
export function fitAllPeriods(
  model: CountModel,
  counts: CountTable,
  { values, regions }: { values: Values; regions?: RegionFit },
  engine: EngineOptions,
): Fitted {
  const heldOut = [counts.fitted[1], counts.periods] as const;
  const likelihood = CountLikelihood.open(model.over(counts), engine, heldOut);
  try {
    return likelihood.withRegions(regions).fitted(values);
  } finally {
    likelihood.dispose();
  }
}

export function scoreHeldOutCounts(
  model: CountModel,
  counts: CountTable,
  { loglik }: Fitted,
): HeldOutCounts | undefined {
  const { edges, periods, fitted, cases, imported } = counts;
  const heldOut = [fitted[1], periods] as const;
  const { cells, cases: n } = tally(counts, heldOut);
  if (cells === 0) return undefined;
  const { shares, places } = model.geography;
  const exposure = (region: number, period: number) =>
    shares[region] * (edges[period + 1] - edges[period]);
  const local = (cell: number) => cases[cell] - (imported?.[cell] ?? 0);
  const typeOf = (region: number) => Math.floor(region / places);
  const [seen, exposed] = [0, 0].map(() => new Float64Array(countTypes(counts)));
  forEachKnown(counts, fitted, (cell, region, period) => {
    seen[typeOf(region)] += local(cell);
    exposed[typeOf(region)] += exposure(region, period);
  });
  let poisson = 0;
  forEachKnown(counts, heldOut, (cell, region, period) => {
    const mean =
      LEAST_MEAN + (seen[typeOf(region)] / exposed[typeOf(region)]) * exposure(region, period);
    poisson += local(cell) * Math.log(mean) - mean - logGamma(local(cell) + 1);
  });
  return { n, cells, loglik_per_cell: loglik / cells, poisson_loglik_per_cell: poisson / cells };
}

/** By period, from the first that is fitted to the last held out; and by region, over those fitted. Types are added up. */
export function splitIntoParts(
  counts: CountTable,
  shapes: readonly RegionShape[],
  fitted: Fitted,
  reproduction: number,
) {
  const {
    cases,
    imported,
    periods,
    fitted: [from, to],
  } = counts;
  const { means, background, own } = fitted;
  const blank = (): Parts => ({ observed: 0, background: 0, own: 0, others: 0 });
  const [byPeriod, ofRegions] = [Array.from({ length: periods - from }, blank), shapes.map(blank)];
  const add = (parts: Parts, cell: number) => {
    parts.observed += cases[cell] - (imported?.[cell] ?? 0);
    parts.background += background[cell];
    parts.own += own[cell];
    parts.others += means[cell] - background[cell] - own[cell];
  };
  forEachKnown(counts, [from, periods], (cell, region, period) => {
    add(byPeriod[period - from], cell);
    if (period < to) add(ofRegions[region % shapes.length], cell);
  });
  const { offspring } = fitted.spread;
  const byRegion = shapes.map(({ key, name }, k): RegionRow => {
    const parts = ofRegions[k];
    const triggered = parts.own + parts.others;
    const share = triggered / (triggered + parts.background);
    const factors = Array.from(
      { length: countTypes(counts) },
      (_, type) => offspring[type * shapes.length + k],
    );
    return { region: key, name, ...parts, share, reproduction: reproduction * mean(factors) };
  });
  return { byPeriod, byRegion };
}

/** Where each count falls in its predicted distribution, which is uniform if the model holds. */
export function residualsOfCounts(counts: CountTable, { means, query }: Fitted, random: Random) {
  const { least, most = least, fitted } = counts;
  const kept = MOST_RESIDUALS / tally(counts, fitted).cells;
  const uniforms: number[] = [];
  forEachKnown(counts, fitted, (cell) => {
    if (random.uniform() >= kept) return;
    const mean = means[cell] + LEAST_MEAN;
    const cdf = (count: number) => negativeBinomialCdf(count, mean, varianceOf(mean, query));
    uniforms.push(quantileResidual({ least: least[cell], most: most[cell] }, { cdf }, random));
  });
  const sorted = sortedCopy(uniforms);
  const { statistic, pValue } = testUniform(sorted);
  const places = midpoints(Math.min(sorted.length, MOST_QUANTILES));
  const quantiles = places.map((place) => quantileOfSorted(sorted, place));
  return { ks_statistic: statistic, p_value: pValue, quantiles };
}

/**
 * The likelihood takes the regions as independent within a period. This is the relative variance that
 * the map's total has beyond that, as if one factor moved all regions together.
 */
export function sharedVariance(counts: CountTable, { means, query }: Fitted): number {
  const { cases, imported, periods, fitted } = counts;
  const [errors, totals, variances] = [0, 0, 0].map(() => new Float64Array(periods));
  forEachKnown(counts, fitted, (cell, _, period) => {
    errors[period] += cases[cell] - (imported?.[cell] ?? 0) - means[cell];
    totals[period] += means[cell];
    variances[period] += varianceOf(means[cell], query);
  });
  const weights = totals.map(
    (total, k) => (variances[k] / total ** 2 + USUAL_SHARED_VARIANCE) ** -2 || 0,
  );
  const excess = weights.map(
    (weight, k) => weight && (weight * (errors[k] ** 2 - variances[k])) / totals[k] ** 2,
  );
  return Math.max(0, sum(excess) / sum(weights));
}
