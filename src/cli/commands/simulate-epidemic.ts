import { InputError } from '../../support/errors.js';
import { formatNumber } from '../../support/format.js';
import { writeAtomically } from '../../support/files.js';
import { counted } from '../../data/cells/wording.js';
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
import { curvesCsv, outcomeJson, SPREAD_HEADER, spreadCells } from '../epidemic-output.js';
import { addExamples, parseCount, parseNumber, parsePositive, threadsOption } from '../flags.js';
import { groupHelp } from '../help-groups.js';
import { formatTable, inform, print, printJson, warn } from '../output.js';
import { withProgress, type ProgressBar } from '../progress.js';
import {
  addOutputFlags,
  checkOutputFlags,
  saveFile,
  saveReport,
  type OutputFlags,
} from '../output-flags.js';

interface Flags extends EpidemicFlags, OutputFlags {
  method: EpidemicMethod;
  runs: number;
  rho?: number;
  delta?: number;
  schedule?: Piece[] | string;
  decay?: number;
  start?: number;
  maxEvents: number;
  threads?: number;
  events?: string;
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
    .option('--events <file>', "write every case's time as CSV (exact methods)")
    .option('--max-events <n>', 'the limit of an exact run', parseCount, DEFAULT_MAX_EVENTS)
    .addOption(threadsOption())
    .action(run);
  addOutputFlags(command, 'write the curves by day as CSV');
  groupHelp(command, {
    common: '--days --runs --method --out --events --report --overwrite --seed --json',
    groups: {
      'The epidemic': '--kernel --reproduction --background --fatality --history',
      'The intervention (at most one kind)': '--rho --delta --schedule --decay --start',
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
  checkOutputFlags(flags, [flags.history, flags.schedule], { '--events': flags.events });
  if (flags.events !== undefined) checkHasEventTimes(flags.method);
  const options = await optionsFrom(flags);

  const result = await withProgress((show) =>
    simulateEpidemic({ ...options, onProgress: (...done) => show('simulating', ...done) }),
  );
  const { method, runs, seed, bias, warnings } = result;
  const { infectionsByDay, ...expected } = result.expected;
  saveFile(flags.out, () => curvesCsv(result.byDay, { expected_infections: infectionsByDay }));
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
  const { epidemicEventTimes } = await import('../../temporal/simulate.js');
  function* lines(show: ProgressBar['update']) {
    yield 'run,t\n';
    for (let run = 1; run <= options.runs; run++) {
      show('writing events', run - 1, options.runs);
      for (const time of epidemicEventTimes(options, run)) yield `${run},${time}\n`;
    }
  }
  await withProgress((show) => writeAtomically(path, lines(show)));
  inform(`Wrote ${path}.`);
}

function describe(result: EpidemicResult): string {
  const { method, runs, seed, byDay, expected } = result;
  const rows = (['infections', 'deaths', 'cost'] as const).map((name) => [
    name,
    ...spreadCells(result[name]),
    formatNumber(expected[name]),
  ]);
  return (
    `Days ${byDay.day[0]} to ${byDay.day.at(-1)}: ` +
    `${counted(runs, 'run')} by ${method}, seed ${seed}.\n\n` +
    formatTable([['', ...SPREAD_HEADER, 'renewal equation'], ...rows])
  );
}
