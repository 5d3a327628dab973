// The likelihood as its users meet it.
import type { Domain } from '../data/events.js';
import type { EngineInfo, EngineOptions, Shard } from '../engine/options.js';
import type { BackgroundName } from './backgrounds/table.js';
import type { ModelName, SpacetimeParameters } from './parameters.js';

export interface ModelOptions {
  /** Default `constant`. */
  model?: ModelName;
  /** Default `paper`. The others have the parameter `rate` in place of `mu0` and `tau_t`. */
  background?: BackgroundName;
  /** Draws rounded times, such as dates, within their step. */
  spreadTimes?: boolean;
  /** Default: a fresh one. */
  seed?: number;
}

export interface LikelihoodOptions extends Domain, ModelOptions, EngineOptions {
  shard?: Shard;
}

export interface EvaluateOptions {
  gradient?: boolean;
  /** Default true: skip the sums whose parameters have not moved. The result is the same. */
  reuseSums?: boolean;
}

export interface Evaluation<Parameters = SpacetimeParameters> {
  loglik: number;
  /** The exact log-likelihood is within this of `loglik`. */
  errorBound: number;
  /** With respect to the logarithms of the parameters. Present when asked for. */
  gradient?: Parameters;
}

/** The two parts of the intensity at each event, in the order in which the events were given. */
export interface Intensities {
  background: Float64Array;
  triggered: Float64Array;
}

/**
 * A planned likelihood. Calls run one at a time, in order, and each result depends only on the
 * events and the arguments, never on earlier calls.
 */
export interface Likelihood<Parameters = SpacetimeParameters> {
  readonly n: number;
  readonly engine: EngineInfo;
  evaluate(parameters: Parameters, options?: EvaluateOptions): Promise<Evaluation<Parameters>>;
  /** A shard gives zeros for the events of other shards. */
  intensities(parameters: Parameters): Promise<Intensities>;
  /** Replaces every location, in the order in which the events were given. Copies the arrays. */
  setLocations(x: Float64Array, y: Float64Array): Promise<void>;
  /** Frees threads, memory and devices. Calls in flight reject promptly. */
  dispose(): void;
}
