import { Option, type Command } from 'commander';
import {
  BACKENDS,
  INSTRUCTION_SETS,
  METHODS,
  PRECISIONS,
  type EngineInfo,
  type EngineOptions,
} from '../engine/likelihood.js';
import { MODELS, type Model } from '../spacetime/parameters.js';
import { parseCount } from './flags.js';

export type EngineFlags = Omit<EngineOptions, 'devices'> & { model: Model };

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
    .option('--threads <n>', 'CPU threads in all (default: all available)', parseCount)
    .addOption(
      new Option('--instruction-set <name>', 'CPU vectors (default: the widest)').choices(
        INSTRUCTION_SETS,
      ),
    );
}

export function engineOptionsFrom(flags: EngineFlags): EngineOptions {
  const { backend, method, precision, threads, instructionSet } = flags;
  return { backend, method, precision, threads, instructionSet };
}

export function describeEngine({ backend, method, precision, hardware }: EngineInfo): string {
  return `${backend} (${hardware}), ${method}, ${precision} precision`;
}
