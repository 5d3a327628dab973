/** Carries messages between rank 0 and each other rank, whole and in order. */
export interface Communicator {
  readonly rank: number;
  readonly size: number;
  send(to: number, message: Uint8Array): void;
  /** Messages that came before this call are kept for it. */
  listen(listener: Listener): void;
  /** Sends what is queued, and never waits long. `together` says that every rank is closing. */
  close(together: boolean): Promise<void>;
}

export interface Listener {
  onMessage(from: number, message: Uint8Array): void;
  /** The reason follows the rank's name in a sentence, as in "closed its connection". */
  onLoss(rank: number, reason: string): void;
}

/** Messages hold parameters, sums, plans and a second's draws, but never events. */
export const LARGEST_MESSAGE = 64 * 2 ** 20;

/** Starting, and reading the input, may take this many times the time-out. */
export const STARTING_PATIENCE = 5;

/** Keeps what arrives until there is a listener. */
export class Inbox implements Listener {
  private listener?: Listener;
  private readonly kept: ((listener: Listener) => void)[] = [];

  listen(listener: Listener): void {
    this.listener = listener;
    for (const deliver of this.kept.splice(0)) deliver(listener);
  }

  onMessage(from: number, message: Uint8Array): void {
    if (this.listener) this.listener.onMessage(from, message);
    else this.kept.push((listener) => listener.onMessage(from, message));
  }

  onLoss(rank: number, reason: string): void {
    if (this.listener) this.listener.onLoss(rank, reason);
    else this.kept.push((listener) => listener.onLoss(rank, reason));
  }
}
