import { checkChoice, checkInteger } from '../support/checks.js';
import { InputError } from '../support/errors.js';
import { usableThreads } from './allocation.js';
import { chooseGpu } from './auto-device.js';
import { chooseDevices } from './devices.js';
import type { Engine, Problem } from './engine.js';
import { BACKENDS, INSTRUCTION_SETS, METHODS, PRECISIONS, type EngineOptions } from './options.js';
import { openNativeEngine, openOpenClEngine } from './native-engine.js';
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

/** Checks the options, and opens the back end that they choose. */
export async function openEngine(problem: Problem, options: EngineOptions): Promise<Engine> {
  const backend = checkChoice('backend', options.backend ?? 'auto', BACKENDS);
  const method = checkChoice('method', options.method ?? 'fast', METHODS);
  const settings = {
    method: problem.needsCohorts && problem.hasPowerLaw ? 'dense' : method,
    precision: checkChoice('precision', options.precision ?? 'single', PRECISIONS),
    threads: checkInteger('threads', options.threads ?? usableThreads(), 1, MOST_THREADS),
    instructionSet:
      options.instructionSet &&
      checkChoice('instructionSet', options.instructionSet, INSTRUCTION_SETS),
  };
  const { devices } = options;
  if (backend === 'opencl' || (backend === 'auto' && devices !== undefined)) {
    return openOpenClEngine(problem, settings, await chooseDevices(devices, settings.precision));
  }
  if (devices !== undefined) {
    throw new InputError(`The ${backend} back end takes no devices. Use --backend opencl.`);
  }
  if (backend === 'reference') return new ReferenceEngine(problem);
  // A device leaves much of the work on heavy tails and cohorts to the host, so it takes those only
  // when asked to.
  if (backend === 'auto' && !problem.hasHeavyTails) {
    const { gpu, notice } = await chooseGpu({ ...settings, eventCount: problem.events.t.length });
    if (notice) process.emitWarning(notice);
    if (gpu) return openOpenClEngine(problem, settings, [gpu]);
  }
  return openNativeEngine(problem, { backend: 'cpu', ...settings });
}
