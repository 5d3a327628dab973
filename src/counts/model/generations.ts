// When the descendants of a case fall: in later periods, and within one period. A case is taken to
// be anywhere in its period with equal chance.
import { sum } from '../../math/vectors.js';
import { shareFromLag, type Delay } from '../../model/laws/delay.js';
import type { DelayLaw } from '../../model/laws/law.js';
import type { Values } from '../../model/parameters.js';
import type { Timing } from '../engine/query.js';
import { throughTable } from './tables.js';

/** Those followed within a period. With more, no count can tell the delay from zero. */
const GENERATIONS = 48;
/** The parts into which a period is cut to follow them. */
const SLICES = 8;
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
  /** The chances of `followWithin` for fresh cases, then for carried ones, and then the lags. */
  private readonly table: Float64Array;

  /** `reproduction` has the offspring of a case in each period. */
  constructor(
    private readonly law: DelayLaw,
    private readonly values: Values,
    private readonly periods: Periods,
    private readonly reproduction: Float64Array,
  ) {
    const delay = law.at(values);
    const count = reproduction.length;
    let lags = 1;
    while (lags < count && shareFromLag(delay, lags + 1, periods.length) > NEGLIGIBLE_TAIL) lags++;
    this.lagCount = lags;
    const table = (this.table = this.tableAt(values));
    const [fresh, carried] = [0, 0].map(() => new Float64Array((periods.steps + 1) * count));
    for (let period = 0; period < count; period++) {
      let power = 1;
      for (let generation = 0; generation < GENERATIONS; generation++) {
        const term = Math.min(generation, periods.steps) * count + period;
        fresh[term] += power * table[generation];
        carried[term] += power * table[GENERATIONS + generation] * periods.stretch[period];
        power *= reproduction[period];
      }
    }
    this.timing = { lags: table.subarray(2 * GENERATIONS), fresh, carried };
  }

  /** To the slopes by the law's parameters, and by the logarithm of each period's reproduction. */
  pullBack({ lags, fresh, carried }: Timing) {
    const { table, law, periods, reproduction } = this;
    const byEntry = new Float64Array(table.length);
    const byLogReproduction = new Float64Array(reproduction.length);
    byEntry.set(lags, 2 * GENERATIONS);
    for (let period = 0; period < reproduction.length; period++) {
      let power = 1;
      for (let generation = 0; generation < GENERATIONS; generation++) {
        const term = Math.min(generation, periods.steps) * reproduction.length + period;
        const byFresh = power * fresh[term];
        const byCarried = power * carried[term] * periods.stretch[period];
        byEntry[generation] += byFresh;
        byEntry[GENERATIONS + generation] += byCarried;
        byLogReproduction[period] +=
          generation * (byFresh * table[generation] + byCarried * table[GENERATIONS + generation]);
        power *= reproduction[period];
      }
    }
    const byLaw = throughTable((own) => this.tableAt(own), law.parameters, this.values, byEntry);
    return { byLaw, byLogReproduction };
  }

  private tableAt(values: Values): Float64Array {
    const delay = this.law.at(values);
    const { length } = this.periods;
    const table = new Float64Array(2 * GENERATIONS + this.lagCount);
    const fromSlice = sharesFromLags(delay, SLICES + 1, length / SLICES);
    const weights = differences(fromSlice);
    followWithin(weights, new Float64Array(SLICES).fill(1), table.subarray(0, GENERATIONS));
    // The offspring of earlier periods crowd at this one's start, and are its first generation.
    const arrivals = fromSlice.slice(1).map((share) => Math.max(1e-300, share));
    followWithin(weights, arrivals, table.subarray(GENERATIONS + 1, 2 * GENERATIONS));
    table.set(
      differences(sharesFromLags(delay, this.lagCount + 2, length)).subarray(1),
      2 * GENERATIONS,
    );
    return table;
  }
}

function sharesFromLags(delay: Delay, count: number, step: number): Float64Array {
  return new Float64Array(count).map((_, lag) => shareFromLag(delay, lag, step));
}

/** From `shareFromLag` to `stepWeight`, at half of the calls. */
function differences(shares: Float64Array): Float64Array {
  return shares.slice(1).map((later, lag) => Math.max(0, shares[lag] - later));
}

/**
 * Writes, for each k, the chance that k delays in a row end within the period. `mass` says in which
 * slices they start, and is used up.
 */
function followWithin(weights: Float64Array, mass: Float64Array, chances: Float64Array): void {
  const total = sum(mass);
  for (let generation = 0; generation < chances.length; generation++) {
    for (let to = SLICES - 1; to >= 0; to--) {
      chances[generation] += mass[to] / total;
      mass[to] *= weights[0];
      for (let from = 0; from < to; from++) mass[to] += mass[from] * weights[to - from];
    }
  }
}
