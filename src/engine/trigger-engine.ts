// The trigger's sums for kernels of any shape, whose sources' weights and lengthscales may change
// from one query to the next. At a target,
//   T = Σ weight · density · exp(−lag / sigmaT) · (1 + lag / c)^−p · shape(density · r² / sigmaX²)
// over the earlier events, where shape(u) is (1 + u)^−q, or without a q exp(−u / 2). The slopes and
// the error bound are those of L = Σ log(offset + T) over the shard's targets.
import type { Events } from '../data/events/events.js';
import type { EngineInfo, Shard } from './options.js';

export type Points = Pick<Events, 't' | 'x' | 'y'>;

export interface Kernel {
  sigmaT: number;
  /** Without it, the delay is exponential. */
  omori?: { c: number; p: number };
  sigmaX: number;
  /** Above 1. Without it, the distance is Gaussian. */
  q?: number;
}

/** Checked input for a back end. */
export interface TriggerProblem {
  /** Sorted by time. */
  events: Points;
  shard: Shard;
}

/** An absent column is 1 throughout. */
export interface TriggerQuery {
  kernel: Kernel;
  /** By source, from 0 to 1. */
  weight?: Float64Array;
  /** By source, whose own lengthscale is sigmaX/√density. */
  density?: Float64Array;
  /** By target, from 1/LARGEST_OFFSET to it. An event whose offset is infinite is no target. */
  offset: Float64Array;
  gradient?: boolean;
  /** With the gradient: asks for the slopes by source too. */
  bySource?: boolean;
  /** Reuses no sum of an earlier query. The result is the same. */
  afresh?: boolean;
}

/** By the logarithms of the kernel's parameters. One that it lacks has a slope of zero. */
export type KernelSlopes = Record<'sigmaT' | 'c' | 'p' | 'sigmaX' | 'q', number>;

/** But for `sums`, those of all shards add up to the whole. */
export interface TriggerTotals {
  /** T by event. It is NaN for an event that is no target, or is another shard's. */
  sums: Float64Array;
  errorBound: number;
  /** They mean nothing unless the gradient was asked for. */
  slopes: KernelSlopes;
  /** By each source's log weight. This is also its expected offspring among the targets. */
  byWeight?: Float64Array;
  /** By each source's log density. Present with `byWeight` if the kernel has a q. */
  byDensity?: Float64Array;
}

/** A back end. It gets one call at a time, and copies the arrays of a call before it returns. */
export interface TriggerEngine {
  readonly info: EngineInfo;
  sum(query: TriggerQuery): Promise<TriggerTotals>;
  /** As many events as before. */
  setEvents(events: Points): Promise<void>;
  dispose(): void;
}

export const LARGEST_OFFSET = 1e30;

export function noSlopes(): KernelSlopes {
  return { sigmaT: 0, c: 0, p: 0, sigmaX: 0, q: 0 };
}
