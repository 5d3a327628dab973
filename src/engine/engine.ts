// What every back end computes. The intensity at an event is
//   λ = exp(baseline.logFactor) · B + exp(trigger.logFactor) · T,
//   T = Σ weight · density · exp(−lag / sigmaT − density · r² / 2 sigmaX²)   over earlier events.
// What the factors and the baseline B stand for is the model's concern.
import type { Domain, Events } from '../data/events/events.js';
import type { EngineInfo, Shard } from './options.js';

/** An event's own lengthscale is sigmaX/√density. An absent column is 1 throughout. */
export interface WeightedEvents extends Events {
  /** From 0 to 1. */
  weight?: Float64Array;
}

/** Checked input for a back end, sorted by time. */
export interface Problem {
  events: WeightedEvents;
  window: Domain['window'];
  shard: Shard;
}

/** B is 1 unless it has a bandwidth or values. */
export interface Baseline {
  logFactor: number;
  /** Makes B the smoothed count Σ exp(−lag² / 2 bandwidth²), over the events at other times. */
  bandwidth?: number;
  /** B for each event, none negative. */
  values?: Float64Array;
}

export interface TriggerScales {
  logFactor: number;
  sigmaX: number;
  sigmaT: number;
}

export interface Query {
  baseline: Baseline;
  trigger: TriggerScales;
  gradient?: boolean;
  /** Asks for each event's B and T. */
  eventSums?: boolean;
  /** Reuses no sum of an earlier query. The result is the same. */
  afresh?: boolean;
}

/**
 * The derivatives of Σ log λ by logarithms: of the two factors, and of the three scales. A scale's
 * includes that of its kernel's normalising constant, which is part of the factor.
 */
export type Slopes = Record<'baseline' | 'bandwidth' | 'trigger' | 'sigmaX' | 'sigmaT', number>;

/** The mass of all the events' kernels inside the window, and its slope by the log of their scale. */
export interface Mass {
  value: number;
  slope: number;
}

/** B and T. They are zero for the events of other shards. */
export interface EventSums {
  baseline: Float64Array;
  trigger: Float64Array;
}

/** The scores of all shards add up to the whole. */
export interface Score {
  /** Σ log max(λ, INTENSITY_FLOOR) */
  logIntensity: number;
  errorBound: number;
  /** They mean nothing unless the gradient was asked for. */
  slopes: Slopes;
  smootherMass: Mass;
  triggerMass: Mass;
  sums?: EventSums;
}

/** A back end. It gets one call at a time, and copies the arrays of a call before it returns. */
export interface Engine {
  readonly info: EngineInfo;
  /** The most that a mass is off by, as a share of itself. */
  readonly massError: number;
  score(query: Query): Promise<Score>;
  setLocations(x: Float64Array, y: Float64Array): Promise<void>;
  /** As many events as before, in the same window. */
  setEvents(events: WeightedEvents): Promise<void>;
  dispose(): void;
}

export const INTENSITY_FLOOR = 1e-40;
export const DISPOSED = 'The likelihood was disposed of.';

export function emptyScore(): Score {
  return {
    logIntensity: 0,
    errorBound: 0,
    slopes: { baseline: 0, bandwidth: 0, trigger: 0, sigmaX: 0, sigmaT: 0 },
    smootherMass: { value: 0, slope: 0 },
    triggerMass: { value: 0, slope: 0 },
  };
}

/** Adds each number of `part` to the one of the same name. */
export function addFields<Name extends string>(
  total: Record<Name, number>,
  part: Record<Name, number>,
): void {
  for (const name in total) total[name] += part[name];
}
