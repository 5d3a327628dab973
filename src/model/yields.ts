// What runs of consecutive events yield: their productivity within the boundary, before R(t) and the
// end of the window count. Every draw needs that, so with many events it must not visit them all.
import { reorderEvents } from '../data/events/events.js';
import { mean } from '../math/statistics.js';
import { scale, sum } from '../math/vectors.js';
import type { Values } from './parameters.js';
import { Trigger } from './trigger/trigger.js';

/** These tell how fast the yield changes with any parameter to about 2%. */
const SAMPLED_SOURCES = 2048;

export class Yields {
  private near?: { anchor: Values; at: (values: Values) => Float64Array };

  /** `counts` are the events of each run. */
  constructor(
    private readonly trigger: Trigger,
    private readonly counts: readonly number[],
  ) {}

  /** With an `anchor` that is near the values, it is quick from the second call on. */
  at(values: Values, anchor?: Values): Float64Array {
    const { parts, hasWeights, events } = this.trigger;
    if (!hasWeights && !parts.types && !parts.boundary) {
      return new Float64Array(scale(this.counts, values.xi0));
    }
    if (!anchor || events.t.length <= 2 * SAMPLED_SOURCES) {
      return this.byRun(yieldsOf(this.trigger, values));
    }
    if (this.near?.anchor !== anchor) this.near = { anchor, at: this.around(anchor) };
    return this.near.at(values);
  }

  /** It is exact at the anchor, and a sample of the sources tells the change from there. */
  private around(anchor: Values): (values: Values) => Float64Array {
    const atAnchor = yieldsOf(this.trigger, anchor);
    const average = mean(atAnchor);
    // A few sources may yield most, and those that yield nothing may not do so nearby.
    const sizes = atAnchor.map((own) => own + (average || 1));
    const step = sum(sizes) / SAMPLED_SOURCES;
    const chosen: number[] = [];
    for (let j = 0, passed = 0; j < sizes.length; j++) {
      for (passed += sizes[j]; (chosen.length + 0.5) * step < passed;) chosen.push(j);
    }
    const { parts, events } = this.trigger;
    const sample = new Trigger(parts, reorderEvents(events, Uint32Array.from(chosen)));
    const estimate = (values: Values) =>
      sum(yieldsOf(sample, values).map((own, k) => own / sizes[chosen[k]]));
    const [runs, unit] = [this.byRun(atAnchor), estimate(anchor) || 1];
    return (values) => {
      const ratio = estimate(values) / unit;
      return runs.map((own) => own * ratio);
    };
  }

  private byRun(yields: Float64Array): Float64Array {
    let first = 0;
    const sums = this.counts.map((count) => sum(yields.subarray(first, (first += count))));
    return new Float64Array(sums);
  }
}

/** By source. The trigger must have weights, types or a boundary. */
function yieldsOf(trigger: Trigger, values: Values): Float64Array {
  const sources = trigger.sources(values);
  return trigger.observedWeights(values, sources).weight!.map((own) => own * sources.productivity);
}
