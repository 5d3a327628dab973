// How much memory the events of a run need, and whether this process may have it.
import { totalmem } from 'node:os';
import { InputError } from './errors.js';
import { formatCount } from './format.js';

/** The peak of a whole run on one likelihood, measured on redrawn locations. */
const BYTES_PER_EVENT = 160;

/** The machine's memory, or the limit of the process's control group. */
export function usableMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity);
}

/** Refuses before the work starts, where the system would kill the process well into it. */
export function checkMemoryFor(events: number, available = usableMemory()): void {
  const needed = BYTES_PER_EVENT * events;
  if (needed <= available) return;
  const gigabytes = (bytes: number) => `${(bytes / 1e9).toFixed(1)} GB`;
  const fitting = Number((0.9 * (available / BYTES_PER_EVENT)).toPrecision(2));
  throw new InputError(
    `${formatCount(events)} events need about ${gigabytes(needed)} of memory, and this process ` +
      `may use ${gigabytes(available)}. Use a larger machine, or thin them with --sample ${fitting}.`,
  );
}
