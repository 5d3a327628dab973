// The part of the log-likelihood that needs an engine: Σ log λ, and the triggered events' integral.
import type { Events } from '../../data/events/events.js';
import type { Baseline } from '../../engine/engine.js';
import type { KernelBox } from '../../engine/interpolated-trigger.js';
import type { EngineInfo } from '../../engine/options.js';
import type { BaselineScore } from '../backgrounds/background.js';
import type { Intensities } from '../likelihood.js';
import type { Values } from '../parameters.js';

export interface ScoreRequest {
  gradient: boolean;
  afresh: boolean;
  /** Asks for the background's share of each intensity. */
  shares: boolean;
  /** Lets it use the sums of its last `interpolate`, if the values are in that box. */
  isInterpolated?: boolean;
}

/** Those of all shards add up to the whole. */
export interface Scored {
  logIntensity: number;
  offspring: number;
  errorBound: number;
  baseline: BaselineScore;
  /** Of the log-likelihood by the trigger's parameters, if it was asked for. */
  gradient: Values;
}

/**
 * It takes one call at a time. Its events are sorted by time, and a baseline's values and shares
 * leave out the first of them, which only excite the others.
 */
export interface Scorer {
  readonly info: EngineInfo;
  /** The most that an integral is off by, as a share of itself. */
  readonly massError: number;
  score(values: Values, baseline: Baseline, request: ScoreRequest): Promise<Scored>;
  /** They are zero at events that are not scored, or are another shard's. */
  intensities(values: Values, baseline: Baseline): Promise<Intensities>;
  /** Present if it can. For each event, the number of scored events that it likely triggered. */
  offspring?(values: Values, baseline: Baseline): Promise<Float64Array>;
  /** Present if it can. Its sources must be alike at all values, and must not be drawn afresh. */
  interpolate?(box: KernelBox, values: Values, baseline: Baseline): Promise<void>;
  setLocations(x: Float64Array, y: Float64Array): Promise<void>;
  setEvents(events: Events): Promise<void>;
  dispose(): void;
}
