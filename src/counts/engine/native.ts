// The engine of native/counts/.
import { loadAddon } from '../../engine/addon.js';
import { findAllocation, shareOut } from '../../engine/allocation.js';
import type { EngineOptions } from '../../engine/options.js';
import type { CountEngine, CountProblem } from './query.js';

interface CountAddon {
  CountEngine: new (
    problem: CountProblem,
    settings: Pick<EngineOptions, 'threads' | 'instructionSet'>,
  ) => Omit<CountEngine, 'info'> & { hardware: string };
}

export function openCountEngine(problem: CountProblem, options: EngineOptions): CountEngine {
  const { threads = shareOut([findAllocation()])[0].threads, instructionSet } = options;
  const addon = loadAddon() as unknown as CountAddon;
  const handle = new addon.CountEngine(problem, { threads, instructionSet });
  return {
    info: { backend: 'cpu', method: 'fast', precision: 'double', hardware: handle.hardware },
    score: (query, wanted) => handle.score(query, wanted),
    dispose: () => handle.dispose(),
  };
}
