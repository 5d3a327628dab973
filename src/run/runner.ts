import { setImmediate } from 'node:timers/promises';
import type { Plan } from './plan.js';
import { runSegment, type ChainTarget, type Segment, type SegmentResult } from './run-segment.js';

/** Whatever runs segments of chains. */
export interface ChainRunner {
  /** How many segments it runs at once. */
  readonly workers: number;
  run(segment: Segment): Promise<SegmentResult>;
  /** Makes the segments in flight end at once, with what they have or with an error. */
  stop(): void;
}

/** Runs one segment at a time. */
export type ChainWorker = (segment: Segment) => Promise<SegmentResult>;

/** Gives each segment to the worker that has been free the longest. */
export function takeTurns(workers: readonly ChainWorker[]): Omit<ChainRunner, 'stop'> {
  const free = [...workers];
  return {
    workers: workers.length,
    run(segment) {
      const [worker] = free.splice(0, 1);
      return worker(segment).finally(() => free.push(worker));
    },
  };
}

/** A worker on the calling thread, for chains whose own work is slight. */
export function workInThisThread(
  plan: Plan,
  target: ChainTarget,
  isStopped: () => boolean,
): ChainWorker {
  return async (segment) => {
    // A surrogate never waits for anything, and signals and other ranks must be heard.
    await setImmediate();
    return runSegment(plan, target, segment, isStopped);
  };
}
