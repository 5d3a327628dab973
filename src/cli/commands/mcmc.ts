import type { Prior } from '../../inference/priors.js';
import { SAMPLERS } from '../../inference/sampler-names.js';
import { MODEL_OPTION_NAMES } from '../../model/likelihood.js';
import type { FolderOptions } from '../../run/choose-folder.js';
import type { Executor } from '../../run/executor.js';
import type { RunOptions } from '../../run/mcmc.js';
import type { SamplingOptions } from '../../run/settings.js';
import { addClusterFlags, onRanks, type RankFlags } from '../cluster-flags.js';
import { InvalidArgumentError, Option, type Command } from '../commander.js';
import {
  addEngineFlags,
  addModelFlags,
  describeEngine,
  engineSettingsFrom,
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
import { addInputFlags } from '../input-flags.js';
import { groupLikelihoodHelp } from '../likelihood-help.js';
import { inform, print, printJson, warn } from '../output.js';
import { untilStopped } from '../until-stopped.js';

type Flags = Omit<SamplingOptions, 'priors'> &
  FolderOptions &
  RankFlags & {
    prior?: SamplingOptions['priors'];
    mle?: boolean;
    report?: boolean;
    json?: boolean;
  };

export function define(command: Command): void {
  const parseFromZero = parseIntegerFrom(0);
  command
    .argument('<file>', 'events, or counts by region; - is standard input')
    .option('--out <dir>', 'the run folder (default: hawkes-run, hawkes-run-2, ...)')
    .option('--resume', "go on from the folder's checkpoints")
    .option('--overwrite', 'replace a run that the folder holds')
    .option('--no-report', 'leave report.html for "hawkes report" to draw')
    .option('--chains <n>', 'number of chains (default: 4)', parseCount)
    .option('--chain-ids <list>', 'run only these chains, as 3 or 1-4,9', parseChainIds)
    .option('--draws <n>', 'draws of each chain (default: 1000); with --ess, a limit', parseCount)
    .option('--ess <n>', 'sample until every bulk and tail ESS reaches this', parseCount)
    .option('--warmup <n>', 'iterations thrown away (default: as needed)', parseFromZero)
    .addOption(new Option('--sampler <name>', 'how to sample (default: auto)').choices(SAMPLERS))
    .option('--init <values>', 'starting values, as mu0=0.5,sigma_x=2,...', parseAssignments)
    .option('--fix <values>', 'hold parameters, as sigma_t=5,...', parseAssignments)
    .option('--mle', 'find the maximum of the likelihood, and do not sample')
    .option(
      '--prior <priors>',
      'paper, or NAME=lognormal:MEDIAN:SD, NAME=normal:MEAN:SD, ...',
      parsePriors,
    )
    .option('--min-sigma-x <s>', 'floor under sigma_x (default: set if places repeat)', parseNumber)
    .option('--redraw-every <n>', 'draws kept for each redraw of places or times', parseCount)
    .option('--settle <n>', 'iterations thrown away after each redraw', parseFromZero)
    .addOption(seedOption())
    .addOption(jsonOption());
  addInputFlags(addClusterFlags(addEngineFlags(addModelFlags(command)))).action(
    (file: string, flags: Flags) =>
      onRanks(file, flags, (executor) => (flags.mle ? maximise : sample)(executor, flags, command)),
  );
  groupLikelihoodHelp(command, '--out --ess --mle --resume --overwrite --no-report', {
    Sampling:
      '--chains --draws --fix --prior --init --min-sigma-x --sampler --warmup --redraw-every ' +
      '--settle --chain-ids',
  });
  addExamples(
    command,
    'hawkes-mcmc events.csv',
    'hawkes-mcmc cases.csv --background learned --spread-times',
    'hawkes-mcmc cases.csv --regions us-counties --ess 2000 --out covid',
    'hawkes-mcmc weekly.csv --regions districts.geojson --counts direct',
    'hawkes-mcmc quakes.csv --model etas --min-magnitude 2.5 --test-from 2020-01-01',
    'hawkes-mcmc events.csv --gpus 8 --chains 30',
    'mpirun -n 8 hawkes-mcmc events.csv --ranks-per-chain 2',
  );
}

/** The flag may be repeated. */
function parsePriors(text: string, earlier: Flags['prior']): Flags['prior'] {
  if (earlier === 'paper' || (earlier && text === 'paper')) {
    throw new InvalidArgumentError('paper sets all five priors, and cannot be mixed with others.');
  }
  if (text === 'paper') return text;
  const priors = new Map<string, Prior | undefined>(Object.entries(earlier ?? {}));
  for (const item of text.split(',')) {
    const [, name, isLog, centre, sd] =
      /^(\w+)=(log)?normal:([^:]+):([^:]+)$/.exec(item.trim()) ?? [];
    if (!name) {
      throw new InvalidArgumentError(
        'Write it as in sigma_t=lognormal:5:0.5, alpha=normal:1:0.2, or paper.',
      );
    }
    if (priors.has(name)) throw new InvalidArgumentError(`${name} is given twice.`);
    priors.set(
      name,
      isLog
        ? { median: parsePositive(centre), logSd: parsePositive(sd) }
        : { mean: parseNumber(centre), sd: parsePositive(sd) },
    );
  }
  return Object.fromEntries(priors);
}

function parseChainIds(text: string): number[] {
  return text.split(',').flatMap((item) => {
    const [, first, last = first] = /^(\d{1,4})(?:-(\d{1,4}))?$/.exec(item.trim()) ?? [];
    if (!first || +first < 1 || +last < +first) {
      throw new InvalidArgumentError('Chains count from 1. Write them as in 3, or 1-4,9.');
    }
    return Array.from({ length: +last - +first + 1 }, (_, k) => +first + k);
  });
}

async function sample(executor: Executor, flags: Flags, command: Command): Promise<void> {
  const { findEarlierRun } = await import('../../run/choose-folder.js');
  const { checkModelOptions } = await import('../../model/choice.js');
  const { inheritOptions, readAsPlainList } = await import('../../run/record.js');
  const { runAndReport } = await import('../../analysis.js');
  const { describePosterior } = await import('../posterior-text.js');
  const { freshSeed } = await import('../../math/random.js');
  const options = optionsFrom(flags, command);
  const earlier = findEarlierRun(options);
  if (earlier && !options.chainIds) {
    inform(`${earlier.record ? 'Resuming' : 'No run to resume in'} ${earlier.folder}.`);
  }

  // The reader needs these, so they cannot wait to be inherited with the other settings.
  const seed = options.seed ?? earlier?.record?.seed ?? freshSeed();
  const { model, background, edge, counts } = checkModelOptions(
    inheritOptions(options, earlier?.record),
  );
  const asBefore = earlier?.record &&
    readAsPlainList(earlier.record) && { count: 'none', period: 1 };
  const data = await executor.read({
    model,
    background,
    edge,
    seed,
    ...(counts && { counts }),
    ...asBefore,
  });
  const summary = await untilStopped({ ...options, model, seed }, (all) =>
    runAndReport(executor, { ...all, report: flags.report }),
  );
  if (!summary) return;

  if (flags.json) printJson(summary);
  if (options.chainIds && summary.chains < (options.chains ?? 0)) {
    const done = `Finished ${options.chainIds.length > 1 ? 'chains' : 'chain'} ${options.chainIds.join(', ')}.`;
    return inform(`${done} "hawkes report ${summary.folder}" combines the chains so far.`);
  }
  if (!flags.json) print(describePosterior(summary));
  for (const text of summary.warnings) if (!data.warnings?.includes(text)) warn(text);
  inform(`Computed on ${describeEngine(summary.engine)}. The results are in ${summary.folder}.`);
}

async function maximise(executor: Executor, flags: Flags, command: Command): Promise<void> {
  const { runMle } = await import('../../analysis.js');
  const { describeMle } = await import('../posterior-text.js');
  const { checkModelOptions } = await import('../../model/choice.js');
  const { model, background, edge, seed } = checkModelOptions(flags);
  const data = await executor.read({ model, background, edge, seed });
  const options = { ...optionsFrom(flags, command), seed };
  const summary = await untilStopped(options, (all) => runMle(executor, all));
  if (!summary) return;
  if (flags.json) printJson(summary);
  else print(describeMle(summary));
  for (const text of summary.warnings) if (!data.warnings?.includes(text)) warn(text);
  inform(`Computed on ${describeEngine(summary.engine)}.`);
}

const PASSED_ON = [
  ...(['out', 'resume', 'overwrite', 'chainIds', 'chains', 'draws', 'ess', 'warmup'] as const),
  ...(['sampler', 'init', 'fix', 'minSigmaX', 'redrawEvery', 'settle'] as const),
  ...MODEL_OPTION_NAMES,
];

function optionsFrom(flags: Flags, command: Command): RunOptions {
  const options: [string, unknown][] = [
    ...PASSED_ON.map((name): [string, unknown] => [name, flags[name]]),
    ...Object.entries(engineSettingsFrom(flags)),
    ['priors', flags.prior],
  ];
  // A flag's default must not override what a resumed run began with.
  const isGiven = ([name]: [string, unknown]) => command.getOptionValueSource(name) !== 'default';
  return Object.fromEntries(options.filter(isGiven));
}
