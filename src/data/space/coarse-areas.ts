// The size of the region or cell that each coarse location stands for, and who shares it.
import {
  SHAPE_SIZE,
  type CellLocations,
  type CoarseLocations,
  type RegionLocations,
} from './coarse-locations.js';
import { firstAtPlace } from './same-place.js';

/** For each event: the area in which it lies, and how many of the events `among` lie there. */
export function coarseAreas(
  coarse: CoarseLocations,
  among = coarse,
): Record<'areas' | 'counts', Float64Array> {
  if (coarse.kind === 'regions') {
    const areas = regionAreas(coarse);
    const sizes = groupSizes((among as RegionLocations).regionOfEvent, areas.length);
    const regions = new Float64Array(coarse.regionOfEvent);
    return { areas: regions.map((r) => areas[r]), counts: regions.map((r) => sizes[r]) };
  }
  const own = coarse.cells.length / SHAPE_SIZE;
  const others = among === coarse ? new Float64Array(0) : (among as CellLocations).cells;
  const [x, y] = [0, 1].map((axis) =>
    new Float64Array(own + others.length / SHAPE_SIZE).map((_, i) =>
      i < own ? coarse.cells[SHAPE_SIZE * i + axis] : others[SHAPE_SIZE * (i - own) + axis],
    ),
  );
  const placeOf = firstAtPlace(x, y);
  const sizes = groupSizes(among === coarse ? placeOf : placeOf.subarray(own), x.length);
  const each = new Float64Array(own);
  return {
    areas: each.map((_, i) => parallelogramArea(coarse.cells, i)),
    counts: each.map((_, i) => sizes[placeOf[i]]),
  };
}

/** Each region that has events: their number, and the centre of its largest triangle. */
export function tallyRegions({ regionOfEvent, firstTriangle, triangles }: RegionLocations) {
  const counts = groupSizes(regionOfEvent, firstTriangle.length - 1);
  const occupied = [...counts.keys()].filter((region) => counts[region] > 0);
  return occupied.map((region) => {
    let largest = firstTriangle[region];
    for (let k = largest + 1; k < firstTriangle[region + 1]; k++) {
      if (parallelogramArea(triangles, k) > parallelogramArea(triangles, largest)) largest = k;
    }
    const [x, y, x1, y1, x2, y2] = triangles.subarray(SHAPE_SIZE * largest);
    return { count: counts[region], x: x + (x1 + x2) / 3, y: y + (y1 + y2) / 3 };
  });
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

/** Those of the events from `begin` up to `end`, without a copy. */
export function sliceCoarse(coarse: CoarseLocations, begin: number, end?: number): CoarseLocations {
  if (coarse.kind === 'regions') {
    return { ...coarse, regionOfEvent: coarse.regionOfEvent.subarray(begin, end) };
  }
  return {
    kind: 'cells',
    cells: coarse.cells.subarray(SHAPE_SIZE * begin, end && SHAPE_SIZE * end),
  };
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
  return sizes;
}
