// What may still have offspring: the fitted events, or else all the counts that they were a sample
// of. A sample is enough for the parameters, but tells little of how a small region stands.
import type { Sampling } from '../data/counts/sampling.js';
import type { RegionShape } from '../data/events/dataset.js';
import { reorder, timeOrder, type Columns } from '../data/events/events.js';
import type { Model } from '../model/model.js';
import type { Values } from '../model/parameters.js';
import type { McmcData } from '../run/record.js';

/** Sorted by time. Each has either x and y, or an index among the map's regions. */
export interface Candidates {
  t: Float64Array;
  x?: Float64Array;
  y?: Float64Array;
  regionOf?: (candidate: number) => number;
  density?: Float64Array;
  /** The fitted events that it stands for. Default 1. */
  stands?: Float64Array;
  /** Its offspring are in proportion to this. Default 1. */
  weight?: Float64Array;
  traits: Columns;
  type?: Float64Array;
}

export function candidatesOf(
  { data: own, trigger }: Model,
  data: McmcData,
  central: Values,
): Candidates {
  const { events, isVarying } = own;
  const { coarse, regions, regionShapes, sampling } = data;
  const candidates: Candidates = {
    t: events.t,
    density: isVarying ? events.density : undefined,
    weight: trigger.sources(central).weight,
    traits: trigger.columns,
    type: events.type,
  };
  if (coarse?.kind !== 'regions' || !regions || !regionShapes) {
    return Object.assign(candidates, { x: events.x, y: events.y });
  }
  const lacksDensities = isVarying && regionShapes.some(({ density }) => !density);
  const areAlike = !trigger.hasWeights && !events.type && !events.imported;
  if (sampling?.counts && areAlike && !lacksDensities) {
    return countsByDay(sampling as Required<Sampling>, regionShapes, isVarying);
  }
  const indices = indicesOf(regions.keys, regionShapes);
  return Object.assign(candidates, { regionOf: (i: number) => indices[regions.ofEvent[i]] });
}

function countsByDay(
  { share, counts }: Required<Sampling>,
  shapes: RegionShape[],
  isVarying: boolean,
): Candidates {
  const { first, last, day, count, keys } = counts;
  const indices = indicesOf(keys, shapes);
  const columns: number[][] = [[], [], []];
  count.forEach((events, row) => {
    const region = indices[counts.region[row]];
    if (events === 0 || region < 0) return;
    const days = Math.round((last[row] - first[row]) / day) + 1;
    for (let k = 0; k < days; k++) {
      columns[0].push(first[row] + k * day);
      columns[1].push(region);
      columns[2].push((share * events) / days);
    }
  });
  const unsorted = columns.map((column) => new Float64Array(column));
  const order = timeOrder(unsorted[0]);
  const [t, region, stands] = order ? unsorted.map((column) => reorder(column, order)) : unsorted;
  const density = isVarying ? region.map((index) => shapes[index].density!) : undefined;
  return { t, regionOf: (i) => region[i], density, stands, weight: stands, traits: {} };
}

/** Each region's events from a time on, if the file's counts were sampled. */
export function unsampledCounts({ sampling, regionShapes }: McmcData, from: number) {
  if (!sampling?.counts || !regionShapes) return undefined;
  const { last, count, region, keys } = sampling.counts;
  const indices = indicesOf(keys, regionShapes);
  const totals = regionShapes.map(() => 0);
  count.forEach((events, row) => {
    const index = indices[region[row]];
    if (index >= 0 && last[row] >= from) totals[index] += events;
  });
  return totals;
}

function indicesOf(keys: string[], shapes: RegionShape[]): number[] {
  const indexOfKey = new Map(shapes.map(({ key }, index) => [key, index]));
  return keys.map((key) => indexOfKey.get(key) ?? -1);
}
