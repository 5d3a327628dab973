// Which region holds a point, for millions of points.
import type { Boundary, Box } from '../events/events.js';
import { boxOfRings } from './rings.js';
import { SideIndex } from './side-index.js';

const CELLS_PER_POLYGON = 16;

interface Part {
  region: number;
  sides: SideIndex;
}

/** A grid whose cells list the polygons that may reach into them. */
export class RegionIndex {
  readonly box: Box;
  private readonly parts: Part[][];
  private readonly cells: Part[][];
  private readonly cellsAcross: number;

  /** Takes the polygons of each region. */
  constructor(regions: Boundary[][]) {
    this.parts = regions.map((polygons, region) =>
      polygons.map((polygon) => ({ region, sides: new SideIndex(polygon) })),
    );
    const parts = this.parts.flat();
    this.box = boxOfRings(regions.flat(2));
    this.cellsAcross = Math.ceil(Math.sqrt(CELLS_PER_POLYGON * parts.length)) || 1;
    this.cells = Array.from({ length: this.cellsAcross ** 2 }, () => []);
    for (const part of parts) this.forEachCell(part.sides.box, (cell) => cell.push(part));
  }

  /** The region that holds a point, or -1. */
  regionAt(x: number, y: number): number {
    const cell = this.cells[this.cellAlong(1, y) * this.cellsAcross + this.cellAlong(0, x)];
    for (const { region, sides } of cell) if (sides.windingAt(x, y) > 0) return region;
    return -1;
  }

  /** The region whose border is nearest, or -1 if none is within reach. */
  nearestRegion(x: number, y: number, reach: number): number {
    let [nearest, least] = [-1, Infinity];
    this.forEachCell([x - reach, y - reach, x + reach, y + reach], (cell) => {
      for (const { region, sides } of cell) {
        const distance = sides.distanceTo(x, y, Math.min(reach, least));
        if (distance < least) [nearest, least] = [region, distance];
      }
    });
    return nearest;
  }

  /** Whether a point is in this region, or within reach of it. */
  holds(region: number, x: number, y: number, reach: number): boolean {
    return this.parts[region].some(({ sides }) => sides.holds(x, y, reach));
  }

  private cellAlong(axis: number, value: number): number {
    const { box, cellsAcross } = this;
    const cell = Math.floor((cellsAcross * (value - box[axis])) / (box[axis + 2] - box[axis])) || 0;
    return Math.max(0, Math.min(cellsAcross - 1, cell));
  }

  private forEachCell([x0, y0, x1, y1]: Box, visit: (cell: Part[]) => void): void {
    for (let row = this.cellAlong(1, y0); row <= this.cellAlong(1, y1); row++) {
      for (let column = this.cellAlong(0, x0); column <= this.cellAlong(0, x1); column++) {
        visit(this.cells[row * this.cellsAcross + column]);
      }
    }
  }
}

/** Gives the index of the shape that holds a point in model coordinates, or -1 if none does. */
export function regionLocator(
  shapes: readonly { polygons: Boundary[] }[],
): (x: number, y: number) => number {
  const index = new RegionIndex(shapes.map(({ polygons }) => polygons));
  return (x, y) => index.regionAt(x, y);
}

/** Tells whether a point is within a boundary. One on the line itself may fall either way. */
export function isInside(boundary: Boundary): (x: number, y: number) => boolean {
  const sides = new SideIndex(boundary);
  return (x, y) => sides.windingAt(x, y) > 0;
}
