// When the descendants of a case fall: in later periods, and within one period.
import { sum, type Rows } from '../../math/vectors.js';
import { shareFromLag } from '../../model/laws/delay.js';
import type { DelayLaw } from '../../model/laws/law.js';
import type { Values } from '../../model/parameters.js';
import { XI0 } from '../../model/trigger/productivity.js';
import type { Timing } from '../engine/query.js';
import { GENERATIONS, tabulateDelay } from './delays.js';
import { Descendants } from './descendants.js';
import { asShares, throughTable } from './tables.js';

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
  /** With types, xi0 stands for the mean of their offspring. */
  private readonly values: Values;
  /** As `tabulateDelay` lays it out. */
  private readonly table: Float64Array;
  private readonly descendants: Descendants;
  /** By generation and period: the period's factor to that power. */
  private readonly powers: Float64Array[];

  /** A case's offspring are those of the matrix, times each period's `factors`. */
  constructor(
    private readonly law: DelayLaw,
    values: Values,
    private readonly periods: Periods,
    private readonly offspring: Rows,
    factors: Float64Array,
  ) {
    const delay = law.at(values);
    const count = factors.length;
    let lags = 1;
    while (lags < count && shareFromLag(delay, lags + 1, periods.length) > NEGLIGIBLE_TAIL) lags++;
    this.lagCount = lags;
    this.values = { ...values, xi0: sum(offspring.flat()) / offspring.length };
    const table = (this.table = this.tableAt(this.values));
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
    const { table, law, descendants } = this;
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
    const { xi0: byLogMean, ...byLaw } = throughTable(
      (own) => this.tableAt(own),
      [...law.parameters, XI0],
      this.values,
      byEntry,
    );
    const shares = asShares(Float64Array.from(this.offspring.flat()));
    const byLogOffspring = descendants
      .pullBack(byCount)
      .map((slope, pair) => slope + byLogMean * shares[pair]);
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

  private tableAt(values: Values): Float64Array {
    return tabulateDelay(this.law.at(values), this.periods.length, this.lagCount, values.xi0);
  }
}

function powersOf(factors: Float64Array): Float64Array[] {
  const { length } = factors;
  const all = new Float64Array(GENERATIONS * length).fill(1, 0, length);
  for (let k = length; k < all.length; k++) all[k] = all[k - length] * factors[k % length];
  return Array.from({ length: GENERATIONS }, (_, k) => all.subarray(k * length, (k + 1) * length));
}
