// The experiment of the paper's Figure 1, and how evenly the work splits.
import { Stopwatch } from '../../dist/benchmark/stopwatch.js';
import { listDevices } from '../../dist/engine/devices.js';
import { formatCount, formatDuration, formatNumber } from '../../dist/support/format.js';
import { mean } from '../../dist/math/statistics.js';
import { PAPER_MODELS } from '../../dist/model/parameters.js';
import { inChild } from './child.js';
import { duration, table, times } from './markdown.js';
import { MILLION, workloadOf } from './workloads.js';

const SIZES = [100_000, 250_000, 500_000, MILLION];
/** How many shards, and how many turns each takes. */
const SHARDINGS = [
  [2, 7],
  [32, 15],
];
/** Where PoCL stands in for GPUs, each of its devices is then one core. */
const ONE_CORE_DEVICES = { POCL_DEVICES: 'basic basic' };

export async function devices() {
  if ((await listDevices()).length === 0) return 'This machine has no OpenCL device.';
  const engines = ['dense', 'fast'].flatMap((method) =>
    [[0], [0, 1]].map((devices) => ({ backend: 'opencl', method, devices })),
  );
  const rows = [];
  for (const model of PAPER_MODELS) {
    for (const n of SIZES) {
      const workload = await workloadOf(n, model);
      const [dense1, dense2, fast1, fast2] = inChild('time', workload, engines, {
        env: ONE_CORE_DEVICES,
      });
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

export async function shards() {
  const rows = [];
  for (const model of PAPER_MODELS) {
    const workload = await workloadOf(MILLION, model);
    for (const [count, rounds] of SHARDINGS) {
      const { whole, seconds } = inChild(
        'timeShards',
        workload,
        { count, rounds },
        { oneCore: true },
      );
      const slowest = Math.max(...seconds);
      const excess = 100 * (slowest / mean(seconds) - 1);
      rows.push([
        `\`${model}\`, ${count} shards`,
        ...[whole, mean(seconds), slowest].map(formatDuration),
        `${formatNumber(excess, 2)}%`,
      ]);
    }
  }
  const heading = ['The whole', 'Mean shard', 'Slowest shard', 'Over the mean'];
  return table([['A million events', ...heading], ...rows]);
}
