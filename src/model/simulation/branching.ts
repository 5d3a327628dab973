// Exact simulation by branching, for made-up outbreaks and for forecasts. The caller adds the first
// events, and `branch` draws all that follows from them.
import type { Random } from '../../math/random.js';
import { drawPoisson } from '../../math/variates.js';
import { sum, type Rows } from '../../math/vectors.js';
import { drawWithin, shareWithin, type Delay } from '../laws/delay.js';
import type { Values } from '../parameters.js';
import { factorAt, greatestFactorFrom, type Course } from '../../engine/integrals/course.js';
import type { DistanceLaw } from '../laws/distance.js';
import { ALPHA } from '../trigger/productivity.js';

/** The columns in which log productivity is linear: marks, and a magnitude less its threshold. */
export interface Traits {
  /** Those of their coefficients. */
  names: readonly string[];
  draw(random: Random): readonly number[];
}

export interface BranchingProcess {
  values: Values;
  delays: Delay;
  distance: DistanceLaw;
  /** Only the offspring born by this time are drawn. */
  end: number;
  /** R(t). Default: 1 throughout. */
  course?: Course;
  traits: Traits;
  /** With types: the offspring of each pair, in place of xi0. A row is for a type of source. */
  matrix?: Rows;
  /** Present if the density at a source shortens its lengthscale. */
  densityAt?(x: number, y: number): number;
  /** Present if offspring that fall elsewhere are never seen, and have none of their own. */
  holds?(x: number, y: number): boolean;
  /** Whether such an offspring gets another place instead. */
  keepsAll?: boolean;
}

export interface ParentEvent {
  x: number;
  y: number;
  lengthscale: number;
  /** What its offspring name as their parent. */
  index: number;
  type?: number;
}

/** A source that lies outside may never place an offspring inside. */
export const MOST_TRIES = 100;
/** R(t) would have to explode for so many to be turned down. */
const MOST_PROPOSALS_PER_EVENT = 100;

/** An outbreak has passed its limit of events. */
export class Explosion extends Error {}

/** Events in the order of their drawing, in which a parent precedes its offspring. */
export class Outbreak {
  readonly t: number[] = [];
  readonly x: number[] = [];
  readonly y: number[] = [];
  readonly parent: number[] = [];
  /** Empty without types. */
  readonly type: number[] = [];
  /** A column for each of the traits' names. */
  readonly traits: number[][];
  private proposals = 0;

  constructor(
    private readonly process: BranchingProcess,
    private readonly random: Random,
    private readonly mostEvents: number,
  ) {
    this.traits = process.traits.names.map(() => []);
  }

  checkRoomFor(count: number): void {
    if (!(this.t.length + count <= this.mostEvents)) throw new Explosion();
  }

  add(t: number, x: number, y: number, type = 0, parent = -1): void {
    this.checkRoomFor(1);
    this.t.push(t);
    this.x.push(x);
    this.y.push(y);
    this.parent.push(parent);
    if (this.process.matrix) this.type.push(type);
    if (this.traits.length === 0) return;
    this.process.traits.draw(this.random).forEach((value, k) => this.traits[k].push(value));
  }

  /**
   * Offspring are proposed as if R stood at `bound` throughout, and each is kept with the chance
   * R(time) / bound.
   */
  propose(source: ParentEvent, time: number, bound: number): void {
    const { process, random } = this;
    if (++this.proposals > MOST_PROPOSALS_PER_EVENT * this.mostEvents) throw new Explosion();
    if (process.course && random.uniform() * bound >= factorAt(process.course, time)) return;
    for (let tries = process.keepsAll ? MOST_TRIES : 1; tries > 0; tries--) {
      const [east, north] = process.distance.drawOffset(process.values, random);
      const x = source.x + source.lengthscale * east;
      const y = source.y + source.lengthscale * north;
      if (process.holds?.(x, y) ?? true)
        return this.add(time, x, y, this.drawType(source), source.index);
    }
  }

  /** Draws the offspring of every event, and theirs in turn. */
  branch(): void {
    const { process, random, t, x, y } = this;
    const { values, delays, end, course } = process;
    const excesses = this.traits[process.traits.names.indexOf(ALPHA.name)];
    for (let i = 0; i < t.length; i++) {
      const left = end - t[i];
      const bound = course ? greatestFactorFrom(course, t[i]) : 1;
      const count = drawPoisson(random, this.productivityOf(i) * bound * shareWithin(delays, left));
      if (count === 0) continue;
      if (!course && !process.holds) this.checkRoomFor(count);
      const lengthscale = lengthscaleOf(values, process.densityAt?.(x[i], y[i]), excesses?.[i]);
      const source = { x: x[i], y: y[i], lengthscale, index: i, type: this.type[i] };
      for (let k = 0; k < count; k++) {
        this.propose(source, Math.min(end, t[i] + drawWithin(delays, left, random)), bound);
      }
    }
  }

  private productivityOf(event: number): number {
    const { values, traits } = this.process;
    let log = 0;
    for (let k = 0; k < this.traits.length; k++) {
      log += values[traits.names[k]] * this.traits[k][event];
    }
    return baseOffspring(this.process, this.type[event]) * Math.exp(log);
  }

  private drawType({ type }: ParentEvent): number {
    const row = this.process.matrix?.[type!];
    if (!row) return 0;
    let left = sum(row) * this.random.uniform();
    const drawn = row.findIndex((offspring) => (left -= offspring) < 0);
    return drawn < 0 ? row.findLastIndex(Boolean) : drawn;
  }
}

/** Of an event of this type, if there are types, and whose traits are zero. */
export function baseOffspring(
  { values, matrix }: Pick<BranchingProcess, 'values' | 'matrix'>,
  type = 0,
): number {
  return matrix ? sum(matrix[type]) : values.xi0;
}

/** `excess` is the source's magnitude less the threshold. */
export function lengthscaleOf({ sigma_x, gamma = 0 }: Values, density = 1, excess = 0): number {
  return (sigma_x / Math.sqrt(density)) * Math.exp((gamma * excess) / 2);
}
