// Rank 0 leads: it calls the methods of a service, of which every rank has one.
import { InputError, isInputError, messageOf } from '../support/errors.js';
import { Channel, type Connection, type Message, type Outcome } from './channel.js';

type Procedure = (...args: never[]) => unknown;
type ProcedureName<Service> = string &
  { [Name in keyof Service]: Service[Name] extends Procedure ? Name : never }[keyof Service];
type Args<F> = F extends (...args: infer A) => unknown ? A : never;
type Result<F> = F extends (...args: never[]) => infer R ? Awaited<R> : never;

interface PendingCall {
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

/** Rank 0's side. */
export class RpcClient<Service extends object> {
  readonly ranks: readonly number[];
  /** For messages, once they are known. */
  hosts: readonly string[] = [];
  private readonly channel: Channel;
  private readonly pending = new Map<number, PendingCall>();
  private readonly losing = new AbortController();
  private abandonment?: Error;
  private lastId = 0;

  constructor(
    readonly local: Service,
    connection: Connection,
  ) {
    this.ranks = Array.from({ length: connection.communicator.size }, (_, rank) => rank);
    this.channel = new Channel(connection, {
      onMessage: (from, message) => this.receive(from, message),
      onLoss: (rank, reason) => {
        const error = new Error(`${this.nameOf(rank)} ${reason}.`);
        this.abandon(error);
        this.losing.abort(error);
      },
    });
  }

  /** Aborts when a rank is lost, with an error that names it. */
  get lost(): AbortSignal {
    return this.losing.signal;
  }

  nameOf(rank: number): string {
    return rank < this.hosts.length ? `Rank ${rank} (${this.hosts[rank]})` : `Rank ${rank}`;
  }

  async call<Name extends ProcedureName<Service>>(
    rank: number,
    method: Name,
    ...args: Args<Service[Name]>
  ): Promise<Result<Service[Name]>> {
    const value = rank === 0 ? invoke(this.local, method, args) : this.ask(rank, method, args);
    return (await value) as Result<Service[Name]>;
  }

  /** The results are in the order of the ranks. */
  onEach<T>(ranks: readonly number[], call: (rank: number) => Promise<T>): Promise<T[]> {
    // Rank 0's own part comes last, since it may hold up the messages to the others.
    return Promise.all(ranks.toReversed().map(call).reverse());
  }

  /** Says that the slow start is over, so that silence is noticed sooner. */
  endStart(): void {
    this.channel.sendToAll({ kind: 'started' });
    this.channel.endStart();
  }

  /** Fails every call to another rank, now and later, without waiting for one that may be dead. */
  abandon(reason = new Error('The work was stopped.')): void {
    this.abandonment ??= reason;
    for (const call of this.pending.values()) call.reject(this.abandonment);
    this.pending.clear();
  }

  /** Lets the other ranks end. Only the first call counts. */
  async dismiss(outcome: Outcome): Promise<void> {
    this.abandon();
    const told = outcome === 'done' && this.lost.aborted ? 'failed' : outcome;
    this.channel.sendToAll({ kind: 'dismissal', outcome: told });
    await this.channel.close(told === 'done');
  }

  private ask(rank: number, method: string, args: unknown[]): Promise<unknown> {
    if (this.abandonment) return Promise.reject(this.abandonment);
    const id = ++this.lastId;
    return new Promise((resolve, reject) => {
      this.pending.set(id, { resolve, reject });
      this.channel.send(rank, { kind: 'call', id, method, args });
    });
  }

  private receive(from: number, message: Message): void {
    if (message.kind !== 'result' && message.kind !== 'error') return;
    const call = this.pending.get(message.id);
    this.pending.delete(message.id);
    if (message.kind === 'result') return call?.resolve(message.value);
    const text = `${this.nameOf(from)}: ${message.message}`;
    call?.reject(message.isInput ? new InputError(text) : new Error(text));
  }
}

/** The other ranks' side: answers calls until dismissed. Rejects if rank 0 is lost. */
export function serve(service: object, connection: Connection): Promise<Outcome> {
  return new Promise((resolve, reject) => {
    const channel = new Channel(connection, {
      onMessage(_, message) {
        if (message.kind === 'call') void answer(message.id, message.method, message.args);
        if (message.kind === 'started') channel.endStart();
        if (message.kind !== 'dismissal') return;
        resolve(channel.close(message.outcome === 'done').then(() => message.outcome));
      },
      onLoss(_, reason) {
        const error = new Error(`Rank 0 ${reason}, so rank ${connection.communicator.rank} stops.`);
        void channel.close(false).finally(() => reject(error));
      },
    });
    async function answer(id: number, method: string, args: unknown[]): Promise<void> {
      try {
        channel.send(0, { kind: 'result', id, value: await invoke(service, method, args) });
      } catch (error) {
        const failure = { message: messageOf(error), isInput: isInputError(error) };
        channel.send(0, { kind: 'error', id, ...failure });
      }
    }
  });
}

function invoke(service: object, method: string, args: unknown[]): unknown {
  return (service as Record<string, (...args: unknown[]) => unknown>)[method](...args);
}
