// The share of a kernel's mass that falls inside the window, averaged over the events. Times the
// kernel's weight, it is the expected number of events from that part, for each event seen.
import type { Domain } from '../data/events/events.js';
import { mean } from '../math/statistics.js';
import { exponentialMixture } from './laws/exponential.js';
import { byDelayParameters } from './laws/mixture.js';
import { addValues, type Values, type Exposure } from './parameters.js';
import { integrateOffspring } from '../engine/integrals/offspring.js';
import type { TriggerParts } from './trigger/trigger.js';

/** Stands in for a run of consecutive events. */
interface TimeGroup {
  share: number;
  sinceStart: number;
  untilEnd: number;
}

export type TimeProfile = readonly TimeGroup[];

const GROUPS = 64;
/** With these, the expected number of offspring is right to about 1e-4. */
export const FINE_GROUPS = 1024;

export function profileTimes(
  t: Float64Array,
  [start, end]: Domain['window'],
  groups = GROUPS,
): TimeProfile {
  return groupsOf(t, groups).map((times) => ({
    share: times.length / t.length,
    sinceStart: mean(times.map((time) => time - start)),
    untilEnd: mean(times.map((time) => end - time)),
  }));
}

/** Runs of consecutive events, each at its mean time. */
export interface CoarseTimes {
  times: Float64Array;
  counts: number[];
}

/** The first `history` of the sorted times are grouped apart. */
export function coarsenTimes(t: Float64Array, history: number): CoarseTimes {
  const parts = [t.subarray(0, history), t.subarray(history)];
  const groups = parts.flatMap((part) => groupsOf(part, FINE_GROUPS));
  return {
    times: Float64Array.from(groups, (own) => mean(own)),
    counts: groups.map((own) => own.length),
  };
}

/** Of sources of weight 1, wherever their offspring fall. */
export function triggerExposure(
  profile: TimeProfile,
  { delay, reproduction }: TriggerParts,
  values: Values,
): Exposure {
  // This only straightens the samplers' coordinates, so an exponential may stand in for a hump.
  const mixture = (delay.mixture ?? exponentialMixture)(values);
  const course = reproduction.course(values);
  const times = new Float64Array(profile.map(({ sinceStart }) => course.times[0] + sinceStart));
  const shares = new Float64Array(profile.map(({ share }) => share));
  const { total, byRate, byShare, byLog } = integrateOffspring(times, shares, mixture, course);
  const elasticities = addValues({}, byDelayParameters(mixture, byRate, byShare), 1 / total);
  addValues(elasticities, reproduction.gradient?.(values, byLog) ?? {}, 1 / total);
  return { value: total, elasticities };
}

/** Runs of the sorted times. They are shortest at the ends, where the kernels are cut off. */
function groupsOf(t: Float64Array, count: number): Float64Array[] {
  const edge = (k: number) => Math.round((t.length * (1 - Math.cos((Math.PI * k) / count))) / 2);
  const groups = Array.from({ length: count }, (_, k) => t.subarray(edge(k), edge(k + 1)));
  return groups.filter((times) => times.length > 0);
}
