// A background whose level is free in each cell and in each period. At an event it is a given shape,
// times a factor for the cell, times a factor for the period.
import { reorder } from '../../data/events/events.js';
import { innerProduct } from '../../math/columns.js';
import { sum } from '../../math/vectors.js';

/** The cells or the periods. The shape expects a cell's mass times a period's mass of events. */
export interface Margin {
  ofEvent: Uint32Array;
  masses: Float64Array;
}

const MOST_SWEEPS = 20;
/** In the log-likelihood. */
const LEAST_GAIN = 0.01;
/** A factor that belongs at zero falls by this much in each sweep. */
const MOST_FALL = 5;
/** Cells and periods are nearly orthogonal, so regressing on each in turn soon settles. */
const REGRESSION_SWEEPS = 2;
/** Keeps a cell with hardly any background from absorbing anything. In squared events. */
const RIDGE = 0.01;

export class Panel {
  private readonly factors: Float64Array[];
  /** Each event's chance of being from the background, as last fitted. */
  private readonly chances: Float64Array;

  /** `events` are indices into the model's. The shape and the margins have an entry for each. */
  constructor(
    private readonly events: Uint32Array,
    private readonly shape: Float64Array,
    private readonly margins: readonly Margin[],
  ) {
    this.factors = margins.map(({ masses }) => masses.map(() => 1));
    this.chances = new Float64Array(events.length);
  }

  /** The background events that the factors expect. */
  get expected(): number {
    return this.totalOf(0) * this.totalOf(1);
  }

  /** The same events, with one factor for all. */
  pooled(): Panel {
    const ofEvent = new Uint32Array(this.events.length);
    const margins = this.margins.map(({ masses }) => ({
      ofEvent,
      masses: Float64Array.of(sum(masses)),
    }));
    return new Panel(this.events, this.shape, margins);
  }

  /** Every `stride`-th cell. Its events are added to the list `kept`, and numbered as there. */
  someCells(stride: number, kept: number[]): Panel {
    const cell = this.margins[0].ofEvent;
    const members = this.events.map((_, i) => i).filter((i) => cell[i] % stride === 0);
    const part = this.part(members);
    part.margins[0].masses = this.margins[0].masses.map((mass, k) => (k % stride ? 0 : mass));
    part.events.set(part.events.map((event) => kept.push(event) - 1));
    return part;
  }

  /** The two halves of the map in the two halves of the window, each with factors of its own. */
  quarters(): Panel[] {
    const [cell, period] = this.margins.map(({ ofEvent }) => ofEvent);
    const [middleCell, middlePeriod] = [cell, period].map((of) => of.toSorted()[of.length >> 1]);
    const quarterOf = (i: number) =>
      Number(cell[i] < middleCell) + 2 * Number(period[i] < middlePeriod);
    const everyone = this.events.map((_, i) => i);
    return [0, 1, 2, 3]
      .map((quarter) => everyone.filter((i) => quarterOf(i) === quarter))
      .filter((members) => members.length > 0)
      .map((members) => this.part(members));
  }

  /** Fits the factors beside these triggered intensities, and writes each event's whole intensity. */
  fit(triggered: Float64Array, intensities: Float64Array): void {
    for (let sweep = 0, gain = Infinity; sweep < MOST_SWEEPS && gain > LEAST_GAIN; sweep++) {
      gain = this.improve(0, triggered) + this.improve(1, triggered);
    }
    const { events, shape, chances } = this;
    const [cell, period] = this.margins.map(({ ofEvent }) => ofEvent);
    const [ofCell, ofPeriod] = this.factors;
    for (let i = 0; i < events.length; i++) {
      const background = shape[i] * ofCell[cell[i]] * ofPeriod[period[i]];
      intensities[events[i]] = background + triggered[events[i]];
      chances[i] = background / intensities[events[i]];
    }
  }

  /** Takes from the events' scores, in place, what a change of the factors could do as well. */
  removeExplained(scores: Float64Array): void {
    const { events, chances } = this;
    for (let sweep = 0; sweep < REGRESSION_SWEEPS; sweep++) {
      for (const { ofEvent, masses } of this.margins) {
        const [products, squares] = [masses.map(() => 0), masses.map(() => RIDGE)];
        for (let i = 0; i < events.length; i++) {
          products[ofEvent[i]] += chances[i] * scores[events[i]];
          squares[ofEvent[i]] += chances[i] ** 2;
        }
        for (let i = 0; i < events.length; i++) {
          scores[events[i]] -= (chances[i] * products[ofEvent[i]]) / squares[ofEvent[i]];
        }
      }
    }
  }

  /** One Newton step for each factor of a margin. Returns about the gain in the log-likelihood. */
  private improve(margin: number, triggered: Float64Array): number {
    const { events, shape } = this;
    const { ofEvent: own, masses } = this.margins[margin];
    const other = this.margins[1 - margin].ofEvent;
    const [factors, otherFactors] = [this.factors[margin], this.factors[1 - margin]];
    const [slopes, bends] = [masses.map(() => 0), masses.map(() => 0)];
    for (let i = 0; i < events.length; i++) {
      const unit = shape[i] * otherFactors[other[i]];
      const slope = unit / (unit * factors[own[i]] + triggered[events[i]]);
      slopes[own[i]] += slope;
      bends[own[i]] += slope * slope;
    }
    const otherTotal = this.totalOf(1 - margin);
    let gain = 0;
    for (let k = 0; k < masses.length; k++) {
      const exposure = masses[k] * otherTotal;
      const excess = slopes[k] - exposure;
      // The step is Newton's for 1/slope = 1/exposure, which is exact where nothing is triggered.
      const step = (slopes[k] / exposure) * (excess / bends[k]);
      const next = bends[k] > 0 ? Math.max(factors[k] / MOST_FALL, factors[k] + step) : 0;
      gain += ((next - factors[k]) * excess) / 2;
      factors[k] = next;
    }
    return gain;
  }

  private totalOf(margin: number): number {
    return innerProduct(this.factors[margin], this.margins[margin].masses);
  }

  private part(members: Uint32Array): Panel {
    const margins = this.margins.map((margin) => ({
      ...margin,
      ofEvent: members.map((i) => margin.ofEvent[i]),
    }));
    const events = members.map((i) => this.events[i]);
    const part = new Panel(events, reorder(this.shape, members), margins);
    part.factors.forEach((factors, margin) => factors.set(this.factors[margin]));
    return part;
  }
}
