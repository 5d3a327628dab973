// Ranks over plain TCP: rank 0 listens until every other rank has joined it.
import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, messageOf } from '../support/errors.js';
import { VERSION } from '../support/version.js';
import { Inbox, type Communicator } from './communicator.js';
import { Link } from './link.js';

export interface TcpSettings {
  rank: number;
  size: number;
  /** Where the others find rank 0. */
  host: string;
  port: number;
  /** The address on which rank 0 listens. */
  listen: string;
  secret: string;
  secondsToJoin: number;
}

/** A member's first message. Rank 0 answers with nothing, or with why the run cannot start. */
interface Greeting {
  version: string;
  rank: number;
  size: number;
}

const MILLISECONDS_BETWEEN_TRIES = 100;
/** Beyond this many connections that have proved nothing, the oldest is dropped. */
const MOST_STRANGERS = 256;

export async function joinTcp(settings: TcpSettings): Promise<Communicator> {
  const { rank, size } = settings;
  const inbox = new Inbox();
  const links = await (rank === 0 ? gather(settings, inbox) : join(settings, inbox));
  return {
    rank,
    size,
    send: (to, message) => links.get(to)?.send(message),
    listen: (listener) => inbox.listen(listener),
    close: async () => void (await Promise.all([...links.values()].map((link) => link.close()))),
  };
}

function attach(link: Link, peer: number, inbox: Inbox): void {
  link.onMessage = (message) => inbox.onMessage(peer, message);
  link.onEnd = (reason) => inbox.onLoss(peer, reason);
}

async function gather(settings: TcpSettings, inbox: Inbox): Promise<Map<number, Link>> {
  const { size, listen, port, secret, secondsToJoin } = settings;
  const members = new Map<number, Link>();
  const strangers = new Set<Link>();
  const greeted: Link[] = [];
  const server = createServer();
  let timer: NodeJS.Timeout | undefined;
  const failure = await new Promise<Error | undefined>((settle) => {
    const admit = (link: Link, greeting: Greeting) => {
      strangers.delete(link);
      greeted.push(link);
      const objection = objectionTo(greeting, size, members);
      if (objection) return settle(new InputError(objection));
      members.set(greeting.rank, link);
      link.onMessage = () => {};
      link.onEnd = (reason) => settle(new Error(`Rank ${greeting.rank} ${reason}.`));
      if (members.size === size - 1) settle(undefined);
    };
    server.on('connection', (socket) => {
      const link = new Link(socket, 'coordinator', secret);
      link.onMessage = (message) => admit(link, JSON.parse(message.toString()) as Greeting);
      link.onEnd = () => strangers.delete(link);
      if (strangers.add(link).size <= MOST_STRANGERS + size) return;
      const [oldest] = strangers;
      strangers.delete(oldest);
      oldest.destroy();
    });
    server.on('error', (error) => settle(cannotListen(settings, error)));
    server.listen(port, listen);
    timer = setTimeout(() => settle(absence(settings, members)), 1000 * secondsToJoin);
  });
  clearTimeout(timer);
  server.close();
  for (const link of strangers) link.destroy();
  for (const link of greeted) link.send(Buffer.from(failure?.message ?? ''));
  if (failure) {
    await Promise.all(greeted.map((link) => link.close()));
    throw failure;
  }
  for (const [rank, link] of members) attach(link, rank, inbox);
  return members;
}

function objectionTo(greeting: Greeting, size: number, members: Map<number, Link>) {
  const name = `Rank ${greeting.rank}`;
  if (greeting.version !== VERSION) {
    return `${name} runs version ${greeting.version}, and rank 0 ${VERSION}. Install the same.`;
  }
  if (greeting.size !== size) {
    return `${name} has --ranks ${greeting.size}, and rank 0 has ${size}. Give all the same.`;
  }
  return members.has(greeting.rank) && `${name} joined twice. Give each process its own --rank.`;
}

function cannotListen({ listen, port }: TcpSettings, error: Error): Error {
  return new InputError(
    `Cannot listen on ${listen}:${port} (${error.message}). ` +
      'Name another port with --coordinator, or another address with --listen.',
  );
}

function absence({ size, listen, port, secondsToJoin }: TcpSettings, members: Map<number, Link>) {
  const absent = Array.from({ length: size - 1 }, (_, k) => k + 1).filter((k) => !members.has(k));
  return new Error(
    `${absent.length > 1 ? 'Ranks' : 'Rank'} ${absent.join(', ')} did not join ${listen}:${port} ` +
      `within ${secondsToJoin} s. Check that each runs, has the secret and can reach that address.`,
  );
}

async function join(settings: TcpSettings, inbox: Inbox): Promise<Map<number, Link>> {
  const { rank, size, host, port, secret, secondsToJoin } = settings;
  const link = new Link(await reach(settings), 'member', secret);
  const greeting: Greeting = { version: VERSION, rank, size };
  // Rank 0 gives up first, and can say who is missing.
  const timer = setTimeout(() => link.destroy('does not answer'), 2000 * secondsToJoin);
  const refusal = await new Promise<string>((settle) => {
    link.onReady = () => link.send(Buffer.from(JSON.stringify(greeting)));
    link.onMessage = (answer) => {
      // The next message may be in the same chunk, so this cannot wait.
      attach(link, 0, inbox);
      settle(answer.toString());
    };
    link.onEnd = (reason) =>
      settle(`Rank 0 at ${host}:${port} ${reason}. Check that both have the same secret.`);
  });
  clearTimeout(timer);
  if (refusal === '') return new Map([[0, link]]);
  link.destroy();
  throw new Error(`Rank ${rank} could not join. ${refusal}`);
}

/** Rank 0 may start later than the others. */
async function reach({ rank, host, port, secondsToJoin }: TcpSettings): Promise<Socket> {
  const signal = AbortSignal.timeout(Math.ceil(1000 * secondsToJoin));
  let reason = 'no answer';
  while (!signal.aborted) {
    const socket = connect(port, host);
    try {
      await once(socket, 'connect', { signal });
      // A port on which nobody listens yet can be given to this very socket.
      if (socket.localPort !== port || socket.localAddress !== socket.remoteAddress) return socket;
    } catch (error) {
      if (!signal.aborted) reason = messageOf(error);
    }
    socket.destroy();
    await sleep(MILLISECONDS_BETWEEN_TRIES);
  }
  throw new Error(
    `Rank ${rank} did not reach rank 0 at ${host}:${port} within ${secondsToJoin} s (${reason}). ` +
      'Check --coordinator, and that rank 0 runs.',
  );
}
