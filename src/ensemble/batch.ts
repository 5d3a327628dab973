// A batch of seeded runs: the unit of work of the pool, and the entry point of its workers.
import { isInputError } from '../support/errors.js';
import { Random } from '../math/random.js';

/** Makes one run. It must draw from `random` alone, and keep nothing from earlier runs. */
export type Simulator<Result> = (random: Random, run: number) => Result;

/** What the module of an ensemble exports. */
export interface SimulatorModule<Input, Result> {
  prepare(input: Input): Simulator<Result>;
}

export interface Batch {
  module: string;
  input: unknown;
  seed: number;
  label: string;
  first: number;
  count: number;
}

/** A thrown InputError would lose its class on the way out of a worker. */
export type BatchOutcome<Result> = { results: Result[] } | { refusal: string };

export const DEFAULT_LABEL = 'run';

/** The stream of a run, counted from 0. With it, any run can be made again by itself. */
export function streamOfRun(seed: number, run: number, label = DEFAULT_LABEL): Random {
  return Random.stream(seed, label, run);
}

export default async function runBatch<Result>(batch: Batch): Promise<BatchOutcome<Result>> {
  const module = (await import(batch.module)) as SimulatorModule<unknown, Result>;
  try {
    const simulate = module.prepare(batch.input);
    const results: Result[] = [];
    for (let run = batch.first; run < batch.first + batch.count; run++) {
      results.push(simulate(streamOfRun(batch.seed, run, batch.label), run));
    }
    return { results };
  } catch (error) {
    if (isInputError(error)) return { refusal: error.message };
    throw error;
  }
}
