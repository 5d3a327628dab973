// Without a map, the distance is counted in steps, and ring k holds what rounds to k of them.
import type { Links } from '../../data/regions/links.js';
import { median } from '../../math/statistics.js';
import { sum } from '../../math/vectors.js';
import { PairWriter, type Rings } from './ring-pairs.js';
import { MOST_TARGETS } from './rings.js';

/** Targets, and their amounts. */
type Ring = Links['rows'][number];

/** Only the first `regions` were observed. The others take their part of a ring out of sight. */
export function ringsOfLinks({ kind, rows }: Links, regions: number): Rings {
  const pairs = new PairWriter();
  const reaches: number[] = [];
  let ringCount = 0;
  for (let source = 0; source < regions; source++) {
    const { rings, isWhole } = (kind === 'travel' ? byTravel : byNeighbours)(rows, source);
    rings.forEach((ring, steps) => {
      const total = sum(ring.map(([, amount]) => amount));
      for (const [target, amount] of ring.filter(([own]) => own < regions)) {
        pairs.add(target, steps, [amount / total]);
      }
    });
    pairs.endRow();
    reaches.push(isWhole ? Infinity : rings.length - 0.5);
    ringCount = Math.max(ringCount, rings.length);
  }
  const radii = Float64Array.from({ length: ringCount }, (_, steps) => steps + 0.5);
  return {
    radii: kind === 'travel' ? Float64Array.of(0.5, Infinity) : radii,
    ...pairs.finish(),
    reach: reaches.includes(Infinity) ? Infinity : median(reaches),
  };
}

/** All offspring that leave make one journey. */
function byTravel(rows: Links['rows'], source: number) {
  const busiest = rows[source].toSorted((a, b) => b[1] - a[1]).slice(0, MOST_TARGETS);
  return { rings: [[[source, 1]], busiest] as Ring[], isWhole: true };
}

/** The regions at each order of neighbourhood share alike. */
function byNeighbours(rows: Links['rows'], source: number) {
  const rings: Ring[] = [[[source, 1]]];
  const seen = new Set([source]);
  while (seen.size < MOST_TARGETS) {
    const next: Ring = [];
    for (const [target] of rings.at(-1)!.flatMap(([region]) => rows[region])) {
      if (!seen.has(target)) next.push([target, 1]);
      seen.add(target);
    }
    if (next.length === 0) return { rings, isWhole: true };
    rings.push(next);
  }
  return { rings, isWhole: seen.size === rows.length };
}
