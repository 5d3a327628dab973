import { InputError } from '../../support/errors.js';
import { formatCount, formatNumber } from '../../support/format.js';
import type { Intervention } from '../../temporal/interventions.js';
import { DEFAULT_MAX_EVENTS, EPIDEMIC_METHODS, LAB } from '../../temporal/names.js';
import type { EpidemicMethod } from '../../temporal/names.js';
import type { Piece } from '../../temporal/piecewise.js';
import type { EpidemicOptions, EpidemicResult } from '../../temporal/simulate.js';
import { Option, type Command } from '../commander.js';
import {
  addEpidemicFlags,
  modelFrom,
  parsePieces,
  startOption,
  type EpidemicFlags,
} from '../epidemic-flags.js';
import {
  addExamples,
  jsonOption,
  parseCount,
  parseNumber,
  parsePositive,
  seedOption,
  threadsOption,
} from '../flags.js';
import { groupHelp } from '../help-groups.js';
import { formatTable, inform, print, printJson, warn } from '../output.js';
import { ProgressBar } from '../progress.js';
import { reportOption, saveReport } from '../report-flag.js';

interface Flags extends EpidemicFlags {
  method: EpidemicMethod;
  runs: number;
  rho?: number;
  delta?: number;
  schedule?: Piece[] | string;
  decay?: number;
  start?: number;
  maxEvents: number;
  threads?: number;
  seed?: number;
  out?: string;
  events?: string;
  report?: string;
  overwrite?: boolean;
  json?: boolean;
}

const INTERVENTION_FLAGS = ['rho', 'delta', 'schedule', 'decay'];
const FEEDBACK_NOTE =
  "\n\nThe renewal equation leaves out the feedback rule's random swings, which add deaths and cost.";

export function define(command: Command): void {
  const method = new Option('--method <name>', 'the first two are exact').choices(EPIDEMIC_METHODS);
  addEpidemicFlags(command, LAB.days)
    .addOption(method.default(EPIDEMIC_METHODS[0]))
    .option('--runs <n>', 'independent runs', parseCount, LAB.runs)
    .addOption(interventionOption('--rho <factor>', 'divide transmission by this', parseNumber))
    .addOption(
      interventionOption('--delta <deaths>', "rho is yesterday's deaths over this", parsePositive),
    )
    .addOption(
      interventionOption('--schedule <rhos>', 'DAY:RHO,… or a table of day and rho', parseSchedule),
    )
    .addOption(
      interventionOption('--decay <a>', 'multiply the intensity by (t/start)^a', parseNumber),
    )
    .addOption(startOption().conflicts('schedule'))
    .option('--out <file>', 'write the curves by day as CSV')
    .option('--events <file>', "write every case's time as CSV (exact methods)")
    .addOption(reportOption())
    .option('--overwrite', 'replace files that exist')
    .option('--max-events <n>', 'the limit of an exact run', parseCount, DEFAULT_MAX_EVENTS)
    .addOption(threadsOption())
    .addOption(seedOption())
    .addOption(jsonOption())
    .action(run);
  groupHelp(command, {
    common: [
      '--days',
      '--runs',
      '--method',
      '--out',
      '--events',
      '--report',
      '--overwrite',
      '--seed',
      '--json',
    ],
    groups: {
      'The epidemic': ['--kernel', '--reproduction', '--background', '--fatality', '--history'],
      'The intervention (at most one kind)': [
        '--rho',
        '--delta',
        '--schedule',
        '--decay',
        '--start',
      ],
    },
    rest: 'Computing',
  });
  addExamples(
    command,
    'hawkes simulate epidemic --kernel uniform:20 --days 100 --runs 15',
    'hawkes simulate epidemic --method daily --days 365 --delta 32 --out days.csv',
  );
}

function interventionOption<T>(flags: string, description: string, parse: (text: string) => T) {
  const option = new Option(flags, description).argParser(parse);
  return option.conflicts(INTERVENTION_FLAGS.filter((name) => name !== option.name()));
}

function parseSchedule(text: string): Piece[] | string {
  return /^[-\d.\s]+:/.test(text) ? parsePieces(text) : text;
}

async function run(flags: Flags): Promise<void> {
  const { checkHasEventTimes, simulateEpidemic } = await import('../../temporal/simulate.js');
  const { outcomeJson, writeCurves } = await import('../epidemic-output.js');
  const { checkOutputs } = await import('../../support/files.js');
  const outputs = { '--out': flags.out, '--events': flags.events, '--report': flags.report };
  checkOutputs(outputs, flags.overwrite, [flags.history, flags.schedule]);
  if (flags.events !== undefined) checkHasEventTimes(flags.method);
  const options = await optionsFrom(flags);

  const bar = new ProgressBar();
  const onProgress = (done: number, runs: number) => bar.update('simulating', done, runs);
  const result = await simulateEpidemic({ ...options, onProgress }).finally(() => bar.clear());
  const { method, runs, seed, bias, warnings } = result;
  const { infectionsByDay, ...expected } = result.expected;
  if (flags.out !== undefined) {
    writeCurves(flags.out, result.byDay, { expected_infections: infectionsByDay });
    inform(`Wrote ${flags.out}.`);
  }
  if (flags.events !== undefined) await writeEvents(flags.events, { ...options, runs, seed });
  if (flags.report !== undefined) {
    const { epidemicReport } = await import('../../report/epidemic-report.js');
    await saveReport(flags.report, epidemicReport(result, options));
  }
  warnings.forEach(warn);
  if (!flags.json) return print(describe(result) + (flags.delta ? FEEDBACK_NOTE : ''));
  printJson({
    method,
    runs,
    seed,
    days: flags.days,
    bias,
    warnings,
    ...outcomeJson(result),
    expected: { ...expected, infections_by_day: infectionsByDay },
  });
}

async function optionsFrom(flags: Flags): Promise<EpidemicOptions> {
  const { method, runs, maxEvents, threads, seed } = flags;
  const intervention = await interventionFrom(flags);
  return { ...(await modelFrom(flags)), intervention, method, runs, maxEvents, threads, seed };
}

async function interventionFrom(flags: Flags): Promise<Intervention> {
  const { rho, delta, schedule, decay, start } = flags;
  if (rho !== undefined) return { kind: 'constant', rho, start };
  if (delta !== undefined) return { kind: 'feedback', delta, start };
  if (decay !== undefined) return { kind: 'power-decay', exponent: decay, start };
  if (start !== undefined) throw new InputError('--start needs --rho, --delta or --decay.');
  if (schedule === undefined) return { kind: 'none' };
  if (typeof schedule !== 'string') return { kind: 'schedule', rho: schedule };
  const { readSchedule } = await import('../../temporal/read-files.js');
  return { kind: 'schedule', rho: await readSchedule(schedule) };
}

async function writeEvents(
  path: string,
  options: EpidemicOptions & { runs: number; seed: number },
) {
  const { writeAtomically } = await import('../../support/files.js');
  const { epidemicEventTimes } = await import('../../temporal/simulate.js');
  const bar = new ProgressBar();
  function* lines() {
    yield 'run,t\n';
    for (let run = 1; run <= options.runs; run++) {
      bar.update('writing events', run - 1, options.runs);
      for (const time of epidemicEventTimes(options, run)) yield `${run},${time}\n`;
    }
  }
  try {
    writeAtomically(path, lines());
  } finally {
    bar.clear();
  }
  inform(`Wrote ${path}.`);
}

function describe(result: EpidemicResult): string {
  const { method, runs, seed, byDay, expected } = result;
  const cell = (value: number) => (Number.isNaN(value) ? '-' : formatNumber(value));
  const rows = (['infections', 'deaths', 'cost'] as const).map((name) => {
    const { mean, se, sd, q2_5, q97_5 } = result[name];
    return [name, ...[mean, se, sd, q2_5, q97_5, expected[name]].map(cell)];
  });
  const header = ['', 'mean', 'std. error', 'sd', '2.5%', '97.5%', 'renewal equation'];
  return (
    `Days ${byDay.day[0]} to ${byDay.day.at(-1)}: ` +
    `${formatCount(runs)} ${runs === 1 ? 'run' : 'runs'} by ${method}, seed ${seed}.\n\n` +
    formatTable([header, ...rows])
  );
}
