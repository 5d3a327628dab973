// The table of what share of each ring around a source each target covers, and its two products.

/** Compressed rows of pairs by source. A row starts with the source itself, and goes outwards. */
export interface Rings {
  /** The outer radius of each ring. */
  radii: Float64Array;
  first: Uint32Array;
  targets: Uint32Array;
  /** By pair: the first ring that meets the target, and where its shares start. */
  firstRing: Uint32Array;
  firstShare: Uint32Array;
  shares: Float64Array;
  /** The distance beyond which a typical source has no targets listed; Infinity if it has all. */
  reach: number;
}

export class PairWriter {
  private readonly first = [0];
  private readonly targets: number[] = [];
  private readonly firstRing: number[] = [];
  private readonly firstShare = [0];
  private readonly shares: number[] = [];

  /** The pair's shares are those from `begin` up to `end`. */
  add(
    target: number,
    firstRing: number,
    shares: ArrayLike<number>,
    begin = 0,
    end = shares.length,
  ) {
    for (let k = begin; k < end; k++) this.shares.push(shares[k]);
    this.targets.push(target);
    this.firstRing.push(firstRing);
    this.firstShare.push(this.shares.length);
  }

  endRow(): void {
    this.first.push(this.targets.length);
  }

  finish(): Omit<Rings, 'radii' | 'reach'> {
    return {
      first: new Uint32Array(this.first),
      targets: new Uint32Array(this.targets),
      firstRing: new Uint32Array(this.firstRing),
      firstShare: new Uint32Array(this.firstShare),
      shares: new Float64Array(this.shares),
    };
  }
}

/** The first so many rings alone. With types, the map stands once for each, with no pair between two. */
export function copyRings(rings: Rings, count: number, types = 1): Rings {
  if (count === rings.radii.length && types === 1) return rings;
  const { first, targets, firstRing, firstShare, shares } = rings;
  const places = first.length - 1;
  const pairs = new PairWriter();
  for (let row = 0; row < types * places; row++) {
    const source = row % places;
    for (let pair = first[source]; pair < first[source + 1] && firstRing[pair] < count; pair++) {
      const end = Math.min(firstShare[pair + 1], firstShare[pair] + count - firstRing[pair]);
      pairs.add(row - source + targets[pair], firstRing[pair], shares, firstShare[pair], end);
    }
    pairs.endRow();
  }
  return { ...rings, ...pairs.finish(), radii: rings.radii.subarray(0, count) };
}

const lastInner = new WeakMap<Rings, Rings>();

/** These are far quicker to read than the whole table. The last copy is kept. */
export function innerRings(rings: Rings, count: number): Rings {
  if (lastInner.get(rings)?.radii.length !== count) lastInner.set(rings, copyRings(rings, count));
  return lastInner.get(rings)!;
}

/** By pair: its shares, weighted by these amounts for the rings. */
export function sumByPair({ firstRing, firstShare, shares }: Rings, byRing: Float64Array) {
  const sums = new Float64Array(firstRing.length);
  for (let pair = 0, k = 0; pair < sums.length; pair++) {
    let total = 0;
    for (let ring = firstRing[pair]; k < firstShare[pair + 1]; k++)
      total += shares[k] * byRing[ring++];
    sums[pair] = total;
  }
  return sums;
}

/** By ring: its shares, weighted by these amounts for the pairs. */
export function sumByRing({ radii, firstRing, firstShare, shares }: Rings, byPair: Float64Array) {
  const sums = new Float64Array(radii.length);
  for (let pair = 0, k = 0; pair < byPair.length; pair++) {
    for (let ring = firstRing[pair]; k < firstShare[pair + 1]; k++)
      sums[ring++] += shares[k] * byPair[pair];
  }
  return sums;
}

/** By ring: the share of it that lies on the map, averaged over the sources with these weights. */
export function coverOfRings(rings: Rings, weights: Float64Array): Float64Array {
  const byPair = new Float64Array(rings.targets.length);
  weights.forEach((weight, k) => byPair.fill(weight, rings.first[k], rings.first[k + 1]));
  return sumByRing(rings, byPair);
}
