// How a map looks from inside each region, as a table that serves every round law of distance.
// Around a random point of a source, the plane is cut into rings. The table has the share of each
// ring that each target covers, so a law need only say how many offspring fall in each ring.
import type { RegionShape } from '../../data/events/dataset.js';
import { countBefore } from '../../data/events/events.js';
import { areaOf, cutIntoTriangles } from '../../data/regions/triangles.js';
import { RegionIndex } from '../../data/space/locate.js';
import { SideIndex } from '../../data/space/side-index.js';
import { Random } from '../../math/random.js';
import { mean, median } from '../../math/statistics.js';
import { runningTotals } from '../../math/vectors.js';
import { PairWriter, type Rings } from './ring-pairs.js';

/** Taking the density as level across such a ring widens a Gaussian by under 1%. */
const RADIUS_RATIO = 1.2;
/** The first radius, in sides of a typical region. */
const FIRST_RADIUS = 1 / 40;
/** This keeps the cost in proportion to the regions. */
export const MOST_TARGETS = 400;
/** For each region. Many regions average each other's errors out, and need fewer. */
const POINTS = { inAll: 200_000, least: 128, most: 1024 };
/** A pair is far beyond so many of its two sides, and then few points tell its distances. */
const FAR = { sides: 1.5, points: 8 };
const LOG_SQUARE_RATIO = 2 * Math.log(RADIUS_RATIO);
/** Multiples of these two, modulo 1, fill a square evenly: they are powers of the plastic ratio. */
const LATTICE = { across: 0.7548776662466927, turn: 0.5698402909980532 };

interface Sampled {
  x: Float64Array;
  y: Float64Array;
  /** The points' indices in random order. */
  shuffled: Uint32Array;
  centre: [number, number];
  area: number;
  side: number;
}

export function typicalSide(shapes: readonly RegionShape[]): number {
  return Math.sqrt(median(shapes.map(({ area }) => area)));
}

/** It depends on the map alone. */
export function measureRings(shapes: readonly RegionShape[]): Rings {
  const each = Math.round(POINTS.inAll / shapes.length);
  const count = Math.max(POINTS.least, Math.min(POINTS.most, each));
  const random = Random.stream(0, 'rings');
  const regions = shapes.map((shape) => samplePoints(shape, count, random));
  const index = new RegionIndex(shapes.map(({ polygons }) => polygons));
  const side = typicalSide(shapes);
  const radii = radiiUpTo(FIRST_RADIUS * side, index);
  const nearest = nearestFinder(regions, side);
  const table = new RingTable(radii);
  const reaches = regions.map((region, source) => {
    const { targets, reach } = nearest(source);
    const own = new SideIndex(shapes[source].polygons.flat());
    // Rings that are small beside the regions are sampled by their own points, and the others by
    // the targets' points.
    const small = Math.max(1, countBefore(radii, region.side));
    const depths = region.x.map((x, k) => own.distanceTo(x, region.y[k], region.side / 2));
    table.addSmallRings(region, small, random, (k, radius, angle) => {
      if (radius < Math.min(depths[k], region.side / 2)) return source;
      const x = region.x[k] + radius * Math.cos(angle);
      const y = region.y[k] + radius * Math.sin(angle);
      return own.windingAt(x, y) > 0 ? source : index.regionAt(x, y);
    });
    for (const target of targets) table.addLargeRings(region, regions[target], target, small);
    table.endRow(source);
    return reach;
  });
  return {
    ...table.pairs.finish(),
    radii,
    reach: reaches.includes(Infinity) ? Infinity : median(reaches),
  };
}

function radiiUpTo(first: number, { box: [x0, y0, x1, y1] }: RegionIndex): Float64Array {
  const length =
    2 + Math.ceil(Math.log(Math.hypot(x1 - x0, y1 - y0) / first) / Math.log(RADIUS_RATIO));
  return Float64Array.from({ length }, (_, ring) => first * RADIUS_RATIO ** ring);
}

/** Evenly spread points: a lattice, whose first coordinate runs through the triangles by area. */
function samplePoints({ polygons, area }: RegionShape, count: number, random: Random): Sampled {
  const triangles = cutIntoTriangles(polygons);
  const totals = Float64Array.from(runningTotals(triangles.map((own) => areaOf([own]))));
  const [x, y] = [new Float64Array(count), new Float64Array(count)];
  const shuffled = new Uint32Array(count);
  const shift = random.uniform();
  for (let k = 0; k < count; k++) {
    const covered = ((k + 0.5) / count) * totals.at(-1)!;
    const triangle = countBefore(totals, covered);
    const before = totals[triangle - 1] ?? 0;
    const outwards = Math.sqrt((covered - before) / (totals[triangle] - before));
    const across = (shift + k * LATTICE.across) % 1;
    const [x0, y0, ux, uy, vx, vy] = triangles[triangle];
    x[k] = x0 + outwards * (ux + across * (vx - ux));
    y[k] = y0 + outwards * (uy + across * (vy - uy));
    const place = random.integer(k + 1);
    shuffled[k] = shuffled[place];
    shuffled[place] = k;
  }
  return { x, y, shuffled, centre: [mean(x), mean(y)], area, side: Math.sqrt(area) };
}

/** Finds a source's nearest regions in a strip of the map, which widens until it holds them. */
function nearestFinder(regions: readonly Sampled[], side: number) {
  const order = [...regions.keys()].sort((a, b) => regions[a].centre[0] - regions[b].centre[0]);
  const [xs, ys] = [0, 1].map((axis) => Float64Array.from(order, (r) => regions[r].centre[axis]));
  return (source: number): { targets: number[]; reach: number } => {
    if (regions.length <= MOST_TARGETS) return { targets: order, reach: Infinity };
    const [x, y] = regions[source].centre;
    for (let radius = side * Math.sqrt(MOST_TARGETS / 2); ; radius *= 1.3) {
      const [found, squares]: number[][] = [[], []];
      for (let k = countBefore(xs, x - radius); xs[k] <= x + radius; k++) {
        const square = (xs[k] - x) ** 2 + (ys[k] - y) ** 2;
        if (square > radius ** 2) continue;
        found.push(order[k]);
        squares.push(square);
      }
      if (found.length < MOST_TARGETS) continue;
      const limit = Float64Array.from(squares).sort()[MOST_TARGETS - 1];
      return { targets: found.filter((_, k) => squares[k] <= limit), reach: Math.sqrt(limit) };
    }
  };
}

/** Gathers one source's shares at a time. */
class RingTable {
  readonly pairs = new PairWriter();
  /** Of the present source: by target, its shares by ring. */
  private readonly row = new Map<number, Float64Array>();
  private readonly spare: Float64Array[] = [];
  private readonly squares: Float64Array;

  constructor(private readonly radii: Float64Array) {
    this.squares = radii.map((radius) => radius ** 2);
  }

  addSmallRings(
    { x }: Sampled,
    rings: number,
    random: Random,
    regionAt: (point: number, radius: number, angle: number) => number,
  ): void {
    for (let ring = 0; ring < rings; ring++) {
      const radius = Math.sqrt((this.squares[ring] + (this.squares[ring - 1] ?? 0)) / 2);
      const shift = random.uniform();
      for (let k = 0; k < x.length; k++) {
        const target = regionAt(k, radius, 2 * Math.PI * (shift + k * LATTICE.turn));
        if (target >= 0) this.sharesOf(target)[ring] += 1 / x.length;
      }
    }
  }

  addLargeRings(from: Sampled, to: Sampled, target: number, firstRing: number): void {
    const { squares } = this;
    const apart = Math.hypot(from.centre[0] - to.centre[0], from.centre[1] - to.centre[1]);
    const isFar = apart > FAR.sides * (from.side + to.side);
    const { length } = from.x;
    const pairs = isFar ? FAR.points : 2 * length;
    const shares = this.sharesOf(target);
    for (let pair = 0; pair < pairs; pair++) {
      // Each pass over the source's points meets other points of the target.
      const i = from.shuffled[(pair + target) % length];
      const j = to.shuffled[(pair + target + 1 + Math.floor(pair / length)) % length];
      const square = (from.x[i] - to.x[j]) ** 2 + (from.y[i] - to.y[j]) ** 2;
      const ring = Math.ceil(Math.log(square / squares[0]) / LOG_SQUARE_RATIO);
      if (ring < firstRing) continue;
      shares[ring] += to.area / pairs / (Math.PI * (squares[ring] - squares[ring - 1]));
    }
  }

  endRow(source: number): void {
    // However thin a region is, some of the nearest offspring stay in it.
    this.sharesOf(source)[0] ||= 0.5;
    const met = Array.from(this.row, ([target, shares]) => {
      let ring = 0;
      while (shares[ring] === 0) ring++;
      return { target, shares, ring, rank: target === source ? -1 : ring };
    });
    for (const { target, shares, ring } of met.sort((a, b) => a.rank - b.rank)) {
      if (ring < shares.length) {
        let last = shares.length - 1;
        while (shares[last] === 0) last--;
        this.pairs.add(target, ring, shares, ring, last + 1);
      }
      this.spare.push(shares.fill(0));
    }
    this.pairs.endRow();
    this.row.clear();
  }

  private sharesOf(target: number): Float64Array {
    let shares = this.row.get(target);
    if (!shares)
      this.row.set(target, (shares = this.spare.pop() ?? new Float64Array(this.radii.length)));
    return shares;
  }
}
