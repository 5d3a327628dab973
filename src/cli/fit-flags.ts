// The flags of every command that fits a case series.
import type { FitOptions } from '../temporal/fit/options.js';
import { KERNEL_FAMILIES } from '../temporal/kernels.js';
import { COUNT_TREATMENTS, EFFECTS, FIT_DEFAULTS, FIT_METHODS } from '../temporal/names.js';
import { InvalidArgumentError, Option, type Command } from './commander.js';
import { parseKernel } from './epidemic-flags.js';
import { effectsOption, parseCount, parseNumber } from './flags.js';
import { addOutputFlags, type OutputFlags } from './output-flags.js';
import { addSeriesFlags, reportedOnFlag, type SeriesFlags } from './series-flags.js';

export type FitFlags = SeriesFlags & OutputFlags & Omit<FitOptions, 'signal' | 'onProgress'>;

function parseKernelChoice(text: string): FitOptions['kernel'] {
  if (text.includes(':')) return parseKernel(text);
  const family = KERNEL_FAMILIES.find((candidate) => candidate === text);
  if (family) return family;
  throw new InvalidArgumentError(
    `Use one of ${KERNEL_FAMILIES.join(', ')}, or fix the delay as in gamma:2.5,2.`,
  );
}

export function addFitFlags(command: Command, help: { recent: string; out: string }): Command {
  const kernels = `${KERNEL_FAMILIES.join(', ')}; or fixed, as in gamma:2.5,2`;
  const method = new Option('--method <name>', 'for event times (default: ml)');
  const counts = new Option('--counts <way>', 'model the counts, or spread them into times');
  command
    .argument('<file>', 'event times, counts or running totals')
    .option('--kernel <family>', kernels, parseKernelChoice, FIT_DEFAULTS.kernel)
    .addOption(method.choices(FIT_METHODS))
    .addOption(counts.choices(COUNT_TREATMENTS).default(COUNT_TREATMENTS[0]))
    .addOption(effectsOption(EFFECTS))
    .addOption(reportedOnFlag())
    .option('--imported <column>', 'column of the cases from outside, which only excite others')
    .option('--reported-share <p>', 'the part of the cases that is ever reported', parseNumber)
    .option(
      '--half-life <days>',
      `of a drift's return to balance (default: ${FIT_DEFAULTS.halfLife})`,
      parseNumber,
    )
    .option('--recent <n>', `fit only the last n counts (default: ${help.recent})`, parseCount)
    .option('--level <p>', "of the parameters' intervals", parseNumber, FIT_DEFAULTS.level);
  return addOutputFlags(addSeriesFlags(command), help.out);
}

export function fitOptionsFrom(flags: FitFlags): FitOptions {
  const { kernel, method, counts, effects, halfLife, recent, reportedShare, level, seed } = flags;
  return { kernel, method, counts, effects, halfLife, recent, reportedShare, level, seed };
}
