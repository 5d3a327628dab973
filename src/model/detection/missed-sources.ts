// The events that a catalogue missed have offspring too. An event that was seen against the odds
// stands for those that were missed around its time. They lay wherever its shock's offspring do, so
// they are taken as sources with the shock's place and reach. Were they put at the event's own place,
// the fit would expect clusters there that do not exist.
import { reorder } from '../../data/events/events.js';
import type { Points } from '../../engine/engine.js';
import type { DetectionLaw } from './law.js';

/** Of Gauss's rule on the unit interval, for the integral over the missed events' magnitudes. */
const NODES = [0.5 - 0.5 / Math.sqrt(3), 0.5 + 0.5 / Math.sqrt(3)];
/** A threshold less far above the least magnitude hides nothing that matters. */
const LEAST_RISE = 0.05;

export class MissedSources {
  // By source: the event that stands for it, and that event's shock.
  private readonly event: Uint32Array;
  private readonly shock: Uint32Array;
  private readonly magnitude: Float64Array;
  /** Of the missed events that it stands for. */
  private readonly logCount: Float64Array;

  /** `logSeen` and `shockOf` are by event. */
  constructor({ beta, least }: DetectionLaw, logSeen: Float64Array, shockOf: Uint32Array) {
    // A sharp threshold so far above the least magnitude would hide as many.
    const rises = logSeen.map((log) => -log / beta);
    const events = [...rises.keys()].filter((i) => rises[i] > LEAST_RISE);
    const each = (valueOf: (i: number, excess: number) => number) =>
      events.flatMap((i) => NODES.map((node) => valueOf(i, node * rises[i])));
    this.event = Uint32Array.from(each((i) => i));
    this.shock = this.event.map((i) => shockOf[i]);
    this.magnitude = Float64Array.from(each((_, excess) => least + excess));
    this.logCount = Float64Array.from(
      each((i, excess) => Math.log((beta * rises[i]) / NODES.length) + beta * (rises[i] - excess)),
    );
  }

  /** The events, and then these sources. */
  points({ t, x, y, density }: Points): Points {
    const ofShocks = (column: Float64Array) => this.extend(column, this.shock);
    return {
      t: this.extend(t),
      x: ofShocks(x),
      y: ofShocks(y),
      density: density && ofShocks(density),
    };
  }

  /**
   * The same for an engine's marks, one of which is the magnitude's excess over the threshold. Two more
   * follow: the log of the count that a source stands for, and the excess that sets its reach.
   */
  marks(columns: readonly Float64Array[], ofMagnitude: number, threshold: number): Float64Array[] {
    const excess = columns[ofMagnitude];
    const own = join(
      excess,
      this.magnitude.map((magnitude) => magnitude - threshold),
    );
    return [
      ...columns.map((column) => (column === excess ? own : this.extend(column))),
      join(new Float64Array(excess.length), this.logCount),
      this.extend(excess, this.shock),
    ];
  }

  /** By event: its offspring with those of the missed events that it stands for, over its own. */
  factors(magnitude: Float64Array, alpha: number): Float64Array {
    const factors = magnitude.map(() => 1);
    this.event.forEach((i, k) => {
      factors[i] += Math.exp(this.logCount[k] + alpha * (this.magnitude[k] - magnitude[i]));
    });
    return factors;
  }

  private extend(column: Float64Array, from = this.event): Float64Array {
    return join(column, reorder(column, from));
  }
}

function join(first: Float64Array, second: Float64Array): Float64Array {
  const both = new Float64Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}
