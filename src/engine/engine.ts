import type { Domain, Events } from '../data/events.js';
import type { SpacetimeParameters } from '../spacetime/parameters.js';
import type { EngineInfo, EvaluateOptions, Evaluation, Intensities, Shard } from './likelihood.js';

/** Checked input for a back end. Events are sorted by time, and densities mean `varying`. */
export interface Problem {
  events: Events;
  domain: Domain;
  shard: Shard;
}

/** A back end. It gets one call at a time, with checked arguments, all in time order. */
export interface Engine {
  readonly info: EngineInfo;
  evaluate(parameters: SpacetimeParameters, options: EvaluateOptions): Promise<Evaluation>;
  intensities(parameters: SpacetimeParameters): Promise<Intensities>;
  /** Takes its copy of the arrays before it returns. */
  setLocations(x: Float64Array, y: Float64Array): Promise<void>;
  dispose(): void;
}

export const DISPOSED = 'The likelihood was disposed of.';
