import { existsSync, statSync } from 'node:fs';
import { InputError, isInputError } from '../../support/errors.js';
import type { Calibration } from '../../temporal/forecast/calibrate.js';
import type { ForecastScenario } from '../../temporal/forecast/scenarios.js';
import { EACH_SERIES, FLUSIGHT, FORECAST_DEFAULTS } from '../../temporal/names.js';
import { Option, type Command } from '../commander.js';
import { addFitFlags, fitOptionsFrom, type FitFlags } from '../fit-flags.js';
import { addExamples, parseCount, parseListOf, parseNumber, threadsOption } from '../flags.js';
import { addFolderFlags, checkFlagsSuit } from '../forecast-flags.js';
import { inform, print, printJson, warn } from '../output.js';
import { checkOutputFlags, saveFile, saveReport } from '../output-flags.js';
import { withProgress } from '../progress.js';
import { loadSeries, seriesOptionsFrom } from '../series-flags.js';

interface Flags extends FitFlags {
  days: number;
  weekly?: boolean;
  runs: number;
  outFormat?: (typeof OUT_FORMATS)[number];
  hubLocation?: string;
  hubTarget?: string;
  backtest?: boolean;
  finalCounts?: boolean;
  rho?: number[];
  decay?: number[];
  start?: string;
  calibrateSeries?: string;
  calibrateFile?: string;
  calibrateFrom?: string;
  calibrateUntil?: string;
  calibrateDays?: number;
  threads?: number;
}

const CALIBRATION_DAYS = 14;
const OUT_FORMATS = ['wide', 'hub'] as const;

export function define(command: Command): void {
  const { days, runs, recent } = FORECAST_DEFAULTS;
  const numbers = (text: string, given: number[] = []) => [
    ...given,
    ...parseListOf(parseNumber)(text),
  ];
  command
    .option('--days <n>', 'days ahead', parseCount, days)
    .option('--weekly', 'sum days into weeks; those of a series start on Sunday')
    .option('--runs <n>', 'simulated futures', parseCount, runs)
    .option('--backtest', "score against the file's data after --until")
    .option('--final-counts', 'with --series each: the latest counts will not be revised')
    .option('--rho <factors>', 'scenarios: divide transmission by each of these', numbers)
    .option('--decay <exponents>', 'scenarios: multiply the intensity by (t/start)^a', numbers)
    .option('--start <date>', "the scenarios' first day (default: the first day ahead)")
    .option('--calibrate-series <name>', 'a scenario with the decay seen in this place')
    .option('--calibrate-file <file>', 'where that series is (default: the same file)')
    .option('--calibrate-from <date>', 'its first day to keep')
    .option('--calibrate-until <date>', 'its last day before the measures')
    .option(
      '--calibrate-days <n>',
      `its days under the measures (default: ${CALIBRATION_DAYS})`,
      parseCount,
    );
  const format = new Option('--out-format <name>', 'the layout of --out (default: wide)');
  addFitFlags(command, { recent: String(recent), out: 'write the quantiles as CSV' })
    .addOption(format.choices(OUT_FORMATS))
    .option('--hub-location <code>', "the hub's name for the place (default: the series' name)")
    .option('--hub-target <name>', 'the hub\'s name for what is counted, such as "wk inc case"')
    .addOption(threadsOption())
    .action(runEither);
  addFolderFlags(command);
  addExamples(
    command,
    'hawkes forecast cases.csv --days 14 --rho 1.2,1.5 --out forecast.csv',
    'hawkes forecast cases.csv --days 28 --weekly --out hub.csv --out-format hub',
    'hawkes forecast confirmed.csv --series France --until 2020-03-08 --days 8 --backtest',
    'hawkes forecast states.csv --series each --days 28 --report states.html',
    'hawkes forecast hawkes-run --days 14 --out regions.csv --report forecast.html',
  );
}

async function runEither(path: string, flags: Flags, command: Command): Promise<void> {
  const isFolder = existsSync(path) && statSync(path).isDirectory();
  checkFlagsSuit(command, path, isFolder);
  checkOutFlags(flags);
  if (isFolder) return (await import('../forecast-run.js')).forecastFolder(path, flags);
  if (flags.hubTarget === FLUSIGHT.target) {
    flags.weekly = true;
    if (command.getOptionValueSource('days') === 'default') flags.days = 7 * FLUSIGHT.weeks;
  }
  if (flags.series !== EACH_SERIES) return run(path, flags);
  await (await import('../each-series.js')).forecastEach(path, flags, command);
}

async function run(file: string, given: Flags): Promise<void> {
  const { freshSeed } = await import('../../math/random.js');
  const { forecastSeries } = await import('../../temporal/forecast/forecast.js');
  const hub = await import('../../temporal/forecast/hub-format.js');
  const { periodsAhead } = await import('../../temporal/forecast/periods.js');
  const { readOutcomes } = await import('../../temporal/forecast/read-outcomes.js');
  const { describeForecast, forecastCsv, forecastJson } = await import('../forecast-output.js');
  const flags = { ...given, seed: given.seed ?? freshSeed() };
  checkScenarioFlags(flags);
  if (flags.finalCounts) throw new InputError('--final-counts needs --series each.');
  checkOutputFlags(flags, [file, flags.calibrateFile]);

  const { days, weekly = false, runs, threads } = flags;
  const series = await loadSeries(file, flags);
  const isForHub = flags.outFormat === 'hub';
  if (isForHub) hub.checkSuitsHub(series);
  const daysCovered = periodsAhead(series, days, weekly).days;
  const later = flags.backtest
    ? await readOutcomes(file, seriesOptionsFrom(flags), series, daysCovered)
    : undefined;
  const calibration =
    flags.calibrateUntil === undefined
      ? undefined
      : await calibrate(file, flags).catch(blameCalibration);
  const scenarios = scenariosFrom(flags, calibration);
  const quantiles = isForHub ? hub.HUB_QUANTILES : undefined;
  const options = {
    ...fitOptionsFrom(flags),
    days,
    weekly,
    quantiles,
    runs,
    threads,
    scenarios,
    later,
  };
  const forecast = await withProgress((onProgress) =>
    forecastSeries(series, { ...options, onProgress }),
  );

  const labels = { location: flags.hubLocation, target: flags.hubTarget };
  saveFile(flags.out, () =>
    isForHub ? hub.hubLines(forecast, series, labels) : forecastCsv(forecast),
  );
  const warnings = [...new Set([...forecast.warnings, ...(calibration?.warnings ?? [])])];
  warnings.push(
    ...hub.hubWarnings(forecast, series, [labels.location ?? series.name], labels.target),
  );
  if (flags.report !== undefined) {
    const { forecastReport } = await import('../../report/forecast-report.js');
    await saveReport(flags.report, forecastReport({ ...forecast, warnings }, series));
  }
  warnings.forEach(warn);
  if (!flags.json) return print(describeForecast(forecast));
  printJson({
    ...forecastJson(forecast, calibration),
    warnings: [...series.warnings, ...warnings],
  });
}

function checkScenarioFlags(flags: Flags): void {
  const { calibrateSeries, calibrateFile, calibrateFrom, calibrateUntil, calibrateDays } = flags;
  const namesSource = (calibrateSeries ?? calibrateFile) !== undefined;
  const calibrates =
    namesSource || (calibrateFrom ?? calibrateUntil ?? calibrateDays) !== undefined;
  if (calibrates && !(namesSource && calibrateUntil !== undefined)) {
    throw new InputError(
      'A calibration needs --calibrate-series or --calibrate-file, and --calibrate-until.',
    );
  }
  if (flags.start !== undefined && !(flags.rho || flags.decay || calibrates)) {
    throw new InputError('--start needs --rho, --decay or a calibration.');
  }
}

function checkOutFlags({ out, outFormat, hubLocation, hubTarget }: Flags): void {
  if (outFormat !== undefined && out === undefined) {
    throw new InputError('--out-format needs a file to write. Name one with --out.');
  }
  if ((hubLocation ?? hubTarget) !== undefined && outFormat !== 'hub') {
    throw new InputError('--hub-location and --hub-target need --out-format hub.');
  }
}

/** Another file is read without the flags that describe the first. */
async function calibrate(file: string, flags: Flags): Promise<Calibration> {
  const { calibrateDecay } = await import('../../temporal/forecast/calibrate.js');
  const { readOutcomes } = await import('../../temporal/forecast/read-outcomes.js');
  const { describeCalibration } = await import('../forecast-output.js');
  const { calibrateFile: path = file, calibrateDays: days = CALIBRATION_DAYS } = flags;
  const reading = {
    ...(path === file ? seriesOptionsFrom(flags) : {}),
    series: flags.calibrateSeries,
    from: flags.calibrateFrom,
    until: flags.calibrateUntil,
  };
  const series = await loadSeries(path, reading);
  const later = await readOutcomes(path, reading, series, days);
  const calibration = await withProgress((onProgress) =>
    calibrateDecay(series, later, { ...fitOptionsFrom(flags), onProgress }),
  );
  inform(describeCalibration(series.name, calibration));
  return calibration;
}

/** The reader's messages name --until and its like, which here are the --calibrate flags. */
function blameCalibration(error: unknown): never {
  if (!isInputError(error)) throw error;
  const message = error.message.replace(/--(series|from|until)\b(?!-)/g, '--calibrate-$1');
  throw new InputError(`In the calibration: ${message}`);
}

function scenariosFrom({ rho = [], decay = [], start }: Flags, calibration?: Calibration) {
  const scenarios: ForecastScenario[] = [
    ...rho.map((factor) => ({ rho: factor, start })),
    ...decay.map((exponent) => ({ decay: exponent, start })),
  ];
  if (calibration) scenarios.push({ name: 'calibrated', decay: calibration.decay, start });
  return scenarios;
}
