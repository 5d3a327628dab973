// The fitted events that still have offspring to come. They are grouped by age, and the least
// important are thinned: one that is kept with the chance p stands for 1/p events, so every expected
// count stays right at any parameters.
import type { Random } from '../math/random.js';
import { shareWithin, type Delay } from '../model/laws/delay.js';
import type { Model } from '../model/model.js';
import type { Values } from '../model/parameters.js';
import { cellsAround, zoneLocator } from '../model/zones.js';
import type { Candidates } from './candidates.js';

export interface PendingSources {
  /** The mean age of each group at the start of the forecast. */
  ages: number[];
  // The rest are by source.
  group: number[];
  /** The events that it stands for. */
  stands: number[];
  x?: number[];
  y?: number[];
  /** In their place, its index among the map's regions, if only that is known. */
  region?: number[];
  /** Under `varying`. */
  density?: number[];
  type?: number[];
  /** Marks, and the magnitude less its threshold, by the names of their coefficients. */
  traits: Record<string, number[]>;
}

/** The oldest of a group is at most so many times as old as the youngest. */
const AGE_RATIO = 1.02;
const MOST_SOURCES = 50_000;
/** Other draws have longer delays than the central one, so sources count as this much younger. */
const DELAY_SLACK = 2;
const CELLS_ACROSS = 256;

export function pendingSources(
  model: Model,
  candidates: Candidates,
  central: Values,
  start: number,
  random: Random,
): PendingSources {
  const { t, x, y, regionOf, density, stands, weight, traits, type } = candidates;
  const { ages, groupOf } = groupByAge(t, start - model.data.timeStep / 2);
  const delays = model.trigger.parts.delay.at(central);
  const chances = chancesOfKeeping(importanceOf(delays, ages, groupOf, weight));
  const withMissed = model.blindness?.withMissed(undefined, central);
  const placeOf = placeFinder(candidates);
  // With neighbours in a row, the search for their offspring's regions stays in the cache.
  const kept = sampleByPlace(chances, placeOf, random).sort((a, b) => placeOf(a) - placeOf(b));
  const pick = (column: ArrayLike<number>) => kept.map((i) => column[i]);
  const used = [...new Set(pick(groupOf))];
  const renumbered = new Map(used.map((group, index) => [group, index]));
  return {
    ages: used.map((group) => ages[group]),
    group: kept.map((i) => renumbered.get(groupOf[i])!),
    stands: kept.map((i) => ((stands ?? withMissed)?.[i] ?? 1) / chances[i]),
    x: x && pick(x),
    y: y && pick(y),
    region: regionOf && kept.map(regionOf),
    density: density && pick(density),
    type: type && pick(type),
    traits: Object.fromEntries(Object.entries(traits).map(([name, own]) => [name, pick(own)])),
  };
}

function placeFinder({ x, y, regionOf }: Candidates): (source: number) => number {
  if (!x || !y) return regionOf!;
  const cellAt = zoneLocator(cellsAround({ x, y }, CELLS_ACROSS));
  return (i) => cellAt(x[i], y[i]);
}

function groupByAge(t: Float64Array, now: number) {
  const ages: number[] = [];
  // Doubles tell apart ages over 16 powers of ten, which make under 2,000 groups.
  const groupOf = new Uint16Array(t.length);
  for (let i = t.length - 1; i >= 0;) {
    const oldest = AGE_RATIO * Math.max(0, now - t[i]);
    let [total, count] = [0, 0];
    for (; i >= 0 && now - t[i] <= oldest; i--, count++) {
      total += Math.max(0, now - t[i]);
      groupOf[i] = ages.length;
    }
    ages.push(total / count);
  }
  return { ages, groupOf };
}

/**
 * The mean of an event's shares of the offspring that come at once and of all that are to come, so
 * that short and long forecasts are both served.
 */
function importanceOf(delays: Delay, ages: number[], groupOf: Uint16Array, weight?: Float64Array) {
  const importance = new Float32Array(groupOf.length);
  for (const horizon of [1, Infinity]) {
    const pending = ages.map((age) => shareWithin(delays, horizon, age / DELAY_SLACK));
    const offspringOf = (i: number) => (weight ? weight[i] : 1) * pending[groupOf[i]];
    const total = importance.reduce((sum, _, i) => sum + offspringOf(i), 0) || 1;
    for (let i = 0; i < importance.length; i++) importance[i] += offspringOf(i) / total / 2;
  }
  return importance;
}

/** In place. The importances add up to 1, so at most `MOST_SOURCES` are expected to be kept. */
function chancesOfKeeping(importance: Float32Array): Float32Array {
  for (let i = 0; i < importance.length; i++) {
    importance[i] = Math.min(1, MOST_SOURCES * importance[i]);
  }
  return importance;
}

/** Systematic sampling within each place, which so keeps its due number to within one. */
function sampleByPlace(chances: Float32Array, placeOf: (event: number) => number, random: Random) {
  const waiting = new Map<number, number>();
  const kept: number[] = [];
  chances.forEach((chance, i) => {
    if (chance === 0) return;
    const place = placeOf(i);
    const due = (waiting.get(place) ?? random.uniform()) + chance;
    if (due >= 1) kept.push(i);
    waiting.set(place, due % 1);
  });
  return kept;
}
