import { totalmem } from 'node:os';
import { Piscina } from 'piscina';
import { destroyPool } from '../workers.js';
import type { Stint, StintResult } from './advance.js';
import type { Hardware, Job } from './job.js';
import type { Plan } from './prepare.js';
import { takeTurns, type ChainRunner } from './runner.js';
import type { WorkerData } from './worker.js';

export interface Pool extends ChainRunner {
  close(): Promise<void>;
}

const BYTES_PER_EVENT = 400;
const BYTES_PER_WORKER = 50e6;

/**
 * Separate chains use cores better than threads within one evaluation do, so there are as many
 * workers as chains, threads and half of the memory allow. They share out the threads.
 */
export function shareThreads(
  job: Job,
  hardware: Hardware,
  chains: number,
  ranksOnHost: number,
): Hardware[] {
  const { threads = 1 } = hardware;
  const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity) / ranksOnHost;
  const fitting = memory / 2 / (BYTES_PER_WORKER + BYTES_PER_EVENT * job.events.t.length);
  const workers = Math.max(1, Math.min(chains, threads, Math.floor(fitting)));
  return Array.from({ length: workers }, (_, k) => ({
    ...hardware,
    threads: Math.floor((threads + k) / workers),
  }));
}

/** One worker for each item of `hardware`. Stints go to them in turn, so every device gets work. */
export function startPool(job: Job, plan: Plan, hardware: readonly Hardware[]): Pool {
  const stopping = new Int32Array(new SharedArrayBuffer(4));
  const shared = {
    ...job,
    events: inSharedMemory(job.events),
    coarse: job.coarse && inSharedMemory(job.coarse),
  };
  const workers = hardware.map(
    (own) =>
      new Piscina<Stint, StintResult>({
        filename: new URL('./worker.js', import.meta.url).href,
        minThreads: 1,
        maxThreads: 1,
        workerData: { job: shared, plan, hardware: own, stopping } satisfies WorkerData,
        recordTiming: false,
      }),
  );
  return {
    ...takeTurns(workers.map((worker) => (stint) => worker.run(stint))),
    stop: () => void Atomics.store(stopping, 0, 1),
    close: async () => void (await Promise.all(workers.map(destroyPool))),
  };
}

/** Workers would otherwise each get their own copy of every column. */
function inSharedMemory<Columns extends object>(columns: Columns): Columns {
  const share = (column: unknown) => {
    if (!(column instanceof Float64Array || column instanceof Uint32Array)) return column;
    const buffer = new SharedArrayBuffer(column.byteLength);
    const copy =
      column instanceof Float64Array ? new Float64Array(buffer) : new Uint32Array(buffer);
    copy.set(column);
    return copy;
  };
  const entries = Object.entries(columns).map(([name, column]) => [name, share(column)]);
  return Object.fromEntries(entries) as Columns;
}
