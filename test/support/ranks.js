// Starts programs as ranks, over TCP on loopback or under mpirun.
import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { MPI_ADDON } from '../../dist/cluster/mpi.js';
import { start, startHawkes } from './cli.js';
import { findProgram, needs } from './needs.js';

export const SECRET = { HAWKES_CLUSTER_SECRET: randomBytes(16).toString('hex') };

const isRoot = process.getuid() === 0;
/** The flags of `unshare` for a network of one's own. */
export const OWN_NETWORK = isRoot ? ['--net'] : ['--map-root-user', '--net'];
const hasNamespaces =
  spawnSync('unshare', [...OWN_NETWORK, 'ip', 'link', 'set', 'lo', 'up']).status === 0;

export const hasMpi = Boolean(findProgram('mpirun')) && existsSync(MPI_ADDON);
export const needsMpi = needs(hasMpi, 'needs Open MPI, and hawkes build-mpi');
export const needsMpich = needs(
  hasMpi && findProgram('mpiexec.mpich') && findProgram('mpicxx.mpich') && hasNamespaces,
  'needs mpich and libmpich-dev beside Open MPI, and network namespaces',
);
export const needsNamespaces = needs(hasNamespaces, 'needs network namespaces and iproute2');
export const needsSlurm = needs(
  hasMpi && hasNamespaces && isRoot && findProgram('slurmctld'),
  'needs Slurm, Open MPI, network namespaces and root',
);

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

export function startTcpRank({ rank, size, port }, args, { env, ...options } = {}) {
  const place = ['--rank', rank, '--ranks', size, '--coordinator', `127.0.0.1:${port}`];
  return startHawkes([...args, '--cluster', 'tcp', ...place], {
    ...options,
    env: { ...SECRET, ...env },
  });
}

/** `args` may be a function of the rank. */
export async function startOverTcp(size, args, options) {
  const port = await freePort();
  return Array.from({ length: size }, (_, rank) =>
    startTcpRank({ rank, size, port }, typeof args === 'function' ? args(rank) : args, options),
  );
}

export const MPI_ON_LOOPBACK = {
  OMPI_MCA_btl: 'tcp,self',
  OMPI_MCA_btl_tcp_if_include: 'lo',
  OMPI_MCA_oob_tcp_if_include: 'lo',
  OMPI_ALLOW_RUN_AS_ROOT: '1',
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: '1',
};

/** Launchers listen on every interface, so where they can, they get a network with only loopback. */
function startIsolated(command, options) {
  const isolated = ['unshare', ...OWN_NETWORK, 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh'];
  const [program, ...args] = [...(hasNamespaces ? isolated : []), ...command].map(String);
  return start(program, args, options);
}

export function startMpirun(size, command, { env, ...options } = {}) {
  const mpirun = ['mpirun', '--bind-to', 'none', '--oversubscribe', '-n', size, ...command];
  return startIsolated(mpirun, { ...options, env: { ...MPI_ON_LOOPBACK, ...env } });
}

/** MPICH's launcher. `command` may begin with more of its flags. */
export function startHydra(size, command, { env, ...options } = {}) {
  const local = ['-launcher', 'fork', '-hosts', '127.0.0.1', '-localhost', '127.0.0.1'];
  const hydra = ['mpiexec.mpich', ...local, '-n', size, ...command];
  return startIsolated(hydra, { ...options, env: { ...MPI_ON_LOOPBACK, ...env } });
}

/** Waits until the condition holds, which must be while the process runs. */
export async function whileRunning({ child, output }, condition) {
  while (!(await condition())) {
    if (child.exitCode !== null || child.signalCode !== null) {
      throw new Error(`The process ended too soon:\n${output.stderr}`);
    }
    await setTimeout(10);
  }
}
