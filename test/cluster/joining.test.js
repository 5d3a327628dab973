// How ranks find each other and share a host, and whom rank 0 turns away.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect } from 'node:net';
import { serialize } from 'node:v8';
import t from 'tap';
import { chooseTransport, describeLaunch, tcpSettings } from '../../dist/cluster/launch.js';
import { Link } from '../../dist/cluster/link.js';
import { joinTcp } from '../../dist/cluster/tcp.js';
import { serve, RpcClient } from '../../dist/cluster/rpc.js';
import { findAllocation, shareOut } from '../../dist/engine/allocation.js';
import { cpuQuota } from '../../dist/support/control-groups.js';
import { freePort, SECRET } from '../support/ranks.js';

const secret = SECRET.HAWKES_CLUSTER_SECRET;
const host = '127.0.0.1';

/** A function that joins one rank to a fresh port. */
async function meeting(size, common = {}) {
  const port = await freePort();
  const settings = { size, host, listen: host, port, secret, secondsToJoin: 60, ...common };
  return { port, join: (rank, own) => joinTcp({ ...settings, rank, ...own }) };
}

async function dial(port) {
  const socket = connect(port, host).on('error', () => {});
  await once(socket, 'connect');
  return socket;
}

const closed = (socket) => new Promise((resolve) => socket.resume().on('close', resolve));

t.test('the launcher chooses the transport', async (t) => {
  t.equal(chooseTransport({}, {}), 'none');
  t.equal(chooseTransport({}, { SLURM_NTASKS: '4', SLURM_PROCID: '0' }), 'none', 'a batch script');
  t.equal(chooseTransport({}, { SLURM_STEP_NUM_TASKS: '4', SLURM_PTY_PORT: '1' }), 'none');
  t.equal(chooseTransport({}, { OMPI_COMM_WORLD_SIZE: '2' }), 'mpi');
  t.equal(chooseTransport({}, { PMI_SIZE: '2' }), 'mpi');
  t.equal(chooseTransport({}, { SLURM_STEP_NUM_TASKS: '2', PMIX_RANK: '0' }), 'mpi');
  t.throws(() => chooseTransport({}, { SLURM_STEP_NUM_TASKS: '2' }), /--mpi=pmix/);
  t.throws(() => chooseTransport({ rank: 1 }, {}), /--rank needs --cluster tcp/);
});

t.test('launchers that give no number of ranks still lead to MPI', async (t) => {
  const hydra = { PMI_PORT: 'node:4000', PMI_ID: '0', MPI_LOCALNRANKS: '2' };
  const pals = { PALS_RANKID: '5', PALS_LOCAL_SIZE: '4' };
  const shasta = { PALS_RANKID: '0', SLURM_STEP_NUM_TASKS: '2' };
  for (const env of [hydra, { ...hydra, SLURM_STEP_NUM_TASKS: '1' }, pals, shasta]) {
    t.equal(chooseTransport({}, env), 'mpi');
  }
  t.same([hydra, pals].map(describeLaunch), [
    { size: undefined, leastSize: 2 },
    { size: undefined, leastSize: 6 },
  ]);
  t.equal(chooseTransport({}, { ...shasta, SLURM_STEP_NUM_TASKS: '1' }), 'none');
  t.equal(chooseTransport({}, { ...shasta, SLURM_PTY_PORT: '1' }), 'none', 'a shell');
});

t.test('TCP stays on loopback unless told, and demands a secret', async (t) => {
  const place = { rank: 1, ranks: 2 };
  t.match(tcpSettings(place, SECRET), { host, listen: host });
  t.match(tcpSettings({ ...place, coordinator: '[::1]:80' }, SECRET), { host: '::1', port: 80 });
  t.throws(() => tcpSettings(place, {}), /HAWKES_CLUSTER_SECRET/);
  t.throws(() => tcpSettings({ rank: 2, ranks: 2 }, SECRET), /must be below 2/);
  t.throws(() => tcpSettings({ ...place, coordinator: 'a:b' }, SECRET), /HOST:PORT/);
  const step = {
    ...SECRET,
    SLURM_PROCID: '3',
    SLURM_STEP_NUM_TASKS: '8',
    SLURM_STEP_NUM_NODES: '4',
    SLURM_STEP_NODELIST: 'gpu[07-08,12],other',
  };
  t.throws(() => tcpSettings({}, step), /loopback unless told/);
  t.match(tcpSettings({ listen: '0.0.0.0' }, step), { rank: 3, size: 8, host: 'gpu07' });
});

t.test('ranks share out the cores and devices of a host', async (t) => {
  const free = { host: 'a', cores: 16, mask: '0-15', quota: Infinity, taskCores: Infinity };
  const share = (...ranks) => shareOut(ranks.map((own) => ({ ...free, deviceView: '', ...own })));
  const threads = (...ranks) => share(...ranks).map(({ threads }) => threads);
  t.same(threads({}, {}, {}, { host: 'b' }), [5, 5, 5, 16]);
  t.same(threads({ cores: 8, mask: '0-7' }, { cores: 8, mask: '8-15' }), [8, 8]);
  t.same(threads({ quota: 4 }, { quota: 4 }), [2, 2]);
  t.same(threads({ taskCores: findAllocation({ SLURM_CPUS_PER_TASK: '3' }).taskCores }), [3]);
  const seeing = (id) => ({ deviceView: findAllocation({ CUDA_VISIBLE_DEVICES: id }).deviceView });
  const turns = share(seeing('0'), seeing('1'), seeing('0')).map(({ deviceTurn }) => deviceTurn);
  t.same(turns.map(Object.values), [
    [0, 2],
    [0, 1],
    [1, 2],
  ]);
});

t.test("Slurm's tasks take turns only at GPUs that they all see", async (t) => {
  const turnsWith = (env) =>
    shareOut(['0', '1'].map((id) => findAllocation({ ...env, SLURM_PROCID: id }))).map(
      ({ deviceTurn }) => deviceTurn.index,
    );
  t.same(turnsWith({ SLURM_GPUS_PER_TASK: '1', CUDA_VISIBLE_DEVICES: '0' }), [0, 0]);
  t.same(turnsWith({ SLURM_GPUS_PER_TASK: 'a100:2', CUDA_VISIBLE_DEVICES: '0,1' }), [0, 0]);
  t.same(turnsWith({ SLURM_GPUS_PER_TASK: '1', CUDA_VISIBLE_DEVICES: '0,1' }), [0, 1]);
  t.same(turnsWith({ SLURM_GPUS_PER_TASK: '1', SLURM_GPU_BIND: 'none' }), [0, 1]);
});

t.test("a control group's quota is found in either version", async (t) => {
  const quotaWith = (groups, files) =>
    cpuQuota((path) => (path === '/proc/self/cgroup' ? groups : (files[path.slice(15)] ?? '')));
  const unified = { 'job/step/cpu.max': 'max 100000\n', 'job/cpu.max': '250000 100000\n' };
  t.equal(quotaWith('0::/job/step\n', unified), 3);
  const legacy = { 'cpu/cpu.cfs_quota_us': '200000\n', 'cpu/cpu.cfs_period_us': '100000\n' };
  t.equal(quotaWith('3:cpuset:/\n2:cpu,cpuacct:/box\n', legacy), 2);
  t.equal(quotaWith('2:cpu:/\n', { ...legacy, 'cpu/cpu.cfs_quota_us': '-1\n' }), Infinity);
});

t.test('strangers on the port change nothing', async (t) => {
  const { port, join } = await meeting(2);
  const leading = join(0);
  await t.rejects(join(1, { secret: 'not the right secret' }), /same secret/);
  const silent = closed(await dial(port));
  const frame = (length) => Buffer.concat([Buffer.of(0, 0, 0, length), randomBytes(length)]);
  const forged = Buffer.concat([frame(32), frame(80)]);
  for (const bytes of ['GET / HTTP/1.1\r\n\r\n', Buffer.alloc(8, 255), frame(0), forged]) {
    const socket = await dial(port);
    socket.write(bytes);
    await closed(socket);
  }

  const [member, coordinator] = await Promise.all([join(1), leading]);
  const serving = serve({ echo: (value) => value }, { communicator: member, timeout: 60 });
  const client = new RpcClient({}, { communicator: coordinator, timeout: 60 });
  const long = new Float64Array(300_000).map((_, i) => i / 7);
  t.ok(serialize(await client.call(1, 'echo', long)).equals(serialize(long)), 'in many chunks');
  t.equal(await client.call(1, 'echo', -Infinity), -Infinity);
  await silent;
  await t.rejects(dial(port), { code: 'ECONNREFUSED' }, 'the port closes once all have joined');
  await client.dismiss('done');
  t.equal(await serving, 'done');
});

t.test('a rank that does not fit is named', async (t) => {
  const { port, join } = await meeting(2);
  const leading = join(0);
  const link = new Link(await dial(port), 'member', secret);
  link.onReady = () => link.send(Buffer.from('{"version":"0.0.0","rank":1,"size":2}'));
  await t.rejects(leading, /Rank 1 runs version 0\.0\.0/);

  const three = await meeting(3);
  const twice = [0, 1, 1].map((rank) => t.rejects(three.join(rank), /Rank 1 joined twice/));
  await Promise.all(twice);
});

t.test('nobody waits for ever', async (t) => {
  const { join } = await meeting(3, { secondsToJoin: 0.2 });
  await t.rejects(join(0), /Ranks 1, 2 did not join/);
  await t.rejects(join(1), /did not reach rank 0/);
});

t.test('a frame over the limit ends the link', async (t) => {
  const { join } = await meeting(2);
  const [coordinator, member] = await Promise.all([join(0), join(1)]);
  const client = new RpcClient({}, { communicator: coordinator, timeout: 60 });
  member.send(0, Buffer.alloc(2 ** 26));
  await t.rejects(client.call(1, 'echo'), /Rank 1 sent a frame of \d+ bytes, which is over/);
  await Promise.all([client.dismiss('failed'), member.close()]);
});
