import {
  BACKENDS,
  INSTRUCTION_SETS,
  METHODS,
  PRECISIONS,
  type EngineInfo,
} from '../engine/options.js';
import { BACKGROUND_NAMES, type BackgroundName } from '../model/backgrounds/table.js';
import type { EngineSettings } from '../run/executor.js';
import type { HardwareOptions } from '../run/local-executor.js';
import { MODELS, type ModelName } from '../model/parameters.js';
import { Option, type Command } from './commander.js';
import { parseCount, parseIntegerFrom, parseListOf, parsePositive } from './flags.js';

export type EngineFlags = EngineSettings & HardwareOptions;

export interface ModelFlags {
  model: ModelName;
  background: BackgroundName;
  spreadTimes?: boolean;
}

function choiceOption(flags: string, description: string, choices: readonly string[]): Option {
  return new Option(flags, description).choices(choices).default(choices[0]);
}

export function modelOption(): Option {
  return choiceOption('--model <name>', 'whether the distance shrinks with density', MODELS);
}

export function addModelFlags(command: Command): Command {
  return command
    .addOption(modelOption())
    .addOption(
      choiceOption(
        '--background <name>',
        'where and when events arise without contagion',
        BACKGROUND_NAMES,
      ),
    )
    .option('--spread-times', 'draw rounded times, such as dates, within their step')
    .option(
      '--mean-density <d>',
      'mean population density over the area, for --background population',
      parsePositive,
    );
}

export function addEngineFlags(command: Command): Command {
  return command
    .addOption(choiceOption('--backend <name>', 'what computes the likelihood', BACKENDS))
    .addOption(choiceOption('--method <name>', 'linear time, or all pairs', METHODS))
    .addOption(choiceOption('--precision <name>', 'error of 1e-6 or 1e-10 an event', PRECISIONS))
    .option('--threads <n>', 'CPU threads of each rank (default: its share of all)', parseCount)
    .option('--gpus <n>', 'OpenCL devices of each rank, GPUs first, or all', (text) =>
      text === 'all' ? text : parseCount(text),
    )
    .option('--devices <list>', 'OpenCL devices by index, as 0,2', parseListOf(parseIntegerFrom(0)))
    .option('--gpus-per-chain <k>', 'devices of a rank that share one likelihood', parseCount)
    .addOption(
      new Option('--instruction-set <name>', 'CPU vectors (default: the widest)').choices(
        INSTRUCTION_SETS,
      ),
    );
}

export function engineSettingsFrom(flags: EngineFlags): EngineSettings {
  const { backend, method, precision, gpusPerChain, ranksPerChain } = flags;
  return { backend, method, precision, gpusPerChain, ranksPerChain };
}

export function describeEngine({ backend, method, precision, hardware }: EngineInfo): string {
  return `${backend} (${hardware}), ${method}, ${precision} precision`;
}
