// The size of the region or cell that each coarse location stands for, and who shares it.
import { SHAPE_SIZE, type CoarseLocations, type RegionLocations } from './coarse-locations.js';
import { firstAtPlace } from './same-place.js';

/** For each event: the area in which it lies, and the events there, itself included. */
export function coarseAreas(coarse: CoarseLocations): Record<'areas' | 'counts', Float64Array> {
  if (coarse.kind === 'regions') {
    const areas = regionAreas(coarse);
    const { regionOfEvent } = coarse;
    return {
      areas: new Float64Array(regionOfEvent).map((region) => areas[region]),
      counts: groupSizes(regionOfEvent, areas.length),
    };
  }
  const { cells } = coarse;
  const each = new Float64Array(cells.length / SHAPE_SIZE);
  const [x, y] = [0, 1].map((axis) => each.map((_, i) => cells[SHAPE_SIZE * i + axis]));
  return {
    areas: each.map((_, i) => parallelogramArea(cells, i)),
    counts: groupSizes(firstAtPlace(x, y), each.length),
  };
}

/** The coarse locations of some of the events, in this order. */
export function pickCoarse(coarse: CoarseLocations, events: Uint32Array): CoarseLocations {
  if (coarse.kind === 'regions') {
    return { ...coarse, regionOfEvent: events.map((i) => coarse.regionOfEvent[i]) };
  }
  const cells = new Float64Array(SHAPE_SIZE * events.length);
  events.forEach((i, k) =>
    cells.set(coarse.cells.subarray(SHAPE_SIZE * i, SHAPE_SIZE * (i + 1)), SHAPE_SIZE * k),
  );
  return { kind: 'cells', cells };
}

function regionAreas({ firstTriangle, triangles }: RegionLocations): Float64Array {
  const areas = new Float64Array(firstTriangle.length - 1);
  for (let region = 0; region < areas.length; region++) {
    for (let k = firstTriangle[region]; k < firstTriangle[region + 1]; k++) {
      areas[region] += parallelogramArea(triangles, k) / 2;
    }
  }
  return areas;
}

function parallelogramArea(shapes: Float64Array, index: number): number {
  const at = SHAPE_SIZE * index;
  return Math.abs(shapes[at + 2] * shapes[at + 5] - shapes[at + 3] * shapes[at + 4]);
}

function groupSizes(groupOf: Uint32Array, groups: number): Float64Array {
  const sizes = new Float64Array(groups);
  for (const group of groupOf) sizes[group]++;
  return new Float64Array(groupOf).map((group) => sizes[group]);
}
