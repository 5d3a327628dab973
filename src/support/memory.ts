// How much memory the events of a run need, and whether this process may have it.
import { totalmem } from 'node:os';
import { memoryLimit } from './control-groups.js';
import { InputError } from './errors.js';
import { formatCount } from './format.js';

/** What is known of the run so far. */
interface MemoryUse {
  model?: string;
  background?: string;
  hasHeavyTails?: boolean;
  precision?: string;
  threads?: number;
}

/**
 * At the peak of a run on one likelihood. `least` was measured on 100 million redrawn events, and
 * the tails as the growth of a gradient's peak under `etas` and in double precision, to 1.6 million.
 */
const BYTES_PER_EVENT = {
  least: 140,
  varying: 30,
  learned: 300,
  tails: 460,
  doubleTails: 130,
  eachThread: 1.5,
  mostThreads: 90,
};

/** The machine's memory, or the tightest limit of the process's control groups. */
export function usableMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity, memoryLimit());
}

/** Refuses before the work starts, where the system would kill the process well into it. */
export function checkMemoryFor(
  events: number,
  use: MemoryUse = {},
  available = usableMemory(),
): void {
  const perEvent = bytesPerEvent(use);
  if (perEvent * events <= available) return;
  const gigabytes = (bytes: number) => `${(bytes / 1e9).toFixed(1)} GB`;
  const fitting = Number((0.9 * (available / perEvent)).toPrecision(2));
  throw new InputError(
    `${formatCount(events)} events need about ${gigabytes(perEvent * events)} of memory, and this ` +
      `process may use ${gigabytes(available)}. Use a larger machine, or thin them with --sample ${fitting}.`,
  );
}

export function bytesPerEvent(use: MemoryUse): number {
  const { model, background, hasHeavyTails, precision, threads = 0 } = use;
  const { least, varying, learned, tails, doubleTails, eachThread, mostThreads } = BYTES_PER_EVENT;
  return (
    least +
    (model === 'varying' ? varying : 0) +
    (background === 'learned' ? learned : 0) +
    (hasHeavyTails ? tails + (precision === 'double' ? doubleTails : 0) : 0) +
    Math.min(mostThreads, eachThread * threads)
  );
}
