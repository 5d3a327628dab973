import { availableParallelism } from 'node:os';
import { checkChoice, checkInteger } from '../checks.js';
import type { Engine, Problem } from './engine.js';
import { INSTRUCTION_SETS, METHODS, PRECISIONS, type EngineOptions } from './likelihood.js';
import { openNativeEngine } from './native-engine.js';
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

export async function openEngine(problem: Problem, options: EngineOptions): Promise<Engine> {
  const backend = checkChoice('backend', options.backend ?? 'auto', ['auto', 'reference', 'cpu']);
  const settings = {
    method: checkChoice('method', options.method ?? 'fast', METHODS),
    precision: checkChoice('precision', options.precision ?? 'single', PRECISIONS),
    threads: checkInteger('threads', options.threads ?? availableParallelism(), 1, MOST_THREADS),
    instructionSet:
      options.instructionSet &&
      checkChoice('instructionSet', options.instructionSet, INSTRUCTION_SETS),
  };
  if (backend === 'reference') return new ReferenceEngine(problem);
  return openNativeEngine(problem, { backend: 'cpu', ...settings });
}
