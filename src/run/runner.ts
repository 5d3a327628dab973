import type { Stint, StintResult } from './advance.js';

/** Whatever runs stints of chains. */
export interface ChainRunner {
  /** How many stints it runs at once. */
  readonly slots: number;
  run(stint: Stint): Promise<StintResult>;
  /** Makes the stints in flight end at once, with what they have or with an error. */
  stop(): void;
}

/** Runs one stint at a time. */
export type Slot = (stint: Stint) => Promise<StintResult>;

/** Gives each stint to the slot that has been free the longest. */
export function takeTurns(slots: readonly Slot[]): Omit<ChainRunner, 'stop'> {
  const free = [...slots];
  return {
    slots: slots.length,
    run(stint) {
      const [slot] = free.splice(0, 1);
      return slot(stint).finally(() => free.push(slot));
    },
  };
}
