import {
  BACKENDS,
  INSTRUCTION_SETS,
  METHODS,
  PRECISIONS,
  type EngineInfo,
} from '../engine/likelihood.js';
import type { EngineSettings } from '../run/job.js';
import type { HardwareOptions } from '../run/rank.js';
import { MODELS } from '../spacetime/parameters.js';
import { Option, type Command } from './commander.js';
import { parseCount, parseIntegerFrom, parseListOf } from './flags.js';

export type EngineFlags = EngineSettings & HardwareOptions;

function choiceOption(flags: string, description: string, choices: readonly string[]): Option {
  return new Option(flags, description).choices(choices).default(choices[0]);
}

export function modelOption(): Option {
  return choiceOption('--model <name>', 'whether the distance shrinks with density', MODELS);
}

export function addEngineFlags(command: Command): Command {
  return command
    .addOption(modelOption())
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
  const { model, backend, method, precision, gpusPerChain, ranksPerChain } = flags;
  return { model, backend, method, precision, gpusPerChain, ranksPerChain };
}

export function describeEngine({ backend, method, precision, hardware }: EngineInfo): string {
  return `${backend} (${hardware}), ${method}, ${precision} precision`;
}
