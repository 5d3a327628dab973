// The share of a kernel's mass that falls inside the window, averaged over the events. Times the
// kernel's weight, it is the expected number of events from that part, for each event seen.
import type { Domain } from '../data/events.js';
import { mean } from '../math/statistics.js';
import type { Values } from './parameters.js';

/** Stands in for a run of consecutive events. */
interface TimeGroup {
  share: number;
  sinceStart: number;
  untilEnd: number;
}

export type TimeProfile = readonly TimeGroup[];

export interface Exposure {
  value: number;
  /** The derivatives of its logarithm, by those of the parameters that move it. */
  elasticities: Values;
}

const GROUPS = 64;

/** The groups are smallest at the ends of the window, where the kernels are cut off. */
export function profileTimes(t: Float64Array, [start, end]: Domain['window']): TimeProfile {
  const edge = (k: number) => Math.round((t.length * (1 - Math.cos((Math.PI * k) / GROUPS))) / 2);
  return Array.from({ length: GROUPS }, (_, k) => t.subarray(edge(k), edge(k + 1)))
    .filter((times) => times.length > 0)
    .map((times) => ({
      share: times.length / t.length,
      sinceStart: mean(times.map((time) => time - start)),
      untilEnd: mean(times.map((time) => end - time)),
    }));
}
