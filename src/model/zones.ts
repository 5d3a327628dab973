// The zones by which counts in space are reported: the map's regions, or else square cells.
import type { Dataset } from '../data/events/dataset.js';
import type { Boundary, Events } from '../data/events/events.js';
import { regionLocator } from '../data/space/locate.js';
import { extent } from '../math/statistics.js';

/** A `Boundary` that JSON can hold. */
export type PlainRings = number[][];

export interface RegionZones {
  kind: 'regions';
  keys: string[];
  names: string[];
  /** Each region's polygons, in model coordinates. */
  polygons: PlainRings[][];
}

/** They are numbered row by row from the south-west. */
export interface CellZones {
  kind: 'cells';
  left: number;
  bottom: number;
  /** The side of a cell. */
  cell: number;
  columns: number;
  rows: number;
}

export type Zones = RegionZones | CellZones;

export const toPlainRings = (rings: Boundary): PlainRings => rings.map((ring) => Array.from(ring));
export const toBoundary = (rings: PlainRings): Boundary =>
  rings.map((ring) => new Float64Array(ring));

/** Without a map, `cellsAcross` cells span the longer side of the box around the events. */
export function zonesOf(
  { events, regionShapes }: Pick<Dataset, 'events' | 'regionShapes'>,
  cellsAcross: number,
): Zones {
  if (!regionShapes) return cellsAround(events, cellsAcross);
  return {
    kind: 'regions',
    keys: regionShapes.map(({ key }) => key),
    names: regionShapes.map(({ name }) => name),
    polygons: regionShapes.map(({ polygons }) => polygons.map(toPlainRings)),
  };
}

export function cellsAround({ x, y }: Pick<Events, 'x' | 'y'>, cellsAcross: number): CellZones {
  const [[left, right], [bottom, top]] = [extent(x), extent(y)];
  const cell = Math.max(right - left, top - bottom) / cellsAcross || 1;
  const [columns, rows] = [right - left, top - bottom].map((side) =>
    Math.min(cellsAcross, Math.ceil(side / cell) || 1),
  );
  return { kind: 'cells', left, bottom, cell, columns, rows };
}

export function countZones(zones: Zones): number {
  return zones.kind === 'regions' ? zones.keys.length : zones.columns * zones.rows;
}

export function cellCentre(
  { left, bottom, cell, columns }: Omit<CellZones, 'kind' | 'rows'>,
  zone: number,
) {
  return {
    x: left + ((zone % columns) + 0.5) * cell,
    y: bottom + (Math.floor(zone / columns) + 0.5) * cell,
  };
}

/** It runs anticlockwise, and is shrunk about its centre by `scale`. */
export function cellRing(zones: CellZones, zone: number, scale = 1): Float64Array {
  const { x, y } = cellCentre(zones, zone);
  const half = (scale * zones.cell) / 2;
  const [west, east, south, north] = [x - half, x + half, y - half, y + half];
  return Float64Array.of(west, south, east, south, east, north, west, north);
}

/** Gives the index of the zone that holds a point in model coordinates, or -1 if none does. */
export function zoneLocator(zones: Zones): (x: number, y: number) => number {
  if (zones.kind === 'regions') {
    return regionLocator(zones.polygons.map((own) => ({ polygons: own.map(toBoundary) })));
  }
  const { left, bottom, cell, columns, rows } = zones;
  // The outermost events lie on the grid's far edges, give or take rounding.
  const indexOf = (position: number, count: number) =>
    position >= 0 && position <= count + 1e-9 ? Math.min(count - 1, Math.floor(position)) : -1;
  return (x, y) => {
    const column = indexOf((x - left) / cell, columns);
    const row = indexOf((y - bottom) / cell, rows);
    return column < 0 || row < 0 ? -1 : row * columns + column;
  };
}
