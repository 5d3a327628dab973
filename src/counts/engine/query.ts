// What an engine for counts computes. It knows no map and no parameter's name, so a series is a
// problem with one region. With T the transfer between regions, the means of period w are
//
//   Σ_k Tᵏ · (fresh[k][w] · (background · periodFactors[w] + imports) + carried[k][w] · earlier),
//
// where earlier = Σ_l lags[l − 1] · cases[w − l], and the imports count only from k = 1. Each count
// is negative binomial, with the variance mean · (1 + clustering + dispersion · mean).
//
// An array by cell has all the periods of the first region, then those of the second, and so on.
//
// With several types of case, the regions stand once for each type, one type after another. Each term
// of `fresh` and `carried` is then a matrix from type to type, each type has its own lags, and T stays
// within a type.
import type { EngineInfo } from '../../engine/options.js';

export interface CountProblem {
  regions: number;
  types: number;
  periods: number;
  /** By cell: the sources of later cases, with a stand-in where they are unknown. */
  cases: Float64Array;
  /** By cell: the count to explain, or the least that it may be. Negative where none is scored. */
  least: Float64Array;
  /** By cell: the most that it may be. Absent if all are exact. */
  most?: Float64Array;
  imported?: Float64Array;
}

/** The cases in each region that one case gives rise to, in compressed rows by source. */
export interface Transfer {
  first: Uint32Array;
  targets: Uint32Array;
  weights: Float64Array;
  /** By target: what it also gets from a case of its type anywhere. */
  mixing?: Float64Array;
}

/** The terms in time. `fresh` and `carried` run over k, the source's type, the target's, and the periods. */
export interface Timing {
  lags: Float64Array;
  fresh: Float64Array;
  carried: Float64Array;
}

export interface CountQuery extends Transfer, Timing {
  /** By region, or by cell. */
  background: Float64Array;
  periodFactors: Float64Array;
  clustering: number;
  dispersion: number;
}

/** Of the log-likelihood, by each number of the query. */
export type CountSlopes = Required<Omit<CountQuery, 'first' | 'targets'>>;

export interface CountScore {
  loglik: number;
  slopes?: CountSlopes;
  /** By cell. */
  means?: Float64Array;
  /** By cell: what the last transfer acts on, so that the means are the background plus T of this. */
  parents?: Float64Array;
}

export interface CountEngine {
  readonly info: EngineInfo;
  score(query: CountQuery, wanted: { slopes?: boolean; means?: boolean }): CountScore;
  dispose(): void;
}

/** These keep the logarithms finite, and the negative binomial's size within what rounding allows. */
export const LEAST_MEAN = 1e-12;
export const LEAST_EXCESS = 1e-5;

export function varianceOf(mean: number, query: Pick<CountQuery, 'clustering' | 'dispersion'>) {
  return mean * (1 + LEAST_EXCESS + query.clustering + query.dispersion * mean);
}

/** The background cases that a query expects in one cell. */
export function backgroundIn(query: CountQuery, region: number, period: number): number {
  const { background, periodFactors, first } = query;
  const isByRegion = background.length === first.length - 1;
  const index = isByRegion ? region : region * periodFactors.length + period;
  return background[index] * periodFactors[period];
}
