// When the descendants of a case fall: in later periods, and within one period.
import { type Rows, type Vector } from '../../math/vectors.js';
import { shareFromLag } from '../../model/laws/delay.js';
import type { DelayLaw } from '../../model/laws/law.js';
import type { Values } from '../../model/parameters.js';
import type { Timing } from '../engine/query.js';
import { GENERATIONS, tabulateDelay } from './delays.js';
import { Descendants } from './descendants.js';
import { slopeThrough, throughTable } from './tables.js';

/** The share of the offspring that the last lag may leave out. */
const NEGLIGIBLE_TAIL = 1e-10;

export interface Periods {
  /** The mean length. */
  length: number;
  /** By period: its own length over that. */
  stretch: Float64Array;
  /** The generations within a period that move between regions. Later ones stay where they are. */
  steps: number;
}

export class Generations {
  readonly timing: Timing;
  private readonly lagCount: number;
  /** By type: the offspring of its own type. */
  private readonly own: Vector;
  /** As `tabulateDelay` lays it out. */
  private readonly table: Float64Array;
  private readonly descendants: Descendants;
  /** By generation and period: the period's factor to that power. */
  private readonly powers: Float64Array[];

  /** A case's offspring are those of the matrix, times each period's `factors`. */
  constructor(
    private readonly law: DelayLaw,
    private readonly values: Values,
    private readonly periods: Periods,
    offspring: Rows,
    factors: Float64Array,
  ) {
    const delay = law.at(values);
    const count = factors.length;
    let lags = 1;
    while (lags < count && shareFromLag(delay, lags + 1, periods.length) > NEGLIGIBLE_TAIL) lags++;
    this.lagCount = lags;
    this.own = offspring.map((row, type) => row[type]);
    const table = (this.table = this.tableAt(values));
    this.descendants = new Descendants(offspring, GENERATIONS);
    this.powers = powersOf(factors);
    const size = (periods.steps + 1) * offspring.length ** 2 * count;
    const [fresh, carried] = [new Float64Array(size), new Float64Array(size)];
    const { stretch } = periods;
    this.forEachTerm((generation, pair, start) => {
      const powers = this.powers[generation];
      const born = this.descendants.counts[generation][pair];
      const [ofFresh, ofCarried] = [
        born * table[generation],
        born * table[GENERATIONS + generation],
      ];
      for (let period = 0; period < count; period++) {
        fresh[start + period] += ofFresh * powers[period];
        carried[start + period] += ofCarried * powers[period] * stretch[period];
      }
    });
    this.timing = { lags: table.subarray(2 * GENERATIONS), fresh, carried };
  }

  /** To the slopes by the law's parameters, and by the logarithms of the offspring and the factors. */
  pullBack({ lags, fresh, carried }: Timing) {
    const { table, law, values, own, descendants } = this;
    const { stretch } = this.periods;
    const byEntry = new Float64Array(table.length);
    const byLogFactor = new Float64Array(stretch.length);
    const byCount = descendants.counts.map((counts) => counts.map(() => 0));
    byEntry.set(lags, 2 * GENERATIONS);
    this.forEachTerm((generation, pair, start) => {
      const powers = this.powers[generation];
      const born = descendants.counts[generation][pair];
      const [ofFresh, ofCarried] = [table[generation], table[GENERATIONS + generation]];
      let [allFresh, allCarried] = [0, 0];
      for (let period = 0; period < powers.length; period++) {
        const byFresh = powers[period] * fresh[start + period];
        const byCarried = powers[period] * carried[start + period] * stretch[period];
        allFresh += byFresh;
        allCarried += byCarried;
        byLogFactor[period] += generation * born * (byFresh * ofFresh + byCarried * ofCarried);
      }
      byEntry[generation] += born * allFresh;
      byEntry[GENERATIONS + generation] += born * allCarried;
      byCount[generation][pair] = allFresh * ofFresh + allCarried * ofCarried;
    });
    const byLaw = throughTable((at) => this.tableAt(at), law.parameters, values, byEntry);
    const byLogOffspring = descendants.pullBack(byCount);
    own.forEach((count, type) => {
      const moved = (move: number) => this.tableAt(values, own.with(type, count * Math.exp(move)));
      byLogOffspring[type * (own.length + 1)] += slopeThrough(moved, byEntry);
    });
    return { byLaw, byLogOffspring, byLogFactor };
  }

  /** For each generation and pair of types: where its periods start in `fresh` and `carried`. */
  private forEachTerm(visit: (generation: number, pair: number, start: number) => void): void {
    const { steps, stretch } = this.periods;
    const pairs = this.descendants.counts[0].length;
    for (let generation = 0; generation < GENERATIONS; generation++) {
      for (let pair = 0; pair < pairs; pair++) {
        visit(generation, pair, (Math.min(generation, steps) * pairs + pair) * stretch.length);
      }
    }
  }

  private tableAt(values: Values, own = this.own): Float64Array {
    return tabulateDelay(this.law.at(values), this.periods.length, this.lagCount, own);
  }
}

function powersOf(factors: Float64Array): Float64Array[] {
  const { length } = factors;
  const all = new Float64Array(GENERATIONS * length).fill(1, 0, length);
  for (let k = length; k < all.length; k++) all[k] = all[k - length] * factors[k % length];
  return Array.from({ length: GENERATIONS }, (_, k) => all.subarray(k * length, (k + 1) * length));
}
