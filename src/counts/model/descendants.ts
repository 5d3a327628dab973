// How many descendants of each type a case has in each generation: the powers of the matrix of offspring.
import { diagonal, type Rows } from '../../math/vectors.js';

export class Descendants {
  /** By generation, and then row by row of the matrix. */
  readonly counts: number[][];

  constructor(
    private readonly offspring: Rows,
    generations: number,
  ) {
    this.counts = [diagonal(offspring.map(() => 1)).flat()];
    while (this.counts.length < generations) {
      const before = this.counts.at(-1)!;
      const next = before.map(() => 0);
      this.forEachLink((parents, children, each) => (next[children] += before[parents] * each));
      this.counts.push(next);
    }
  }

  /** From the slopes by the counts, which it uses up, to those by the logarithms of the offspring. */
  pullBack(byCount: number[][]): number[] {
    const slopes = this.counts[0].map(() => 0);
    for (let generation = byCount.length - 1; generation > 0; generation--) {
      this.forEachLink((parents, children, each, pair) => {
        const byParents = byCount[generation][children] * each;
        byCount[generation - 1][parents] += byParents;
        slopes[pair] += byParents * this.counts[generation - 1][parents];
      });
    }
    return slopes;
  }

  /** For each type of ancestor, parent and child: their places in a generation's counts, and the pair's own. */
  private forEachLink(
    visit: (parents: number, children: number, each: number, pair: number) => void,
  ) {
    const { offspring } = this;
    const types = offspring.length;
    for (let row = 0; row < types ** 2; row += types) {
      for (let parent = 0; parent < types; parent++) {
        for (let child = 0; child < types; child++) {
          visit(row + parent, row + child, offspring[parent][child], parent * types + child);
        }
      }
    }
  }
}
