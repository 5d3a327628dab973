// The likelihood as its users meet it.
import type { CountEffect } from '../counts/model/effects.js';
import type { Domain } from '../data/events/events.js';
import type { Query } from '../engine/engine.js';
import type { EngineInfo, EngineOptions, Shard } from '../engine/options.js';
import type { BackgroundName } from './backgrounds/table.js';
import type { ModelName, SpacetimeParameters } from './parameters.js';
import type { DelayName, DistanceName, EdgeName } from './trigger/table.js';

export interface ModelOptions {
  /** Default `constant`. `etas` needs magnitudes, and defaults to `level`, `omori` and `power-law`. */
  model?: ModelName;
  /** Default `paper`. The others have the parameter `rate` in place of `mu0` and `tau_t`. */
  background?: BackgroundName;
  /** Default `exponential`. `omori` has the parameters `c`, `p` and `taper` in place of `sigma_t`. */
  delay?: DelayName;
  /** Default `gaussian`. `power-law` adds the parameter `q`, and with magnitudes `gamma`. */
  distance?: DistanceName;
  /** Default `ignore`. `correct` expects only the offspring that fall inside the domain's boundary. */
  edge?: EdgeName;
  /** Lets the reproduction number change, with knots this far apart. */
  reproductionEvery?: number;
  /** Draws rounded times, such as dates, within their step. */
  spreadTimes?: boolean;
  /** Allows for the small events that a catalogue misses after large shocks. It needs magnitudes. */
  missedAftershocks?: boolean;
  /** `direct` for counts that were read so. The default background is then `population`. */
  counts?: 'spread' | 'direct';
  /** Of such counts. Default `auto`. */
  effects?: 'auto' | readonly CountEffect[];
  /** Default: a fresh one. */
  seed?: number;
}

export const MODEL_OPTION_NAMES = [
  'model',
  'background',
  'delay',
  'distance',
  'edge',
  'reproductionEvery',
  'spreadTimes',
  'missedAftershocks',
  'counts',
  'effects',
  'seed',
] as const;

/** With these, the parameters' names are known to the compiler: they are the paper's five. */
export interface PaperOptions {
  background?: 'paper';
  delay?: 'exponential';
  distance?: 'gaussian';
  reproductionEvery?: undefined;
  counts?: 'spread';
}

export interface LikelihoodOptions extends Domain, ModelOptions, EngineOptions {
  shard?: Shard;
}

export interface EvaluateOptions {
  gradient?: boolean;
  /** Default true: skip the sums whose parameters have not moved. The result is the same. */
  reuseSums?: boolean;
}

/** Within a run. */
export interface RunEvaluateOptions extends EvaluateOptions, Pick<Query, 'rough'> {}

export interface Evaluation<Parameters = SpacetimeParameters> {
  loglik: number;
  /** The exact log-likelihood is within this of `loglik`. */
  errorBound: number;
  /** By the logarithm of each positive parameter, and by each real one itself. Present when asked for. */
  gradient?: Parameters;
}

/**
 * The two parts of the intensity at each event, in the order in which the events were given. They
 * include any missed aftershocks.
 */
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
  /** They are zero at the events of other shards, and at those that are not scored. */
  intensities(parameters: Parameters): Promise<Intensities>;
  /** Replaces every location, in the order in which the events were given. Copies the arrays. */
  setLocations(x: Float64Array, y: Float64Array): Promise<void>;
  /** Frees threads, memory and devices. Calls in flight reject promptly. */
  dispose(): void;
}
