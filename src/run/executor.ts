// Where a run's likelihoods and chains are computed: in this process, or on the ranks of a cluster.
import type { CountLikelihood } from '../counts/model/likelihood.js';
import type { ChainLikelihood } from '../model/model-likelihood.js';
import type { ModelChoice } from '../model/choice.js';
import type { LocalExecutor } from './local-executor.js';
import type { Plan } from './plan.js';
import type { McmcData } from './record.js';
import type { ChainRunner } from './runner.js';
import type { Reading, EngineSettings, Occupancy } from './setup.js';

/** Its methods are called in this order. */
export interface Executor {
  /** This process, which has the data and the model, and outlives `close`. */
  readonly local: LocalExecutor;
  /** Aborts when another process of the run is lost. */
  readonly lost: AbortSignal;
  readonly rankCount: number;
  read(reading: Reading): Promise<McmcData>;
  /** Chooses threads and devices, and builds the model. Resolves to what the user should know. */
  setUp(settings: EngineSettings & ModelChoice): Promise<string[]>;
  occupancy(chains: number): Occupancy;
  /** A likelihood that runs while no other does, shared by this many ranks. */
  open(ranks: number): Promise<ChainLikelihood>;
  /** Its like, on each of the units that it does not use. */
  openOthers(): Promise<ChainLikelihood[]>;
  /** In place of those two, for counts. This process computes it alone. */
  openCounts(): CountLikelihood;
  startChains(plan: Plan, chains: number): Promise<ChainRunner>;
  /** Makes all work in flight return or fail at once. */
  stop(): void;
  /** Ends the workers, and lets other processes go. Only the first call counts. */
  close(): Promise<void>;
}
