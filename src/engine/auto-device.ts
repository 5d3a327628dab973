// Whether `auto` takes a GPU. No time is measured, so that a command always makes the same choice.
import { messageOf } from '../support/errors.js';
import type { CommonSettings } from './addon.js';
import { canDo, distinctDevices, listDevices, mayHaveGpu, type Device } from './devices.js';
import { openOpenClEngine } from './native-engine.js';
import type { EngineInfo, Method } from './options.js';

export interface Job extends CommonSettings {
  eventCount: number;
  /** The back end that a resumed run began on, and must keep. */
  beganOn?: EngineInfo['backend'];
}

/** With fewer, the CPU is done in about the time that it takes to start kernels and wait for them. */
export const LEAST_EVENTS_FOR_GPU: Record<Method, number> = { fast: 50_000, dense: 2000 };

const BYTES_OF_GRIDS = 120e6;
const BYTES_PER_EVENT = 500;

const INTEL = 0x8086;

/** The gigahertz, added over a GPU's lanes, that match a core. A projection: see docs/opencl.md. */
const LANE_GIGAHERTZ_OF_CORE: Record<Method, number> = { fast: 1200, dense: 250 };

/** How many of the CPU's cores a GPU is expected to match. */
function worthInCores({ vendor, units, megahertz }: Device, method: Method): number {
  const lanesOfUnit = vendor === INTEL ? 8 : 64;
  return (units * lanesOfUnit * megahertz) / 1000 / LANE_GIGAHERTZ_OF_CORE[method];
}

/** OpenCL does not tell a GPU's speed in double precision, which is often 1/32 of that in single. */
export function shouldWin(gpu: Device, job: Job): boolean {
  const isLarge = job.eventCount >= LEAST_EVENTS_FOR_GPU[job.method];
  const isFast =
    !gpu.integrated && job.precision === 'single' && worthInCores(gpu, job.method) > job.threads;
  const fits = BYTES_OF_GRIDS + BYTES_PER_EVENT * job.eventCount <= gpu.memory;
  return isLarge && isFast && fits;
}

/**
 * The best GPU that should win and whose driver works. Without one, the CPU is to be used.
 * Processes that see the same GPUs each begin at their own `turn`.
 */
export async function chooseGpu(job: Job, turn = 0): Promise<{ gpu?: Device; notice?: string }> {
  const isResumed = job.beganOn !== undefined;
  const mayUseGpu = isResumed
    ? job.beganOn === 'opencl'
    : job.eventCount >= LEAST_EVENTS_FOR_GPU[job.method];
  if (!mayUseGpu || !mayHaveGpu()) return {};

  const wanted = distinctDevices(await listDevices())
    .filter(({ type }) => type === 'gpu')
    .filter((gpu) => (isResumed ? canDo(gpu, job.precision) : shouldWin(gpu, job)));
  let failure: string | undefined;
  for (let tried = 0; tried < wanted.length; tried++) {
    const gpu = wanted[(turn + tried) % wanted.length];
    try {
      await tryDriver(gpu, job);
      return { gpu, notice: failure && `${failure} Using device ${gpu.index} instead.` };
    } catch (error) {
      failure ??= messageOf(error).replace(/ Use another device.*$/, '');
    }
  }
  return { notice: failure && `${failure} Using the CPU instead.` };
}

/** Opening any engine builds the kernels and checks a known answer, once in a process. */
async function tryDriver(gpu: Device, { method, precision }: Job): Promise<void> {
  const zero = Float64Array.of(0);
  const problem = {
    events: { t: zero, x: zero, y: zero },
    window: [0, 1] as [number, number],
    shard: { index: 0, count: 1 },
  };
  (await openOpenClEngine(problem, { method, precision, threads: 1 }, [gpu])).dispose();
}
