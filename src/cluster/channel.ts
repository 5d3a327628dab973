// Typed messages and heartbeats, the same over every transport.
import { deserialize, serialize } from 'node:v8';
import { STARTING_PATIENCE, type Communicator } from './communicator.js';

/** How the work ended: well, on bad input, or otherwise. */
export type Outcome = 'done' | 'refused' | 'failed';

export type Message =
  | { kind: 'beat' }
  | { kind: 'started' }
  | { kind: 'call'; id: number; method: string; args: unknown[] }
  | { kind: 'result'; id: number; value: unknown }
  | { kind: 'error'; id: number; message: string; isInput: boolean }
  | { kind: 'dismissal'; outcome: Outcome };

export interface Connection {
  communicator: Communicator;
  /** The seconds of silence after which a rank counts as lost. */
  timeout: number;
}

export interface Receiver {
  onMessage(from: number, message: Message): void;
  onLoss(rank: number, reason: string): void;
}

const BEATS_PER_TIMEOUT = 10;

export class Channel {
  private readonly communicator: Communicator;
  /** Counted in this process's own beats, so that its own long pause condemns nobody else. */
  private readonly silence = new Map<number, number>();
  private readonly heart: NodeJS.Timeout;
  private patience = STARTING_PATIENCE;
  private closing?: Promise<void>;

  constructor(
    private readonly connection: Connection,
    private readonly receiver: Receiver,
  ) {
    this.communicator = connection.communicator;
    const { rank, size } = this.communicator;
    if (rank > 0) this.silence.set(0, 0);
    else for (let peer = 1; peer < size; peer++) this.silence.set(peer, 0);
    this.heart = setInterval(() => this.beat(), (1000 * connection.timeout) / BEATS_PER_TIMEOUT);
    // What is waiting must not be delivered before the receiver has this channel.
    queueMicrotask(() =>
      this.communicator.listen({
        onMessage: (from, bytes) => this.receive(from, bytes),
        onLoss: (peer, reason) => this.lose(peer, reason),
      }),
    );
  }

  send(to: number, message: Message): void {
    if (!this.closing && this.silence.has(to)) this.communicator.send(to, serialize(message));
  }

  sendToAll(message: Message): void {
    for (const peer of this.silence.keys()) this.send(peer, message);
  }

  /** From now on the plain time-out holds. */
  endStart(): void {
    this.patience = 1;
    for (const peer of this.silence.keys()) this.silence.set(peer, 0);
  }

  close(together: boolean): Promise<void> {
    clearInterval(this.heart);
    return (this.closing ??= this.communicator.close(together));
  }

  private receive(from: number, bytes: Uint8Array): void {
    if (this.closing || !this.silence.has(from)) return;
    this.silence.set(from, 0);
    let message: Message;
    try {
      message = deserialize(bytes) as Message;
    } catch {
      return this.lose(from, 'sent an unreadable message; it may run another version of Node.js');
    }
    this.receiver.onMessage(from, message);
  }

  private beat(): void {
    this.sendToAll({ kind: 'beat' });
    for (const [peer, beats] of this.silence) {
      this.silence.set(peer, beats + 1);
      if (beats < BEATS_PER_TIMEOUT * this.patience) continue;
      const seconds = this.connection.timeout * this.patience;
      this.lose(peer, `has been silent for ${seconds} s (see --cluster-timeout)`);
    }
  }

  private lose(peer: number, reason: string): void {
    if (!this.closing && this.silence.delete(peer)) this.receiver.onLoss(peer, reason);
  }
}
