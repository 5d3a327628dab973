import {
  BACKENDS,
  INSTRUCTION_SETS,
  METHODS,
  PRECISIONS,
  type EngineInfo,
} from '../engine/options.js';
import { COUNT_EFFECTS } from '../counts/model/effects.js';
import { COUNT_MODES } from '../data/events/input-options.js';
import { BACKGROUND_NAMES } from '../model/backgrounds/table.js';
import type { ModelOptions } from '../model/likelihood.js';
import type { HardwareOptions } from '../run/local-executor.js';
import { MODELS, type ModelName } from '../model/parameters.js';
import { DELAY_NAMES, DISTANCE_NAMES, EDGES } from '../model/trigger/table.js';
import { Option, type Command } from './commander.js';
import {
  effectsOption,
  parseCount,
  parseIntegerFrom,
  parseListOf,
  parsePositive,
} from './flags.js';
import type { EngineSettings } from '../run/setup.js';

export type EngineFlags = EngineSettings & HardwareOptions;

export type ModelFlags = Omit<ModelOptions, 'seed'> & { model: ModelName };

function choiceOption(flags: string, description: string, choices: readonly string[]): Option {
  return new Option(flags, description).choices(choices).default(choices[0]);
}

export function modelOption(models: readonly ModelName[] = MODELS): Option {
  return choiceOption('--model <name>', 'under varying, the distance shrinks with density', models);
}

export function addModelFlags(command: Command): Command {
  // These have no default here, since it depends on --model.
  const part = (flags: string, description: string, choices: readonly string[]) =>
    new Option(flags, description).choices(choices);
  return command
    .addOption(modelOption())
    .addOption(
      part(
        '--background <name>',
        'where and when events arise without contagion; paper unless under etas',
        BACKGROUND_NAMES,
      ),
    )
    .addOption(
      part('--delay <name>', 'law of the delay; exponential unless under etas', DELAY_NAMES),
    )
    .addOption(
      part('--distance <name>', 'law of the distance; gaussian unless under etas', DISTANCE_NAMES),
    )
    .addOption(
      choiceOption('--edge <name>', 'whether to allow for offspring beyond the boundary', EDGES),
    )
    .option(
      '--reproduction-every <t>',
      'let the reproduction number change, with knots this far apart',
      parsePositive,
    )
    .option('--missed-aftershocks', 'allow for the small events missed after large shocks')
    .addOption(
      part(
        '--counts <name>',
        'spread counts into events (the default), or model them',
        COUNT_MODES,
      ),
    )
    .addOption(effectsOption(COUNT_EFFECTS))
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
