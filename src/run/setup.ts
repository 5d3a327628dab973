// What a process is told before it reads the data and opens its engines, and what it answers.
import type { EngineOptions } from '../engine/options.js';
import type { BackgroundName } from '../model/backgrounds/table.js';
import type { ModelChoice } from '../model/choice.js';
import type { ModelName } from '../model/parameters.js';

/** What shapes the events besides the input's flags. */
export interface Reading {
  model: ModelName;
  background?: BackgroundName;
  edge?: ModelChoice['edge'];
  seed?: number;
  period?: number;
  count?: string;
  counts?: ModelChoice['counts'];
}

/** The settings that shape the engine's sums. Without a count for each chain, all share them. */
export interface EngineSettings extends Required<
  Pick<EngineOptions, 'backend' | 'method' | 'precision'>
> {
  gpusPerChain?: number;
  ranksPerChain?: number;
}

/** Of the units that can each hold a likelihood: sets of devices, or CPUs. */
export interface Occupancy {
  busy: number;
  idle: number;
}
