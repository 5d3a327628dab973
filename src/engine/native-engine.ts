// The engines of the addon: on the CPU, or on one or more OpenCL devices.
import { readFileSync } from 'node:fs';
import { loadAddon, type CommonSettings, type Device, type NativeSettings } from './addon.js';
import { addFields, type Engine, type Problem } from './engine.js';

/** Those of the sweep's two methods, of the heavy-tailed sums, and of cohorts. */
const KERNEL_FILES = {
  fast: ['terms', 'records', 'grids', 'blocks', 'totals'],
  dense: ['terms', 'dense'],
  tails: ['terms', 'tails', 'tail-grids'],
  cohorts: ['terms', 'cohorts'],
};

export function kernelSource(program: keyof typeof KERNEL_FILES): string {
  const read = (name: string) =>
    readFileSync(new URL(`../../kernels/${name}.cl`, import.meta.url), 'utf8');
  return KERNEL_FILES[program].map(read).join('\n');
}

export async function openNativeEngine(
  problem: Problem,
  settings: NativeSettings,
): Promise<Engine> {
  const handle = new (loadAddon().Engine)();
  try {
    const { backend, method, precision } = settings;
    return {
      info: { backend, method, precision, hardware: await handle.open(problem, settings) },
      massError: 8 * Number.EPSILON,
      score: (query) => handle.score(query),
      setEvents: (events) => handle.setEvents(events),
      setLocations: (x, y) => handle.setLocations(x, y),
      dispose: () => handle.dispose(),
    };
  } catch (error) {
    handle.dispose();
    throw error;
  }
}

/** Each device takes a part of the problem's shard, and of the host's threads. */
export async function openOpenClEngine(
  problem: Problem,
  settings: CommonSettings,
  devices: readonly Device[],
): Promise<Engine> {
  const count = devices.length;
  const ofOthers = problem.hasHeavyTails ? 'tails' : settings.method;
  const program = problem.needsCohorts ? 'cohorts' : ofOthers;
  const common = {
    ...settings,
    backend: 'opencl',
    threads: Math.max(1, Math.floor(settings.threads / count)),
    source: kernelSource(program),
  } as const;
  const outcomes = await Promise.allSettled(
    devices.map((device, index) =>
      openNativeEngine(problem, { ...common, device: device.index, part: { index, count } }),
    ),
  );
  const parts = outcomes.flatMap((outcome) => ('value' in outcome ? [outcome.value] : []));
  const failure = outcomes.find((outcome) => outcome.status === 'rejected');
  if (!failure) return combineEngines(parts);
  for (const part of parts) part.dispose();
  throw failure.reason;
}

/** The parts run at the same time. Their scores are added in order, whichever finishes first. */
function combineEngines(parts: readonly Engine[]): Engine {
  const onEach = <T>(call: (part: Engine) => Promise<T>) => Promise.all(parts.map(call));
  return {
    info: { ...parts[0].info, hardware: parts.map((part) => part.info.hardware).join('; ') },
    massError: parts[0].massError,
    score: async (query) => (await onEach((part) => part.score(query))).reduce(addFields),
    setLocations: async (x, y) => void (await onEach((part) => part.setLocations(x, y))),
    setEvents: async (events) => void (await onEach((part) => part.setEvents(events))),
    dispose: () => parts.forEach((part) => part.dispose()),
  };
}
