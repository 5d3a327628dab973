import { checkChoice } from '../checks.js';
import type { Engine, Problem } from './engine.js';
import type { EngineOptions } from './likelihood.js';
import { ReferenceEngine } from './reference-engine.js';

export const ENGINE_OPTION_NAMES = [
  'backend',
  'method',
  'precision',
  'threads',
  'instructionSet',
  'devices',
] as const;

export function openEngine(problem: Problem, options: EngineOptions): Promise<Engine> {
  checkChoice('backend', options.backend ?? 'auto', ['auto', 'reference']);
  return Promise.resolve(new ReferenceEngine(problem));
}
