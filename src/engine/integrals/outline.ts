// A boundary as each event sees it. By Green's theorem, the share of a round kernel that lies
// inside is the mean over directions of F(r), the share within the distance r of the boundary in
// that direction, with a sign for whether the boundary is left or entered there. F is smooth in
// log r, so the directions are gathered on a grid of log r once, and then serve any kernel.
import type { Boundary, Events } from '../../data/events/events.js';

/** The share inside is `beyond` + Σ weight_k · F(exp(GRID_STEP · (first + k))). */
export interface View {
  /** The directions in which the boundary is out of reach, where F is 1. */
  beyond: number;
  first: number;
  weights: Float64Array;
}

export const GRID_STEP = 0.1;
/** Lagrange's polynomial through this many nodes gives a Gaussian's F to about 1e-7. */
const STENCIL = 8;
const STENCIL_SCALES = [-5040, 720, -240, 144, -144, 240, -720, 5040].map((value) => 1 / value);
/** Gauss and Legendre's rule with three points on (0, 1), and the longest panel that it gets. */
const RULE = [-1, 0, 1].map((side) => ({
  at: (1 + side * Math.sqrt(0.6)) / 2,
  weight: side === 0 ? 4 / 9 : 5 / 18,
}));
const LONGEST_PANEL = 0.25;
/** A side that points at the event to within this angle has no width. */
const LEAST_ANGLE = 1e-12;
const NO_WEIGHTS = new Float64Array(0);

/** A run of a ring's sides, from corner `from` to corner `to`, in a box. */
interface SideRun {
  ring: Float64Array;
  from: number;
  to: number;
  box: readonly [left: number, bottom: number, right: number, top: number];
  halves?: readonly [SideRun, SideRun];
}

export function viewsOf(
  { x, y }: Pick<Events, 'x' | 'y'>,
  boundary: Boundary,
  reach: number,
): View[] {
  const runs = boundary.map((ring) => runOf(ring, 0, ring.length / 2));
  const gatherer = new Gatherer();
  return Array.from(x, (east, i) => {
    for (const run of runs) gatherer.addRun(run, east, y[i], reach);
    return gatherer.take();
  });
}

function cornerOf(ring: Float64Array, index: number): [number, number] {
  const at = (2 * index) % ring.length;
  return [ring[at], ring[at + 1]];
}

function runOf(ring: Float64Array, from: number, to: number): SideRun {
  const middle = Math.floor((from + to) / 2);
  const halves =
    to - from > 1 ? ([runOf(ring, from, middle), runOf(ring, middle, to)] as const) : undefined;
  const [a, b] = halves
    ? halves.map(({ box }) => box)
    : [from, to].map((index) => [...cornerOf(ring, index), ...cornerOf(ring, index)]);
  const [left, bottom] = [Math.min(a[0], b[0]), Math.min(a[1], b[1])];
  const [right, top] = [Math.max(a[2], b[2]), Math.max(a[3], b[3])];
  return { ring, from, to, box: [left, bottom, right, top], halves };
}

/** Collects one event's view. */
class Gatherer {
  /** Its middle stands for a distance of 1, and it spans all that doubles can hold. */
  private readonly grid = new Float64Array(2 ** 14);
  private readonly products = new Float64Array(STENCIL);
  private first = Infinity;
  private end = 0;
  private beyond = 0;

  addRun({ ring, from, to, box, halves }: SideRun, x: number, y: number, reach: number): void {
    const east = Math.max(0, box[0] - x, x - box[2]);
    const north = Math.max(0, box[1] - y, y - box[3]);
    const isFar = east * east + north * north > reach * reach;
    if (halves && !isFar) {
      this.addRun(halves[0], x, y, reach);
      this.addRun(halves[1], x, y, reach);
      return;
    }
    const last = (2 * to) % ring.length;
    const ax = ring[2 * from] - x;
    const ay = ring[2 * from + 1] - y;
    const bx = ring[last] - x;
    const by = ring[last + 1] - y;
    // From outside its box, a run fills the same angle as its chord.
    if (isFar) this.beyond += Math.atan2(ax * by - ay * bx, ax * bx + ay * by) / (2 * Math.PI);
    else this.addSide(ax, ay, bx, by);
  }

  take(): View {
    const { grid, first, end, beyond } = this;
    const weights = end > 0 ? grid.slice(first, end) : NO_WEIGHTS;
    grid.fill(0, first, end);
    [this.first, this.end, this.beyond] = [Infinity, 0, 0];
    return { beyond, first: end > 0 ? first - grid.length / 2 : 0, weights };
  }

  /** Along a side at the height h, let r = h · cosh v. The angle then grows by dv / cosh v. */
  private addSide(ax: number, ay: number, bx: number, by: number): void {
    const length = Math.sqrt((bx - ax) ** 2 + (by - ay) ** 2);
    const cross = ax * by - ay * bx;
    if (Math.abs(cross) <= LEAST_ANGLE * length * length) return;
    const height = Math.abs(cross) / length;
    const along = (ax * (bx - ax) + ay * (by - ay)) / length;
    const start = Math.asinh(along / height);
    const span = Math.asinh((along + length) / height) - start;
    const panels = Math.ceil(span / LONGEST_PANEL);
    const turn = (Math.sign(cross) * span) / (2 * Math.PI * panels);
    for (let panel = 0; panel < panels; panel++) {
      for (const { at, weight } of RULE) {
        const stretch = Math.cosh(start + ((panel + at) * span) / panels);
        this.addDirection(Math.log(height * stretch), (turn * weight) / stretch);
      }
    }
  }

  private addDirection(logDistance: number, share: number): void {
    const { grid, products } = this;
    const position = logDistance / GRID_STEP + grid.length / 2;
    const first = Math.floor(position) + 1 - STENCIL / 2;
    const offset = position - first;
    // Each node's Lagrange weight is the product of the offsets from the nodes below and above it.
    for (let k = 0, below = share; k < STENCIL; below *= offset - k++) products[k] = below;
    for (let k = STENCIL - 1, above = 1; k >= 0; above *= offset - k--) {
      grid[first + k] += products[k] * above * STENCIL_SCALES[k];
    }
    this.first = Math.min(this.first, first);
    this.end = Math.max(this.end, first + STENCIL);
  }
}
