import { Piscina } from 'piscina';
import type { EngineOptions } from '../engine/options.js';
import { bytesPerEvent, usableMemory } from '../support/memory.js';
import { inSharedMemory } from '../support/shared-memory.js';
import { destroyPool } from '../support/workers.js';
import { hasHeavyTails } from '../model/trigger/table.js';
import type { Segment, SegmentResult } from './run-segment.js';
import type { Plan } from './plan.js';
import { takeTurns, type ChainRunner } from './runner.js';
import type { WorkerData } from './worker.js';

export interface Pool extends ChainRunner {
  close(): Promise<void>;
}

const LEAST_BYTES_PER_EVENT = 400;
const BYTES_PER_CELL = 200;
const BYTES_PER_WORKER = 50e6;

/**
 * Separate chains use cores better than threads within one evaluation do, so there are as many
 * workers as chains, threads and half of the memory allow. They share out the threads.
 */
export function shareThreads(
  data: WorkerData['data'],
  engine: EngineOptions,
  chains: number,
  ranksOnHost: number,
): EngineOptions[] {
  const { threads = 1 } = engine;
  const memory = usableMemory() / ranksOnHost;
  const fitting = memory / 2 / (BYTES_PER_WORKER + bytesOfLikelihood(data, engine));
  const workers = Math.max(1, Math.min(chains, threads, Math.floor(fitting)));
  return Array.from({ length: workers }, (_, k) => ({
    ...engine,
    threads: Math.floor((threads + k) / workers),
  }));
}

function bytesOfLikelihood(data: WorkerData['data'], engine: EngineOptions): number {
  if ('table' in data) return BYTES_PER_CELL * data.table.cases.length;
  const { events, choice } = data;
  const own = bytesPerEvent({ ...choice, ...engine, hasHeavyTails: hasHeavyTails(choice) });
  return Math.max(LEAST_BYTES_PER_EVENT, own) * events.t.length;
}

/** One worker for each item of `engines`. Segments go to them in turn, so every device gets work. */
export function startPool(
  data: WorkerData['data'],
  plan: Plan,
  engines: readonly EngineOptions[],
): Pool {
  const stopping = new Int32Array(new SharedArrayBuffer(4));
  const shared = inSharedMemory(data);
  const workers = engines.map(
    (engine) =>
      new Piscina<Segment, SegmentResult>({
        filename: new URL('./worker.js', import.meta.url).href,
        minThreads: 1,
        maxThreads: 1,
        workerData: { data: shared, plan, engine, stopping } satisfies WorkerData,
        recordTiming: false,
      }),
  );
  return {
    ...takeTurns(workers.map((worker) => (segment) => worker.run(segment))),
    stop: () => void Atomics.store(stopping, 0, 1),
    close: async () => void (await Promise.all(workers.map(destroyPool))),
  };
}
