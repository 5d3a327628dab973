import { checkChoice, checkInteger } from '../support/checks.js';
import { InputError } from '../support/errors.js';
import type { CommonSettings, Device, NativeSettings } from './addon.js';
import { usableThreads } from './allocation.js';
import { chooseGpu } from './auto-device.js';
import { chooseDevices } from './devices.js';
import type { Engine, Problem } from './engine.js';
import { BACKENDS, INSTRUCTION_SETS, METHODS, PRECISIONS, type EngineOptions } from './options.js';
import { openNativeEngine } from './native-engine.js';
import { openOpenClEngine } from './opencl-engine.js';
import { ReferenceEngine } from './reference-engine.js';

export const ENGINE_OPTION_NAMES = [
  'backend',
  'method',
  'precision',
  'threads',
  'instructionSet',
  'devices',
] as const;

const MOST_THREADS = 1024;

/** How to open one kind of engine on each back end. */
interface Backends<Kind> {
  reference(): Kind;
  cpu(settings: NativeSettings): Promise<Kind>;
  opencl(settings: CommonSettings, devices: readonly Device[]): Promise<Kind>;
  /** The GPU that `auto` takes. Without it, `auto` takes the CPU. */
  chooseGpu?(settings: CommonSettings): Promise<Device | undefined>;
}

export function openEngine(problem: Problem, options: EngineOptions): Promise<Engine> {
  return openOnBackend<Engine>(options, {
    reference: () => new ReferenceEngine(problem),
    cpu: (settings) => openNativeEngine(problem, settings),
    opencl: (settings, devices) => openOpenClEngine(problem, settings, devices),
    async chooseGpu(settings) {
      const { gpu, notice } = await chooseGpu({ ...settings, eventCount: problem.events.t.length });
      if (notice) process.emitWarning(notice);
      return gpu;
    },
  });
}

/** Checks the options, and opens the back end that they choose. */
export async function openOnBackend<Kind>(
  options: EngineOptions,
  open: Backends<Kind>,
): Promise<Kind> {
  const backend = checkChoice('backend', options.backend ?? 'auto', BACKENDS);
  const settings = {
    method: checkChoice('method', options.method ?? 'fast', METHODS),
    precision: checkChoice('precision', options.precision ?? 'single', PRECISIONS),
    threads: checkInteger('threads', options.threads ?? usableThreads(), 1, MOST_THREADS),
    instructionSet:
      options.instructionSet &&
      checkChoice('instructionSet', options.instructionSet, INSTRUCTION_SETS),
  };
  const { devices } = options;
  if (backend === 'opencl' || (backend === 'auto' && devices !== undefined)) {
    return open.opencl(settings, await chooseDevices(devices, settings.precision));
  }
  if (devices !== undefined) {
    throw new InputError(`The ${backend} back end takes no devices. Use --backend opencl.`);
  }
  if (backend === 'reference') return open.reference();
  const gpu = backend === 'auto' ? await open.chooseGpu?.(settings) : undefined;
  return gpu ? open.opencl(settings, [gpu]) : open.cpu({ backend: 'cpu', ...settings });
}
