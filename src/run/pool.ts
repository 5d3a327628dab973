import { Piscina } from 'piscina';
import type { EngineOptions } from '../engine/options.js';
import { bytesPerEvent, usableMemory } from '../support/memory.js';
import type { ModelData } from '../model/model.js';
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
const BYTES_PER_WORKER = 50e6;

/**
 * Separate chains use cores better than threads within one evaluation do, so there are as many
 * workers as chains, threads and half of the memory allow. They share out the threads.
 */
export function shareThreads(
  { events, choice }: ModelData,
  engine: EngineOptions,
  chains: number,
  ranksOnHost: number,
): EngineOptions[] {
  const { threads = 1 } = engine;
  const memory = usableMemory() / ranksOnHost;
  const own = bytesPerEvent({ ...choice, ...engine, hasHeavyTails: hasHeavyTails(choice) });
  const perWorker = BYTES_PER_WORKER + Math.max(LEAST_BYTES_PER_EVENT, own) * events.t.length;
  const fitting = memory / 2 / perWorker;
  const workers = Math.max(1, Math.min(chains, threads, Math.floor(fitting)));
  return Array.from({ length: workers }, (_, k) => ({
    ...engine,
    threads: Math.floor((threads + k) / workers),
  }));
}

/** One worker for each item of `engines`. Segments go to them in turn, so every device gets work. */
export function startPool(data: ModelData, plan: Plan, engines: readonly EngineOptions[]): Pool {
  const stopping = new Int32Array(new SharedArrayBuffer(4));
  const shared = inSharedMemory(data) as ModelData;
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

/** Workers would otherwise each get their own copy of every column. */
function inSharedMemory(value: unknown): unknown {
  if (value instanceof Float64Array || value instanceof Uint32Array) {
    const buffer = new SharedArrayBuffer(value.byteLength);
    const copy = value instanceof Float64Array ? new Float64Array(buffer) : new Uint32Array(buffer);
    copy.set(value);
    return copy;
  }
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(inSharedMemory);
  return Object.fromEntries(Object.entries(value).map(([key, own]) => [key, inSharedMemory(own)]));
}
