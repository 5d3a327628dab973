/**
 * A rate for each of n items, with O(log n) updates and draws. Every node is the sum of its two
 * children, worked out afresh at each update, so rounding errors never build up.
 */
export class RateTree {
  /** Node k has the children 2k and 2k + 1. The items are the nodes from `firstLeaf` on. */
  private readonly sums: Float64Array;
  private readonly firstLeaf: number;

  constructor(items: number) {
    this.firstLeaf = 2 ** Math.ceil(Math.log2(items));
    this.sums = new Float64Array(2 * this.firstLeaf);
  }

  total(): number {
    return this.sums[1];
  }

  set(item: number, rate: number): void {
    const { sums } = this;
    const leaf = this.firstLeaf + item;
    if (sums[leaf] === rate) return;
    sums[leaf] = rate;
    for (let node = leaf >> 1; node >= 1; node >>= 1) {
      sums[node] = sums[2 * node] + sums[2 * node + 1];
    }
  }

  /** Turns a uniform draw into an item, in proportion to its rate. The total must be above 0. */
  pick(uniform: number): number {
    const { sums } = this;
    let position = uniform * sums[1];
    let node = 1;
    while (node < this.firstLeaf) {
      node *= 2;
      // The second test keeps rounding from leading to an item without a rate.
      if (position >= sums[node] && sums[node + 1] > 0) position -= sums[node++];
    }
    return node - this.firstLeaf;
  }
}
