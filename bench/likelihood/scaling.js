// The experiment of the paper's Figure 1, and how evenly the work splits.
import { Stopwatch } from '../../dist/benchmark/stopwatch.js';
import { listDevices } from '../../dist/engine/devices.js';
import { formatCount, formatDuration, formatNumber } from '../../dist/format.js';
import { mean, median } from '../../dist/math/statistics.js';
import { createLikelihood } from '../../dist/index.js';
import { MODELS } from '../../dist/spacetime/parameters.js';
import { inChild } from './child.js';
import { duration, table, times } from './markdown.js';
import { evaluating, timeInTurns } from './turns.js';
import { MILLION, workloadOf } from './workloads.js';

const SIZES = [100_000, 250_000, 500_000, MILLION];
const SHARDS = 32;
const ROUNDS = 15;
/** Where PoCL stands in for GPUs, each of its devices is then one core. */
const ONE_CORE_DEVICES = { POCL_DEVICES: 'basic basic' };

export async function devices() {
  if ((await listDevices()).length === 0) return 'This machine has no OpenCL device.';
  const engines = ['dense', 'fast'].flatMap((method) =>
    [[0], [0, 1]].map((devices) => ({ backend: 'opencl', method, devices })),
  );
  const rows = [];
  for (const model of MODELS) {
    for (const n of SIZES) {
      const workload = await workloadOf(n, model);
      const [dense1, dense2, fast1, fast2] = inChild('time', workload, engines, ONE_CORE_DEVICES);
      const onCpu = await new Stopwatch(workload).time({ backend: 'cpu' }, { budget: 0.5 });
      const pair = (one, two) => [duration(one, 100), times(one.seconds / two.seconds)];
      rows.push([
        `\`${model}\`, ${formatCount(n)}`,
        ...pair(dense1, dense2),
        ...pair(fast1, fast2),
        duration(onCpu, 100),
      ]);
    }
  }
  const heading = [
    'opencl dense, 1 device',
    'speed-up on 2',
    'opencl fast, 1 device',
    'speed-up on 2',
  ];
  return table([['100 evaluations', ...heading, 'cpu fast'], ...rows]);
}

/** Each on one thread, in turns with the first shard, which is the measure of the others. */
async function timeShards({ events, domain, model, parameters }) {
  const options = { ...domain, model, backend: 'cpu', threads: 1 };
  const open = (index, count) => createLikelihood(events, { ...options, shard: { index, count } });
  const measure = await open(0, SHARDS);
  const compare = async (index, count, rounds) => {
    const shard = await open(index, count);
    const tasks = [measure, shard].map((likelihood) => evaluating(likelihood, parameters));
    return timeInTurns(...tasks, rounds).finally(() => shard.dispose());
  };
  const turns = [await compare(0, 1, 5)];
  for (let index = 0; index < SHARDS; index++) turns.push(await compare(index, SHARDS, ROUNDS));
  measure.dispose();
  const unit = median(turns.map(({ first }) => first));
  return turns.map(({ ratio }) => ratio * unit);
}

export async function shards() {
  const rows = [];
  for (const model of MODELS) {
    const [whole, ...seconds] = await timeShards(await workloadOf(MILLION, model));
    const slowest = Math.max(...seconds);
    const excess = 100 * (slowest / mean(seconds) - 1);
    rows.push([
      `\`${model}\``,
      ...[whole, mean(seconds), slowest].map(formatDuration),
      `${formatNumber(excess, 2)}%${excess <= 10 ? '' : ' **missed**'}`,
    ]);
  }
  const heading = ['The whole', 'Mean shard', 'Slowest shard', 'Over the mean (target: 10%)'];
  return table([[`${SHARDS} shards of a million events`, ...heading], ...rows]);
}
