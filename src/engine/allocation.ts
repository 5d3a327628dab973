// What the scheduler lets this process use, and how ranks on one host share it.
import { availableParallelism, hostname } from 'node:os';
import { cpuQuota, readOrEmpty } from '../support/control-groups.js';

export interface Allocation {
  host: string;
  /** The cores of the affinity mask: how many, and which. */
  cores: number;
  mask: string;
  /** The control group's limit, in cores. */
  quota: number;
  /** What Slurm gave this task alone. */
  taskCores: number;
  /** The same for processes of one host that see the same devices. */
  deviceView: string;
}

/** One's place among the processes that share something. */
export interface Turn {
  index: number;
  count: number;
}

export interface Share {
  threads: number;
  deviceTurn: Turn;
  ranksOnHost: number;
}

// The drivers obey these, so OpenCL lists only the devices that they allow.
const DEVICE_VARIABLES = [
  'CUDA_VISIBLE_DEVICES',
  'ROCR_VISIBLE_DEVICES',
  'GPU_DEVICE_ORDINAL',
  'ZE_AFFINITY_MASK',
];

type Environment = Record<string, string | undefined>;

export function findAllocation(env: Environment = process.env): Allocation {
  // Slurm may number each task's own GPU 0, so equal variables then prove nothing.
  const ownDevices = seesOnlyOwnGpus(env) && env.SLURM_PROCID;
  return {
    host: hostname(),
    cores: availableParallelism(),
    mask: /^Cpus_allowed_list:\s*(.*)$/m.exec(readOrEmpty('/proc/self/status'))?.[1] ?? '',
    quota: cpuQuota(),
    taskCores: positiveOrInfinity(Number(env.SLURM_CPUS_PER_TASK)),
    deviceView: JSON.stringify([ownDevices, ...DEVICE_VARIABLES.map((name) => env[name])]),
  };
}

/** Slurm's --gpus-per-task hides the other tasks' GPUs, unless --gpu-bind says otherwise. */
function seesOnlyOwnGpus(env: Environment): boolean {
  // As in 2, or a100:1,v100:1.
  const counts = env.SLURM_GPUS_PER_TASK?.split(',').map((item) => Number(item.split(':').at(-1)));
  if (!counts || env.SLURM_GPU_BIND?.endsWith('none')) return false;
  const own = counts.reduce((total, count) => total + count);
  return DEVICE_VARIABLES.every((name) => (env[name]?.split(',').length ?? 0) <= own);
}

export function usableThreads(): number {
  return shareOut([findAllocation()])[0].threads;
}

/** The share of each rank, given the allocations of all. */
export function shareOut(ranks: readonly Allocation[]): Share[] {
  return ranks.map((own) => {
    const neighbours = ranks.filter(({ host }) => host === own.host);
    const onSameCores = neighbours.filter(({ mask }) => mask === own.mask);
    const onSameDevices = neighbours.filter(({ deviceView }) => deviceView === own.deviceView);
    const limits = [own.cores / onSameCores.length, own.quota / neighbours.length, own.taskCores];
    return {
      threads: Math.max(1, Math.floor(Math.min(...limits))),
      deviceTurn: { index: onSameDevices.indexOf(own), count: onSameDevices.length },
      ranksOnHost: neighbours.length,
    };
  });
}

function positiveOrInfinity(value: number): number {
  return value > 0 ? value : Infinity;
}
