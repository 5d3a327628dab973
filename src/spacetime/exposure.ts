// The share of each kernel's mass that falls inside the window, averaged over the events. Times
// mu0 or xi0, it is the expected number of background or triggered events, for each event seen.
import type { Domain } from '../data/events.js';
import { erf, normalDensity } from '../math/special.js';
import { mean } from '../math/statistics.js';
import type { SpacetimeParameters } from './parameters.js';

/** Stands in for a run of consecutive events. */
interface TimeGroup {
  share: number;
  sinceStart: number;
  untilEnd: number;
}

export type TimeProfile = readonly TimeGroup[];

export interface Exposure {
  value: number;
  /** The derivative of its logarithm by that of the kernel's time scale. */
  elasticity: number;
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

export function backgroundExposure(profile: TimeProfile, tauT: number): Exposure {
  let value = 0;
  let slope = 0;
  for (const { share, sinceStart, untilEnd } of profile) {
    for (const z of [sinceStart / tauT, untilEnd / tauT]) {
      value += (share * (z > 9 ? 1 : erf(z / Math.SQRT2))) / 2;
      slope -= share * z * normalDensity(z);
    }
  }
  return { value, elasticity: slope / value };
}

export function triggerExposure(profile: TimeProfile, sigmaT: number): Exposure {
  let value = 0;
  let slope = 0;
  for (const { share, untilEnd } of profile) {
    const delays = untilEnd / sigmaT;
    value -= share * Math.expm1(-delays);
    slope -= share * delays * Math.exp(-delays);
  }
  return { value, elasticity: slope / value };
}

/** The triggered part of the expected number of events in the window. */
export function contagionShare(profile: TimeProfile, parameters: SpacetimeParameters): number {
  const background = parameters.mu0 * backgroundExposure(profile, parameters.tau_t).value;
  const triggered = parameters.xi0 * triggerExposure(profile, parameters.sigma_t).value;
  return triggered / (background + triggered);
}
