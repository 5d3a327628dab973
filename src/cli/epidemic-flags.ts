// The flags that describe a temporal epidemic, for every command that simulates one.
import type { EpidemicModel } from '../temporal/epidemic.js';
import { KERNEL_FORMS, parseKernelText, type KernelSpec } from '../temporal/kernels.js';
import { LAB } from '../temporal/names.js';
import type { Piece } from '../temporal/piecewise.js';
import { InvalidArgumentError, Option, type Command } from './commander.js';
import { parseCount, parseListOf, parseNumber } from './flags.js';
import { warn } from './output.js';

export interface EpidemicFlags extends Omit<EpidemicModel, 'history'> {
  history?: string;
}

export function parseKernel(text: string): KernelSpec {
  const kernel = parseKernelText(text);
  if (!kernel) throw new InvalidArgumentError(`Use one of ${KERNEL_FORMS}, as in uniform:20.`);
  return kernel;
}

/** Parses `0:20,10:0`: each value holds from its day until the next. */
export const parsePieces = parseListOf((item): Piece => {
  const parts = item.split(':');
  if (parts.length !== 2) throw new InvalidArgumentError(`"${item}" is not of the form DAY:VALUE.`);
  return { from: parseNumber(parts[0]), value: parseNumber(parts[1]) };
});

function parseBackground(text: string): number | Piece[] {
  return text.includes(':') ? parsePieces(text) : parseNumber(text);
}

export function addEpidemicFlags(command: Command, days: number): Command {
  const kernel = new Option('--kernel <family:values>', `delays in days: ${KERNEL_FORMS}`);
  const background = new Option('--background <rates>', 'imported cases a day, or DAY:RATE,…');
  return command
    .addOption(kernel.argParser(parseKernel).default(LAB.kernel, 'uniform:20'))
    .option('--reproduction <m>', 'cases that a case causes', parseNumber, LAB.reproduction)
    .addOption(background.argParser(parseBackground).default(LAB.background, '0:20,10:0'))
    .option('--fatality <share>', 'deaths for each infection', parseNumber, LAB.fatality)
    .option('--days <n>', 'days to simulate', parseCount, days)
    .option('--history <file>', 'continue from a table of infections by day, or of times t');
}

export function startOption(): Option {
  const description = `the day on which intervention begins (default: ${LAB.interventionStart})`;
  return new Option('--start <day>', description).argParser(parseNumber);
}

export async function modelFrom(flags: EpidemicFlags): Promise<EpidemicModel> {
  const { kernel, reproduction, background, fatality, days } = flags;
  const model = { kernel, reproduction, background, fatality, days };
  if (flags.history === undefined) return model;
  const { readHistory } = await import('../temporal/read-files.js');
  const { history, warnings } = await readHistory(flags.history);
  warnings.forEach(warn);
  return { ...model, history };
}
