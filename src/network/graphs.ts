// Random graphs, each in time proportional to its links.
import type { Random } from '../math/random.js';
import { sum } from '../math/vectors.js';

export type AddLink = (a: number, b: number) => void;

/** Calls `visit` for each index below `count` with this probability, skipping the others unseen. */
export function forEachChosen(
  count: number,
  probability: number,
  random: Random,
  visit: (index: number) => void,
): void {
  if (!(probability > 0)) return;
  const hazard = -Math.log1p(-Math.min(probability, 1));
  const skip = () => Math.floor(random.exponential() / hazard);
  for (let index = skip(); index < count; index += 1 + skip()) visit(index);
}

/** `count` different people, in random order. */
export function drawPeople(people: number, count: number, random: Random): Uint32Array {
  const order = new Uint32Array(people).map((_, person) => person);
  for (let i = 0; i < count; i++) {
    const other = i + random.integer(people - i);
    [order[i], order[other]] = [order[other], order[i]];
  }
  return order.subarray(0, count);
}

/** Cliques of neighbouring numbers. `shares[k]` weighs the size k + 1; the last may be cut short. */
export function linkCliques(
  people: number,
  shares: readonly number[],
  random: Random,
  link: AddLink,
): void {
  const total = sum(shares);
  for (let first = 0; first < people;) {
    let draw = random.uniform() * total;
    let size = 1;
    while (size < shares.length && draw >= shares[size - 1]) draw -= shares[size++ - 1];
    const end = Math.min(first + size, people);
    for (let a = first; a < end; a++) for (let b = first; b < a; b++) link(a, b);
    first = end;
  }
}

/** Erdős and Rényi's graph: every pair is linked with one probability. */
export function linkAtRandom(
  members: Uint32Array,
  meanDegree: number,
  random: Random,
  link: AddLink,
): void {
  const probability = meanDegree / (members.length - 1);
  members.forEach((member, i) => {
    forEachChosen(i, probability, random, (earlier) => link(member, members[earlier]));
  });
}

/**
 * Barabási and Albert's graph: each newcomer links to half the mean degree of earlier members,
 * chosen in proportion to their degrees. A fraction of a link is a chance of one more.
 */
export function linkByPreference(
  members: Uint32Array,
  meanDegree: number,
  random: Random,
  link: AddLink,
): void {
  if (meanDegree === 0) return;
  // Each member stands here once for each link, so a uniform draw prefers the well linked.
  const ends: number[] = [];
  const targets = new Set<number>();
  members.forEach((member, i) => {
    const wanted = Math.floor(meanDegree / 2 + random.uniform());
    targets.clear();
    if (i <= wanted) members.subarray(0, i).forEach((earlier) => targets.add(earlier));
    else while (targets.size < wanted) targets.add(ends[random.integer(ends.length)]);
    for (const target of targets) {
      link(member, target);
      ends.push(member, target);
    }
  });
}
