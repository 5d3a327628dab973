// The sides of a boundary, sorted into horizontal strips, so that a point meets only a few of them.
import type { Boundary, Box } from '../events/events.js';
import { boxOfRings } from './rings.js';

/** Long sides enter many strips. There are as many strips as keep the mean to about this. */
const STRIPS_PER_SIDE = 4;

export class SideIndex {
  readonly box: Box;
  /** Four numbers for each side: x and y of its start, then of its end. */
  private readonly strips: number[][];
  private readonly stripsPerUnit: number;

  constructor(boundary: Boundary) {
    this.box = boxOfRings(boundary);
    const height = this.box[3] - this.box[1];
    let [sides, climb] = [0, 0];
    forEachSide(boundary, (_x0, y0, _x1, y1) => {
      sides++;
      climb += Math.abs(y1 - y0);
    });
    const count = climb > 0 ? Math.ceil(((STRIPS_PER_SIDE - 1) * sides * height) / climb) : 1;
    this.stripsPerUnit = climb > 0 ? count / height : 0;
    this.strips = Array.from({ length: count }, () => []);
    forEachSide(boundary, (x0, y0, x1, y1) => {
      const last = this.stripAt(Math.max(y0, y1));
      for (let k = this.stripAt(Math.min(y0, y1)); k <= last; k++) {
        this.strips[k].push(x0, y0, x1, y1);
      }
    });
  }

  /** How often the boundary winds around a point: 1 inside, 0 outside, more where parts overlap. */
  windingAt(x: number, y: number): number {
    const { box } = this;
    if (!(x >= box[0] && x <= box[2] && y >= box[1] && y <= box[3])) return 0;
    const sides = this.strips[this.stripAt(y)];
    let winding = 0;
    for (let i = 0; i < sides.length; i += 4) {
      const startsBelow = sides[i + 1] <= y;
      if (startsBelow === sides[i + 3] <= y) continue;
      // From the lower end, so that two neighbours round their shared side alike.
      const low = startsBelow ? i : i + 2;
      const high = startsBelow ? i + 2 : i;
      const isOnRight =
        (sides[high] - sides[low]) * (y - sides[low + 1]) >
        (sides[high + 1] - sides[low + 1]) * (x - sides[low]);
      if (isOnRight) winding += startsBelow ? 1 : -1;
    }
    return winding;
  }

  /** The distance to the nearest side, or Infinity if none is within reach. */
  distanceTo(x: number, y: number, reach: number): number {
    const [x0, y0, x1, y1] = this.box;
    if (Math.max(x0 - x, x - x1, y0 - y, y - y1) > reach) return Infinity;
    let least = Infinity;
    for (let k = this.stripAt(y - reach); k <= this.stripAt(y + reach); k++) {
      const sides = this.strips[k];
      for (let i = 0; i < sides.length; i += 4) {
        const dx = sides[i + 2] - sides[i];
        const dy = sides[i + 3] - sides[i + 1];
        const px = x - sides[i];
        const py = y - sides[i + 1];
        const along = Math.max(0, Math.min(1, (px * dx + py * dy) / (dx * dx + dy * dy) || 0));
        least = Math.min(least, (px - along * dx) ** 2 + (py - along * dy) ** 2);
      }
    }
    return least <= reach ** 2 ? Math.sqrt(least) : Infinity;
  }

  /** Whether a point is inside, or within reach of a side. */
  holds(x: number, y: number, reach: number): boolean {
    return this.windingAt(x, y) > 0 || this.distanceTo(x, y, reach) <= reach;
  }

  private stripAt(y: number): number {
    const strip = Math.floor((y - this.box[1]) * this.stripsPerUnit) || 0;
    return Math.max(0, Math.min(this.strips.length - 1, strip));
  }
}

function forEachSide(
  boundary: Boundary,
  visit: (x0: number, y0: number, x1: number, y1: number) => void,
): void {
  for (const ring of boundary) {
    for (let i = 0; i < ring.length; i += 2) {
      const next = (i + 2) % ring.length;
      visit(ring[i], ring[i + 1], ring[next], ring[next + 1]);
    }
  }
}
