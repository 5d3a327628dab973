// Ranks over MPI, through the optional addon whose source is native/mpi/.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError, messageOf } from '../support/errors.js';
import { Inbox, type Communicator } from './communicator.js';

interface MpiEvents {
  onStart(rank: number, size: number): void;
  onMessage(from: number, message: Uint8Array): void;
  onFailure(rank: number, reason: string): void;
  onEnd(): void;
}

/** MPI can start only once in a process. The addon's thread keeps no process alive. */
interface MpiAddon {
  start(events: MpiEvents): void;
  send(to: number, message: Uint8Array): void;
  stop(finalize: boolean): void;
}

/** What the launcher's variables tell of the number of ranks. */
export interface Launch {
  size?: number;
  leastSize: number;
}

export const MPI_ADDON = resolve(
  process.env.HAWKES_MPI_BUILD || fileURLToPath(new URL('../../', import.meta.url)),
  'build-mpi/Release/hawkes_mpi.node',
);

const MILLISECONDS_TO_FINALIZE = 10_000;

export async function joinMpi(secondsToJoin: number, launch: Launch): Promise<Communicator> {
  const addon = loadMpiAddon();
  const inbox = new Inbox();
  let onEnd = () => {};
  let timer: NodeJS.Timeout | undefined;
  const [rank, size] = await new Promise<[number, number]>((resolve, reject) => {
    const late = `MPI did not start within ${secondsToJoin} s. Check that every rank runs.`;
    timer = setTimeout(() => reject(new Error(late)), 1000 * secondsToJoin);
    addon.start({
      onStart: (...place) => resolve(place),
      onMessage: (from, message) => inbox.onMessage(from, message),
      onFailure: (peer, reason) => inbox.onLoss(peer, `cannot be reached (${reason})`),
      onEnd: () => onEnd(),
    });
  });
  clearTimeout(timer);

  // MPI_Finalize waits for every rank, so it is left out when one may be dead.
  const close = (together: boolean) =>
    new Promise<void>((resolve) => {
      timer = setTimeout(resolve, MILLISECONDS_TO_FINALIZE);
      onEnd = resolve;
      addon.stop(together);
    }).finally(() => clearTimeout(timer));
  // Another MPI than the launcher's starts each rank alone, and each would do the whole job.
  if (launch.size === undefined ? size < launch.leastSize : size !== launch.size) {
    await close(false);
    const launched = launch.size ?? `At least ${launch.leastSize}`;
    throw new InputError(
      `${launched} ranks were launched, but MPI sees ${size}. Run "hawkes build-mpi" with the ` +
        "launcher's own MPI loaded, or give srun the right --mpi.",
    );
  }
  return {
    rank,
    size,
    send: (to, message) => addon.send(to, message),
    listen: (listener) => inbox.listen(listener),
    close,
  };
}

function loadMpiAddon(): MpiAddon {
  // UCX patches the memory allocator as it loads, which is unsafe while Node's other threads run.
  // The patch only speeds up large messages, and ours are small.
  process.env.UCX_MEM_EVENTS ??= 'no';
  try {
    return createRequire(import.meta.url)(MPI_ADDON) as MpiAddon;
  } catch (error) {
    const [reason] = messageOf(error).split('\n');
    const state = existsSync(MPI_ADDON) ? `cannot be loaded (${reason})` : 'is not built';
    throw new InputError(
      `The MPI addon ${state}. Load your MPI and run "hawkes build-mpi", or use --cluster tcp. ` +
        'For a process that works alone, add --cluster none.',
    );
  }
}
