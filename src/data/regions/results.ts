// What a dataset tells of its regions.
import { plainName } from '../cells/columns.js';
import type { EventRegions, RegionShape } from '../events/dataset.js';
import type { ObservedRegions } from '../space/space.js';
import type { RegionList } from './region-list.js';

function regionNames({ descriptions, keys }: RegionList, regions: number[]) {
  for (const { table, rowsOfRegions } of descriptions) {
    const plain = table.columns.map(plainName);
    const column = [/^name$/, /(^|_)name/]
      .map((name) => plain.findIndex((text) => name.test(text)))
      .find((i) => i >= 0);
    if (column === undefined) continue;
    return regions.map((r) => table.rows[rowsOfRegions[r][0]]?.cells[column].trim() || keys[r]);
  }
  return undefined;
}

/** Lists only the regions that have events, given each event's index into the whole list. */
export function regionsOfEvents(
  list: RegionList,
  regionOf: Uint32Array,
  densities?: Float64Array,
): EventRegions {
  const used = [...new Set(regionOf)].sort((a, b) => a - b);
  const position = new Uint32Array(list.keys.length);
  used.forEach((r, i) => (position[r] = i));
  const keys = used.map((r) => list.keys[r]);
  const names = regionNames(list, used);
  return {
    keys,
    ...(names && { names }),
    ...(densities && { density: Float64Array.from(used, (r) => densities[r]) }),
    ofEvent: regionOf.map((r) => position[r]),
  };
}

export function regionShapesOf(
  list: RegionList,
  { indices, areaOf, polygonsOf }: ObservedRegions,
  densities?: Float64Array,
): RegionShape[] {
  const names = regionNames(list, indices);
  return indices.map((r, i) => {
    const key = list.keys[r];
    const shape: RegionShape = {
      key,
      name: names?.[i] ?? key,
      polygons: polygonsOf(r),
      area: areaOf(r),
    };
    if (densities && densities[r] >= 0) shape.density = densities[r];
    return shape;
  });
}
