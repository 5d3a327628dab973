// Works out from the flags and the launcher's variables how this process meets the other ranks.
import { InputError } from '../support/errors.js';
import type { Connection } from './channel.js';
import { STARTING_PATIENCE } from './communicator.js';
import type { Launch } from './mpi.js';
import type { TcpSettings } from './tcp.js';

export const TRANSPORTS = ['auto', 'mpi', 'tcp', 'none'] as const;

export interface ClusterOptions {
  cluster?: (typeof TRANSPORTS)[number];
  /** In seconds. */
  clusterTimeout?: number;
  rank?: number;
  ranks?: number;
  /** HOST or HOST:PORT. */
  coordinator?: string;
  listen?: string;
}

type LauncherVariables = Record<string, string | undefined>;

export const DEFAULT_TIMEOUT = 30;
const TIMEOUT_RANGE = [0.1, 86_400];
const LOOPBACK = '127.0.0.1';
const LEAST_SECRET_LENGTH = 16;
// Below the range from which Linux gives ports to outgoing connections.
const FIRST_PORT = 21_000;
const PORTS = 9973;

// Set by Open MPI, by PMIx, by MPICH's Hydra (PMI_ID with -pmi-port), and by Cray's PALS or Slurm's
// cray_shasta. Not all of these launchers say how many ranks there are.
const RANK_VARIABLES = ['OMPI_COMM_WORLD_RANK', 'PMIX_RANK', 'PMI_RANK', 'PMI_ID', 'PALS_RANKID'];
const MPI_VARIABLES = [...RANK_VARIABLES, 'OMPI_COMM_WORLD_SIZE', 'PMI_SIZE'];
const RANKS_ON_HOST_VARIABLES = ['MPI_LOCALNRANKS', 'PALS_LOCAL_SIZE'];

/** Undefined if this process works alone. */
export async function connectRanks(options: ClusterOptions): Promise<Connection | undefined> {
  const connection = await connect(options);
  // Every rank gets a scheduler's warning. If another ended first, rank 0 might be killed unsaved.
  if (connection && connection.communicator.rank > 0) process.on('SIGUSR1', () => {});
  return connection;
}

async function connect(options: ClusterOptions): Promise<Connection | undefined> {
  const timeout = options.clusterTimeout ?? DEFAULT_TIMEOUT;
  if (timeout < TIMEOUT_RANGE[0] || timeout > TIMEOUT_RANGE[1]) {
    throw new InputError(`--cluster-timeout must be from ${TIMEOUT_RANGE.join(' to ')} seconds.`);
  }
  const secondsToJoin = timeout * STARTING_PATIENCE;
  const transport = chooseTransport(options, process.env);
  if (transport === 'none') return undefined;
  if (transport === 'mpi') {
    const { joinMpi } = await import('./mpi.js');
    return { communicator: await joinMpi(secondsToJoin, describeLaunch(process.env)), timeout };
  }
  const settings = { ...tcpSettings(options, process.env), secondsToJoin };
  if (settings.size === 1) return undefined;
  const { joinTcp } = await import('./tcp.js');
  return { communicator: await joinTcp(settings), timeout };
}

export function chooseTransport(options: ClusterOptions, env: LauncherVariables) {
  const { cluster = 'auto' } = options;
  const stray = (['rank', 'ranks', 'coordinator', 'listen'] as const).find(
    (name) => options[name] !== undefined,
  );
  if (stray && cluster !== 'tcp') throw new InputError(`--${stray} needs --cluster tcp.`);
  if (cluster !== 'auto') return cluster;
  const { size } = describeLaunch(env);
  if (size === 1) return 'none';
  if (MPI_VARIABLES.some((name) => env[name] !== undefined)) return 'mpi';
  if (size === undefined) return 'none';
  throw new InputError(
    'srun started several tasks without MPI. Give srun --mpi=pmix, or add --cluster tcp; ' +
      'for tasks that each work alone, add --cluster none.',
  );
}

export function describeLaunch(env: LauncherVariables): Launch {
  // A shell from `srun --pty` has the step's variables, but is only one of its tasks.
  const stepTasks = env.SLURM_PTY_PORT ? '1' : env.SLURM_STEP_NUM_TASKS;
  // Hydra starts its own helpers with srun, and its ranks inherit that step's variables.
  const tasks = env.PMI_ID === undefined ? stepTasks : undefined;
  const greatestOf = (names: string[]) =>
    Math.max(...names.map((name) => wholeNumber(env[name]) ?? 0));
  return {
    size: wholeNumber(env.OMPI_COMM_WORLD_SIZE ?? env.PMI_SIZE ?? tasks),
    leastSize: Math.max(greatestOf(RANK_VARIABLES) + 1, greatestOf(RANKS_ON_HOST_VARIABLES)),
  };
}

export function tcpSettings(
  options: ClusterOptions,
  env: LauncherVariables,
): Omit<TcpSettings, 'secondsToJoin'> {
  const rank = options.rank ?? wholeNumber(env.SLURM_PROCID);
  const size = options.ranks ?? wholeNumber(env.SLURM_STEP_NUM_TASKS);
  if (rank === undefined || size === undefined) {
    throw new InputError('--cluster tcp needs --rank and --ranks, unless srun starts it.');
  }
  if (rank >= size) throw new InputError(`--rank counts from 0, so it must be below ${size}.`);
  const secret = env.HAWKES_CLUSTER_SECRET ?? '';
  if (secret.length < LEAST_SECRET_LENGTH) {
    throw new InputError(
      `--cluster tcp needs a secret of at least ${LEAST_SECRET_LENGTH} characters. Set ` +
        'HAWKES_CLUSTER_SECRET, the same for every rank, as from "openssl rand -hex 16".',
    );
  }
  const given = options.coordinator === undefined ? undefined : parseAddress(options.coordinator);
  const host = given?.host ?? slurmCoordinator(options, env) ?? LOOPBACK;
  // Jobs and steps that share a node get different ports.
  const step = 101 * (wholeNumber(env.SLURM_JOB_ID) ?? 0) + (wholeNumber(env.SLURM_STEP_ID) ?? 0);
  const port = given?.port ?? FIRST_PORT + (step % PORTS);
  return { rank, size, secret, host, port, listen: options.listen ?? given?.host ?? LOOPBACK };
}

/** The first node of a step that has several. */
function slurmCoordinator({ listen }: ClusterOptions, env: LauncherVariables): string | undefined {
  if ((wholeNumber(env.SLURM_STEP_NUM_NODES) ?? 1) === 1) return undefined;
  if (listen === undefined) {
    throw new InputError(
      'The ranks are on several nodes, but rank 0 listens on loopback unless told otherwise. ' +
        'Add --listen 0.0.0.0, or name its address with --coordinator.',
    );
  }
  // As gpu[07-09,12],other gives gpu07.
  return env.SLURM_STEP_NODELIST?.replace(/\[(\d+)[^\]]*\]/g, '$1').split(',')[0];
}

function parseAddress(text: string): { host: string; port?: number } {
  const [, bracketed, plain, digits] = /^(?:\[(.+)\]|([^:[\]\s]+))(?::(\d+))?$/.exec(text) ?? [];
  const host = bracketed ?? plain;
  const port = wholeNumber(digits);
  if (!host || port === 0 || (port ?? 0) > 65_535) {
    throw new InputError(`--coordinator must be HOST or HOST:PORT, but is "${text}".`);
  }
  return { host, port };
}

function wholeNumber(text: string | undefined): number | undefined {
  return text !== undefined && /^\d+$/.test(text) ? Number(text) : undefined;
}
