import type { Series } from '../../data/series/series.js';
import { InputError } from '../../support/errors.js';
import { CALIBRATION, FITTABLE, type Fittable } from '../../network/names.js';
import type { Command } from '../commander.js';
import {
  addExamples,
  jsonOption,
  parseCount,
  parseListOf,
  seedOption,
  threadsOption,
} from '../flags.js';
import { groupHelp } from '../help-groups.js';
import { addScenarioFlags, scenarioFrom, type ScenarioFlags } from '../network-flags.js';
import { inform, print, printJson, warn } from '../output.js';
import { ProgressBar } from '../progress.js';
import { reportOption, saveReport } from '../report-flag.js';
import {
  addSeriesFlags,
  loadSeries,
  seriesOptionsFrom,
  type SeriesFlags,
} from '../series-flags.js';

interface Flags extends ScenarioFlags, SeriesFlags {
  fit?: Fittable[];
  deaths?: string;
  active?: string;
  rounds: number;
  runs: number;
  out?: string;
  report?: string;
  overwrite?: boolean;
  threads?: number;
  seed?: number;
  json?: boolean;
}

export function define(command: Command): void {
  command.argument('<file>', 'new cases, running totals or event times');
  addScenarioFlags(command)
    .option(
      '--fit <keys>',
      `some of ${FITTABLE.join(', ')} (default: all but the last)`,
      parseListOf(String),
    )
    .option('--deaths <column>', 'column of deaths, to fit quarantined_death_rate')
    .option('--active <column>', 'column of active cases, to fit observation_days')
    .option('--rounds <n>', 'rounds of the search', parseCount, CALIBRATION.rounds)
    .option('--runs <n>', 'runs of each candidate', parseCount, CALIBRATION.runs)
    .option('--out <file>', 'write the fitted scenario as JSON')
    .addOption(reportOption())
    .option('--overwrite', 'replace files that exist')
    .addOption(threadsOption())
    .addOption(seedOption())
    .addOption(jsonOption());
  addSeriesFlags(command).action(run);
  groupHelp(command, {
    common: [
      '--series',
      '--from',
      '--until',
      '--lockdown',
      '--out',
      '--report',
      '--overwrite',
      '--seed',
      '--json',
    ],
    groups: {
      'What is fitted': ['--fit', '--deaths', '--active'],
      'The scenario': ['--scenario', '--set', '--people', '--start-date', '--no-lockdown'],
      'The search': ['--rounds', '--runs', '--threads'],
    },
    rest: 'Reading the file',
  });
  addExamples(
    command,
    'hawkes calibrate cases.csv --until 2020-06-21 --lockdown 2020-03-10,2020-05-09 --out fitted.json',
  );
}

async function run(file: string, flags: Flags): Promise<void> {
  const { calibrateNetwork } = await import('../../network/calibrate/calibrate.js');
  const { calibrationJson, describeNetworkCalibration } = await import('../network-output.js');
  const { checkOutputs, writeJson } = await import('../../support/files.js');
  const { fit, rounds, runs, seed, threads, out, report } = flags;
  checkOutputs({ '--out': out, '--report': report }, flags.overwrite, [file, flags.scenario]);
  if (file === '-' && (flags.deaths ?? flags.active) !== undefined) {
    throw new InputError('--deaths and --active read the table again. Give it as a file.');
  }
  const scenario = await scenarioFrom(flags);
  const series = await loadSeries(file, flags);
  const { deaths, active } = await loadOutcomes(file, flags);

  const bar = new ProgressBar();
  const onProgress = (done: number, all: number) => bar.update('calibrating', done, all);
  const options = { scenario, fit, deaths, active, rounds, runs, seed, threads, onProgress };
  const result = await calibrateNetwork(series, options).finally(() => bar.clear());
  if (out !== undefined) {
    writeJson(out, result.scenario);
    inform(`Wrote ${out}.`);
  }
  if (report !== undefined) {
    const { calibrationReport } = await import('../../report/calibration-report.js');
    await saveReport(report, calibrationReport(result, series));
  }
  result.warnings.forEach(warn);
  if (flags.json) printJson(calibrationJson(result));
  else print(describeNetworkCalibration(result));
}

async function loadOutcomes(
  file: string,
  flags: Flags,
): Promise<{ deaths?: Series; active?: Series }> {
  const { readSeries } = await import('../../data/series/read-series.js');
  const { DoubtfulTotals } = await import('../../data/counts/totals.js');
  const read = async (count: string | undefined, cumulative?: boolean) => {
    if (count === undefined) return undefined;
    const series = await readSeries(file, { ...seriesOptionsFrom(flags), count, cumulative });
    for (const warning of series.warnings) warn(`${count}: ${warning}`);
    return series;
  };
  // Over a whole wave, deaths that hardly ever fall can only be totals.
  const deaths = await read(flags.deaths).catch((error: unknown) => {
    if (error instanceof DoubtfulTotals) return read(flags.deaths, true);
    throw error;
  });
  return { deaths, active: await read(flags.active, false) };
}
