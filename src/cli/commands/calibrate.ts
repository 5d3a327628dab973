import type { Series } from '../../data/series/series.js';
import { InputError } from '../../support/errors.js';
import { CALIBRATION, FITTABLE, type Fittable } from '../../network/names.js';
import { jsonText } from '../../support/files.js';
import type { Command } from '../commander.js';
import { addExamples, parseCount, parseListOf, threadsOption } from '../flags.js';
import { groupHelp } from '../help-groups.js';
import { addScenarioFlags, scenarioFrom, type ScenarioFlags } from '../network-flags.js';
import { print, printJson, warn } from '../output.js';
import { withProgress } from '../progress.js';
import {
  addOutputFlags,
  checkOutputFlags,
  OUTPUT_FLAGS,
  saveFile,
  saveReport,
  type OutputFlags,
} from '../output-flags.js';
import {
  addSeriesFlags,
  loadSeries,
  seriesOptionsFrom,
  type SeriesFlags,
} from '../series-flags.js';

interface Flags extends ScenarioFlags, SeriesFlags, OutputFlags {
  fit?: Fittable[];
  deaths?: string;
  active?: string;
  rounds: number;
  runs: number;
  threads?: number;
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
    .addOption(threadsOption());
  addSeriesFlags(command).action(run);
  addOutputFlags(command, 'write the fitted scenario as JSON');
  groupHelp(command, {
    common: `--series --from --until --lockdown ${OUTPUT_FLAGS}`,
    groups: {
      'What is fitted': '--fit --deaths --active',
      'The scenario': '--scenario --set --people --start-date --no-lockdown',
      'The search': '--rounds --runs --threads',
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
  const { fit, rounds, runs, seed, threads, out, report } = flags;
  checkOutputFlags(flags, [file, flags.scenario]);
  if (file === '-' && (flags.deaths ?? flags.active) !== undefined) {
    throw new InputError('--deaths and --active read the table again. Give it as a file.');
  }
  const scenario = await scenarioFrom(flags);
  const series = await loadSeries(file, flags);
  const { deaths, active } = await loadOutcomes(file, flags);

  const options = { scenario, fit, deaths, active, rounds, runs, seed, threads };
  const result = await withProgress((show) =>
    calibrateNetwork(series, { ...options, onProgress: (...done) => show('calibrating', ...done) }),
  );
  saveFile(out, () => jsonText(result.scenario));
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
