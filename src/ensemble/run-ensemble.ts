// Spreads seeded runs of any simulator over threads. Run k depends on the seed and k alone.
import { setImmediate } from 'node:timers/promises';
import { checkInteger } from '../support/checks.js';
import { usableThreads } from '../engine/allocation.js';
import { InputError } from '../support/errors.js';
import { formatNumber } from '../support/format.js';
import { destroyPool } from '../support/workers.js';
import { usableMemory } from '../support/memory.js';
import runBatch, { DEFAULT_LABEL, type Batch, type BatchOutcome } from './batch.js';

/** What the users of a simulator may set. */
export interface EnsembleOptions {
  /** Default: all that this process may use. The result does not depend on it. */
  threads?: number;
  signal?: AbortSignal;
  onProgress?: (runsDone: number, runs: number) => void;
}

export const ENSEMBLE_OPTION_NAMES = ['threads', 'signal', 'onProgress'] as const;

export interface Ensemble<Input> extends EnsembleOptions {
  /** A `SimulatorModule`: it exports `prepare(input)`, which is called once for each batch. */
  module: URL;
  /** Plain data, since it is copied to the workers. So are the results. */
  input: Input;
  runs: number;
  seed: number;
  /** Ensembles with one seed and different labels are independent. */
  label?: string;
  /** Stay on this thread, for work that takes less time than starting workers. */
  inline?: boolean;
  /** The most memory that a run can need. Fewer threads are used if they would not fit. */
  bytesPerRun?: number;
}

const MOST_THREADS = 1024;
const USABLE_MEMORY = 0.75;
// Enough to even out the threads' loads and to move a progress bar.
const BATCHES_PER_THREAD = 16;

/** The results of all runs, in order. The first failure stops the rest. */
export async function runEnsemble<Input, Result>(ensemble: Ensemble<Input>): Promise<Result[]> {
  const { runs, signal, onProgress } = ensemble;
  checkInteger('runs', runs, 1);
  checkInteger('seed', ensemble.seed, 0);
  signal?.throwIfAborted();
  const threads = countThreads(ensemble);
  const batches = splitIntoBatches(ensemble, threads);

  let runsDone = 0;
  const collect = (outcome: BatchOutcome<Result>): Result[] => {
    if ('refusal' in outcome) throw new InputError(outcome.refusal);
    runsDone += outcome.results.length;
    onProgress?.(runsDone, runs);
    return outcome.results;
  };
  onProgress?.(0, runs);
  const results = ensemble.inline
    ? await runHere(batches, collect, signal)
    : await runOnPool(batches, collect, threads, signal);
  return results.flat();
}

function countThreads({ threads, runs, inline, bytesPerRun = 1 }: Ensemble<unknown>): number {
  const wanted = checkInteger('threads', threads ?? usableThreads(), 1, MOST_THREADS);
  const memory = USABLE_MEMORY * usableMemory();
  if (bytesPerRun > memory) {
    throw new InputError(
      `One run could need ${formatNumber(bytesPerRun / 1e9, 3)} GB of memory, and this machine ` +
        `can spare ${formatNumber(memory / 1e9, 3)} GB. Lower the size or the limit of a run.`,
    );
  }
  return inline ? 1 : Math.min(wanted, runs, Math.floor(memory / bytesPerRun));
}

function splitIntoBatches(ensemble: Ensemble<unknown>, threads: number): Batch[] {
  const { module, input, runs, seed, label = DEFAULT_LABEL } = ensemble;
  const size = Math.ceil(runs / (threads * BATCHES_PER_THREAD));
  const batches: Batch[] = [];
  for (let first = 0; first < runs; first += size) {
    const count = Math.min(size, runs - first);
    batches.push({ module: module.href, input, seed, label, first, count });
  }
  return batches;
}

type Collect<Result> = (outcome: BatchOutcome<Result>) => Result[];

async function runHere<Result>(batches: Batch[], collect: Collect<Result>, signal?: AbortSignal) {
  const results: Result[][] = [];
  for (const batch of batches) {
    results.push(collect(await runBatch(batch)));
    // Gives timers and signal handlers their turn.
    await setImmediate();
    signal?.throwIfAborted();
  }
  return results;
}

async function runOnPool<Result>(
  batches: Batch[],
  collect: Collect<Result>,
  threads: number,
  signal?: AbortSignal,
) {
  const { Piscina } = await import('piscina');
  signal?.throwIfAborted();
  const pool = new Piscina<Batch, BatchOutcome<Result>>({
    filename: new URL('./batch.js', import.meta.url).href,
    minThreads: threads,
    maxThreads: threads,
    // Workers cannot start with some of the parent's flags, such as --input-type.
    execArgv: [],
  });
  let abort = () => {};
  const aborted = new Promise<never>(
    (_, reject) => (abort = () => reject(signal?.reason as Error)),
  );
  signal?.addEventListener('abort', abort);
  try {
    const finished = Promise.all(batches.map((batch) => pool.run(batch).then(collect)));
    return await Promise.race([finished, aborted]);
  } finally {
    signal?.removeEventListener('abort', abort);
    await destroyPool(pool);
  }
}
