// Where the offspring of a case fall: the transfer between regions, and the way back from its slopes.
import { sum } from '../../math/vectors.js';
import type { DistanceLaw } from '../../model/laws/distance.js';
import type { Values } from '../../model/parameters.js';
import type { CountSlopes, Transfer } from '../engine/query.js';
import { innerRings, sumByPair, sumByRing, type Rings } from './ring-pairs.js';
import { sumsOfRuns, throughTable } from './tables.js';

/** A law's tail fades out between these shares, so that the transfer is sparse and yet smooth. */
const TAIL = { gone: 1e-4, whole: 1e-3 };

/** What no parameter changes. The arrays are by region. */
export interface Geography {
  /** The regions of one type. */
  places: number;
  rings: Rings;
  law: DistanceLaw;
  /** Whether offspring that fall off the map are lost. If not, all fall on it. */
  losesOffspring: boolean;
  /** Of the people, or of the area. Those of a type add up to 1. */
  shares: Float64Array;
  /** Of the population, less their mean. */
  logDensities: Float64Array;
}

/** By region: the factors on the offspring that stay in it, and on those that come from others. */
export type RegionFactors = Record<'own' | 'incoming', Float64Array>;

/** The share of the offspring that fall beyond a radius. */
export function shareBeyond(law: DistanceLaw, values: Values, radius: number): number {
  return radius === Infinity ? 0 : 1 - law.enclosed(values, (radius / values.sigma_x) ** 2).value;
}

/** The share of the offspring that fall in each ring. */
export function ringShares({ rings, law }: Geography, values: Values): Float64Array {
  const beyond = rings.radii.map((radius) => {
    const share = shareBeyond(law, values, radius);
    const fade = Math.max(0, Math.min(1, (share - TAIL.gone) / (TAIL.whole - TAIL.gone)));
    return share * fade ** 2 * (3 - 2 * fade);
  });
  return beyond.map((share, ring) => Math.max(0, (beyond[ring - 1] ?? 1) - share));
}

export class Spread {
  readonly transfer: Transfer;
  /** Those that any offspring reach. */
  private readonly rings: Rings;
  /** By pair: the law's own chance. */
  private readonly chances: Float64Array;
  /** By region. */
  private readonly attraction: Float64Array;
  /** By source: its chances added up, plain and weighted by the attraction. */
  private readonly inside: Float64Array;
  private readonly attracted: Float64Array;
  /** The share of the offspring that go anywhere on the map. */
  private readonly mixed: number;

  constructor(
    private readonly geography: Geography,
    private readonly values: Values,
    private readonly factors: RegionFactors,
  ) {
    const { shares, logDensities, losesOffspring } = geography;
    const { own, incoming } = factors;
    const inRings = ringShares(geography, values);
    this.rings = innerRings(geography.rings, 1 + inRings.findLastIndex((share) => share > 0));
    const { first, targets } = this.rings;
    const chances = (this.chances = sumByPair(this.rings, inRings));
    const attraction = (this.attraction = logDensities.map((log) => Math.exp(values.pull * log)));
    const mixed = (this.mixed = values.mixing / (1 + values.mixing));
    const inside = (this.inside = new Float64Array(shares.length));
    const attracted = (this.attracted = new Float64Array(shares.length));
    const weights = new Float64Array(targets.length);
    for (let source = 0; source < shares.length; source++) {
      const begin = first[source];
      const end = first[source + 1];
      for (let pair = begin; pair < end; pair++) {
        weights[pair] = chances[pair] * attraction[targets[pair]];
        inside[source] += chances[pair];
        attracted[source] += weights[pair];
      }
      const scale = ((1 - mixed) * (losesOffspring ? inside[source] : 1)) / attracted[source];
      weights[begin] *= scale * own[source];
      for (let pair = begin + 1; pair < end; pair++)
        weights[pair] *= scale * incoming[targets[pair]];
    }
    const mixing = mixed > 0 ? shares.map((share, k) => mixed * share * incoming[k]) : undefined;
    this.transfer = { first, targets, weights, mixing };
  }

  /** To the slopes by the parameters, and by the logarithms of the factors. */
  pullBack(slopes: Pick<CountSlopes, 'weights' | 'mixing'>) {
    const { geography, chances, attraction, inside, attracted, mixed } = this;
    const { logDensities, losesOffspring } = geography;
    const { first, targets, weights, mixing } = this.transfer;
    const own = new Float64Array(inside.length);
    const incoming = mixing?.map((weight, k) => weight * slopes.mixing[k]) ?? own.slice();
    const ofMixing = sum(incoming);
    const byChance = new Float64Array(chances.length);
    let [ofPairs, pull] = [0, 0];
    for (let source = 0; source < inside.length; source++) {
      const begin = first[source];
      const end = first[source + 1];
      let ofRow = 0;
      for (let pair = begin; pair < end; pair++) ofRow += weights[pair] * slopes.weights[pair];
      const byInside = losesOffspring ? ofRow / inside[source] : 0;
      for (let pair = begin; pair < end; pair++) {
        const target = targets[pair];
        const byLogWeight = weights[pair] * slopes.weights[pair];
        (pair === begin ? own : incoming)[target] += byLogWeight;
        const byLogAttraction =
          byLogWeight - (ofRow * chances[pair] * attraction[target]) / attracted[source];
        pull += byLogAttraction * logDensities[target];
        if (chances[pair] > 0) byChance[pair] = byLogAttraction / chances[pair] + byInside;
      }
      ofPairs += ofRow;
    }
    const byRing = sumByRing(this.rings, byChance);
    const tableAt = (values: Values) => ringShares(geography, values).subarray(0, byRing.length);
    const byLaw = throughTable(tableAt, geography.law.parameters, this.values, byRing);
    const byParameter = { ...byLaw, pull, mixing: (1 - mixed) * ofMixing - mixed * ofPairs };
    return { byParameter, byLogFactor: { own, incoming } satisfies RegionFactors };
  }

  /** By source: the cases on the map that one case gives rise to, for a reproduction of 1. */
  get offspring(): Float64Array {
    const { first, weights, mixing } = this.transfer;
    const { places } = this.geography;
    const anywhere = mixing && sumsOfRuns(mixing, places);
    return this.factors.own.map(
      (_, k) =>
        (anywhere?.[Math.floor(k / places)] ?? 0) + sum(weights.subarray(first[k], first[k + 1])),
    );
  }
}
