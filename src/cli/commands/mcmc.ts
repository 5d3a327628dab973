import { constants } from 'node:os';
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { Dataset } from '../../data/dataset.js';
import { isInputError } from '../../errors.js';
import type { LogNormalPrior } from '../../inference/priors.js';
import { SAMPLERS } from '../../inference/sampler-names.js';
import type { FolderOptions, McmcOptions } from '../../run/mcmc.js';
import type { SamplingOptions } from '../../run/settings.js';
import type { McmcSummary } from '../../run/summary.js';
import {
  addEngineFlags,
  describeEngine,
  engineOptionsFrom,
  type EngineFlags,
} from '../engine-flags.js';
import {
  addExamples,
  jsonOption,
  parseAssignments,
  parseCount,
  parseIntegerFrom,
  parseNumber,
  parsePositive,
  seedOption,
} from '../flags.js';
import { addInputFlags, loadInput, type InputFlags } from '../input-flags.js';
import { inform, print, printJson, warn } from '../output.js';
import { ProgressBar } from '../progress.js';

type Flags = Omit<SamplingOptions, 'priors'> &
  FolderOptions &
  EngineFlags &
  InputFlags & { prior?: SamplingOptions['priors']; json?: boolean };

export function register(program: Command): void {
  const parseFromZero = parseIntegerFrom(0);
  const command = program
    .command('mcmc')
    .description('sample the posterior of the spatiotemporal model')
    .argument('<file>', 'events, or counts by region; - is standard input')
    .option('--out <dir>', 'the run folder (default: hawkes-run, hawkes-run-2, ...)')
    .option('--resume', "go on from the folder's checkpoints")
    .option('--overwrite', 'replace a run that the folder holds')
    .option('--chains <n>', 'number of chains (default: 4)', parseCount)
    .option('--draws <n>', 'draws of each chain (default: 1000); with --ess, a limit', parseCount)
    .option('--ess <n>', 'sample until every bulk ESS reaches this', parseCount)
    .option('--warmup <n>', 'iterations thrown away (default: as needed)', parseFromZero)
    .addOption(new Option('--sampler <name>', 'how to sample (default: auto)').choices(SAMPLERS))
    .option('--init <values>', 'starting values, as mu0=0.5,sigma_x=2,...', parseAssignments)
    .option('--prior <priors>', 'paper, or NAME=lognormal:MEDIAN:SD,...', parsePriors)
    .option('--min-sigma-x <s>', 'floor under sigma_x (default: set if places repeat)', parseNumber)
    .option('--redraw-every <n>', 'draws kept for each draw of the locations', parseCount)
    .option('--settle <n>', 'iterations thrown away after each redraw', parseFromZero)
    .addOption(seedOption())
    .addOption(jsonOption());
  addInputFlags(addEngineFlags(command)).action(run);
  addExamples(
    command,
    'hawkes-mcmc events.csv',
    'hawkes-mcmc cases.csv --regions us-counties --ess 2000 --out covid',
  );
}

/** The flag may be repeated. */
function parsePriors(text: string, earlier: Flags['prior']): Flags['prior'] {
  if (earlier === 'paper' || (earlier && text === 'paper')) {
    throw new InvalidArgumentError('paper sets all five priors, and cannot be mixed with others.');
  }
  if (text === 'paper') return text;
  const priors = new Map<string, LogNormalPrior>(Object.entries(earlier ?? {}));
  for (const item of text.split(',')) {
    const [, name, median, logSd] = /^(\w+)=lognormal:([^:]+):([^:]+)$/.exec(item.trim()) ?? [];
    if (!name) throw new InvalidArgumentError('Write it as in sigma_t=lognormal:5:0.5, or paper.');
    if (priors.has(name)) throw new InvalidArgumentError(`${name} is given twice.`);
    priors.set(name, { median: parsePositive(median), logSd: parsePositive(logSd) });
  }
  return Object.fromEntries(priors);
}

async function run(file: string, flags: Flags, command: Command): Promise<void> {
  const { findEarlierRun } = await import('../../run/mcmc.js');
  const { describePosterior } = await import('../posterior-text.js');
  const { freshSeed } = await import('../../math/random.js');
  const options = optionsFrom(flags, command);
  const earlier = findEarlierRun(options);
  if (earlier) inform(`${earlier.record ? 'Resuming' : 'No run to resume in'} ${earlier.folder}.`);

  // The reader needs these two, so they cannot wait to be inherited with the other settings.
  const seed = options.seed ?? earlier?.record?.seed ?? freshSeed();
  const model = options.model ?? earlier?.record?.settings.model ?? flags.model;
  const data = await loadInput(file, { ...flags, model, seed });
  const summary = await runUntilStopped(data, { ...options, model, seed });
  if (!summary) return;

  if (flags.json) printJson(summary);
  else print(describePosterior(summary));
  for (const text of summary.warnings) if (!data.warnings.includes(text)) warn(text);
  inform(`Computed on ${describeEngine(summary.engine)}. The results are in ${summary.folder}.`);
}

function optionsFrom(flags: Flags, command: Command): McmcOptions {
  const { out, resume, overwrite, seed, chains, draws, ess, warmup, sampler, init } = flags;
  const { model, prior, minSigmaX, redrawEvery, settle } = flags;
  const options = {
    ...{ out, resume, overwrite, seed, chains, draws, ess, warmup, sampler, init },
    ...{ model, priors: prior, minSigmaX, redrawEvery, settle, ...engineOptionsFrom(flags) },
  };
  // A flag's default must not override what a resumed run began with.
  const isGiven = ([name]: [string, unknown]) => command.getOptionValueSource(name) !== 'default';
  return Object.fromEntries(Object.entries(options).filter(isGiven));
}

/** Undefined if a signal stopped the run. A second signal ends the process at once. */
async function runUntilStopped(
  data: Dataset,
  options: McmcOptions,
): Promise<McmcSummary | undefined> {
  const { runMcmc } = await import('../../run/mcmc.js');
  const bar = new ProgressBar();
  const stopper = new AbortController();
  const stop = (signal: NodeJS.Signals) => {
    process.off('SIGINT', stop).off('SIGTERM', stop);
    process.exitCode = 128 + constants.signals[signal];
    stopper.abort();
  };
  process.on('SIGINT', stop).on('SIGTERM', stop);
  let folder: string | undefined;
  try {
    return await runMcmc(data, {
      ...options,
      signal: stopper.signal,
      onStart: (name) => (folder = name),
      onProgress: ({ stage, done, total }) => bar.update(stage, done, total),
    });
  } catch (error) {
    bar.clear();
    if (folder && !isInputError(error)) {
      inform(`Stopped. To go on, repeat the command with --out ${folder} --resume.`);
    }
    if (stopper.signal.aborted) return undefined;
    throw error;
  } finally {
    bar.clear();
    process.off('SIGINT', stop).off('SIGTERM', stop);
  }
}
