// A k-d tree of possible sources. It splits first on what makes their kernels differ, and then in
// space or time, so that the best case of a node is not far above that of its best source.

/** A source is five numbers. Its height is the log of its kernel's peak, up to a constant. */
export const SOURCE = { x: 0, y: 1, t: 2, height: 3, density: 4, size: 5 } as const;
/** A node is its box in space and time, and its sources' greatest height and least density. */
export const NODE = {
  left: 0,
  right: 1,
  bottom: 2,
  top: 3,
  earliest: 4,
  latest: 5,
  height: 6,
  density: 7,
  size: 8,
} as const;

/** The log of a kernel that falls with density · distance², and as the lag leaves its mode. */
export interface LogKernel {
  mode: number;
  at(lag: number, square: number): number;
}

const LEAF_SIZE = 16;
/** Sources whose heights, or log densities, differ by more than this are kept apart. */
const MOST_SPREAD = 3;

/** Node 1 is the root. Siblings are an even node and the next, so `node ^ 1` is the other one. */
export class SourceTree {
  /** The event at each slot of `sources`. */
  readonly eventAt: Uint32Array;
  readonly leafOfSlot: Uint32Array;
  nodes: Float64Array;
  readonly parent: number[] = [0, 0];
  /** Zero for a leaf. */
  readonly firstChild: number[] = [0, 0];
  /** A node's slots. */
  readonly begin: number[] = [0, 0];
  readonly end: number[];

  /** It reorders the sources in place. */
  constructor(
    readonly sources: Float64Array,
    private readonly kernel: LogKernel,
  ) {
    const n = sources.length / SOURCE.size;
    this.eventAt = new Uint32Array(n);
    for (let i = 0; i < n; i++) this.eventAt[i] = i;
    this.leafOfSlot = new Uint32Array(n);
    this.nodes = new Float64Array(NODE.size * (2 + Math.ceil((4 * n) / LEAF_SIZE)));
    this.end = [0, n];
    const pending = [1];
    while (pending.length > 0) {
      const child = this.grow(pending.pop()!);
      if (child > 0) pending.push(child + 1, child);
    }
  }

  /** Measures a node, and splits it unless it is small. Returns its first child. */
  private grow(node: number): number {
    const [begin, end] = [this.begin[node], this.end[node]];
    const { axis, limit } = this.measure(node);
    if (end - begin <= LEAF_SIZE) {
      this.leafOfSlot.fill(node, begin, end);
      return 0;
    }
    let middle = this.partition(begin, end, axis, limit);
    // Sources that are all alike are cut in half.
    if (middle === begin || middle === end) middle = (begin + end) >>> 1;
    const child = (this.firstChild[node] = this.parent.length);
    this.parent.push(node, node);
    this.firstChild.push(0, 0);
    this.begin.push(begin, middle);
    this.end.push(middle, end);
    if (NODE.size * this.parent.length > this.nodes.length) {
      const larger = new Float64Array(2 * this.nodes.length);
      larger.set(this.nodes);
      this.nodes = larger;
    }
    return child;
  }

  /** Writes the node's numbers, and chooses where to split it. */
  private measure(node: number): { axis: number; limit: number } {
    const { sources, nodes } = this;
    const at = NODE.size * node;
    let [left, bottom, earliest, lowest, sparsest] = [
      Infinity,
      Infinity,
      Infinity,
      Infinity,
      Infinity,
    ];
    let [right, top, latest, highest, densest] = [-Infinity, -Infinity, -Infinity, -Infinity, 0];
    const stop = SOURCE.size * this.end[node];
    for (let k = SOURCE.size * this.begin[node]; k < stop; k += SOURCE.size) {
      const x = sources[k + SOURCE.x];
      const y = sources[k + SOURCE.y];
      const t = sources[k + SOURCE.t];
      const height = sources[k + SOURCE.height];
      const density = sources[k + SOURCE.density];
      if (x < left) left = x;
      if (x > right) right = x;
      if (y < bottom) bottom = y;
      if (y > top) top = y;
      if (t < earliest) earliest = t;
      if (t > latest) latest = t;
      if (height < lowest) lowest = height;
      if (height > highest) highest = height;
      if (density < sparsest) sparsest = density;
      if (density > densest) densest = density;
    }
    nodes.set([left, right, bottom, top, earliest, latest, highest, sparsest], at);
    if (highest - lowest > MOST_SPREAD)
      return { axis: SOURCE.height, limit: (lowest + highest) / 2 };
    if (Math.log(densest / sparsest) > MOST_SPREAD) {
      return { axis: SOURCE.density, limit: Math.sqrt(sparsest * densest) };
    }
    // The side along which the kernel falls the most.
    const side = Math.max(right - left, top - bottom);
    const { mode } = this.kernel;
    if (this.kernel.at(mode + latest - earliest, 0) < this.kernel.at(mode, sparsest * side ** 2)) {
      return { axis: SOURCE.t, limit: (earliest + latest) / 2 };
    }
    if (right - left === side) return { axis: SOURCE.x, limit: (left + right) / 2 };
    return { axis: SOURCE.y, limit: (bottom + top) / 2 };
  }

  /** Puts the sources below the limit first, and returns the slot at which the others begin. */
  private partition(begin: number, end: number, axis: number, limit: number): number {
    const { sources, eventAt } = this;
    let low = begin;
    let high = end - 1;
    for (;;) {
      while (low <= high && sources[SOURCE.size * low + axis] < limit) low++;
      while (low <= high && !(sources[SOURCE.size * high + axis] < limit)) high--;
      if (low > high) return low;
      for (let k = 0; k < SOURCE.size; k++) {
        const value = sources[SOURCE.size * low + k];
        sources[SOURCE.size * low + k] = sources[SOURCE.size * high + k];
        sources[SOURCE.size * high + k] = value;
      }
      const event = eventAt[low];
      eventAt[low] = eventAt[high];
      eventAt[high] = event;
    }
  }
}
