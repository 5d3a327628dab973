// `fit` and `forecast` with --series each.
import { readEachSeries } from '../data/series/read-each-series.js';
import { describeJointFit, jointReport, jointTable } from '../report/joint-report.js';
import { InputError } from '../support/errors.js';
import { csvLine } from '../support/files.js';
import {
  checkSuitsHub,
  HUB_QUANTILES,
  hubLines,
  hubWarnings,
} from '../temporal/forecast/hub-format.js';
import type { Fan } from '../temporal/forecast/paths.js';
import { fitEachSeries, frameOf, type JointFit } from '../temporal/joint/fit.js';
import {
  forecastEachSeries,
  type JointForecast,
  type JointForecastOptions,
} from '../temporal/joint/forecast.js';
import type { Command } from './commander.js';
import type { FitFlags } from './fit-flags.js';
import { checkOutputFlags, OUTPUT_FLAGS, saveFile, saveReport } from './output-flags.js';
import { formatTable, inform, print, printJson, warn } from './output.js';
import { withProgress } from './progress.js';
import { seriesOptionsFrom } from './series-flags.js';

type ForecastFlags = FitFlags &
  Pick<JointForecastOptions, 'days' | 'weekly' | 'runs' | 'finalCounts'> & {
    backtest?: boolean;
    outFormat?: string;
    hubTarget?: string;
  };

const JOINT_FLAGS = (
  `${OUTPUT_FLAGS} --series --from --until --time --count --series-column --cumulative ` +
  '--no-cumulative --period --date-marks --gaps --time-format --decimal --encoding --sheet ' +
  '--kernel --recent --level --days --weekly --runs --backtest --final-counts --out-format ' +
  '--hub-target --threads'
).split(' ');

export async function fitEach(file: string, flags: FitFlags, command: Command): Promise<void> {
  const { data, options } = await load(file, flags, command);
  const fit = await withProgress((onProgress) =>
    fitEachSeries(data.series, { ...options, onProgress }),
  );
  saveFile(flags.out, () => fitLines(fit));
  const warnings = [...data.warnings, ...fit.warnings];
  if (flags.report !== undefined) await saveReport(flags.report, jointReport(data, warnings, fit));
  fit.warnings.forEach(warn);
  if (flags.json) return printJson({ ...fit, warnings });
  print(describe(fit));
}

export async function forecastEach(file: string, flags: ForecastFlags, command: Command) {
  const { days, weekly, runs, finalCounts, backtest, hubTarget: target } = flags;
  if (backtest && file === '-')
    throw new InputError('--backtest needs a file, not standard input.');
  const { data, reading, options } = await load(file, flags, command);
  const isForHub = flags.outFormat === 'hub';
  if (isForHub) data.series.forEach(checkSuitsHub);
  const later = backtest ? await readEachSeries(file, { ...reading, until: undefined }) : undefined;
  const quantiles = isForHub ? HUB_QUANTILES : undefined;
  const outlook = { days, weekly, runs, finalCounts, quantiles, later: later?.series };
  const forecast = await withProgress((onProgress) =>
    forecastEachSeries(data.series, { ...options, ...outlook, onProgress }),
  );
  const frame = frameOf(data.series[0], forecast.fit);
  function* linesForHub() {
    for (const [i, one] of forecast.series.entries()) {
      const labels = { location: one.name, target };
      yield* hubLines({ ...forecast, scenarios: [one] }, frame, labels).drop(i === 0 ? 0 : 1);
    }
  }
  saveFile(flags.out, () => (isForHub ? linesForHub() : forecastLines(forecast)));
  const locations = forecast.series.map(({ name }) => name);
  const own = [...forecast.warnings, ...hubWarnings(forecast, frame, locations, target)];
  const warnings = [...data.warnings, ...own];
  if (flags.report !== undefined) {
    await saveReport(flags.report, jointReport(data, warnings, forecast.fit, forecast));
  }
  own.forEach(warn);
  if (flags.json) return printJson({ ...forecast, warnings });
  print(describe(forecast.fit, forecast));
}

async function load(file: string, flags: FitFlags, command: Command) {
  const given = command.options
    .filter((option) => command.getOptionValueSource(option.attributeName()) === 'cli')
    .map(({ long }) => long!);
  const misplaced = given.find((flag) => !JOINT_FLAGS.includes(flag));
  if (misplaced) {
    throw new InputError(
      `${misplaced} is for a single series. Leave it out, or name one series with --series.`,
    );
  }
  checkOutputFlags(flags, [file]);
  const reading = { ...seriesOptionsFrom(flags), series: undefined };
  const data = await readEachSeries(file, reading);
  for (const note of data.notes) inform(note);
  data.warnings.forEach(warn);
  const { recent, level, seed } = flags;
  const kernel = given.includes('--kernel') ? flags.kernel : undefined;
  return { data, reading, options: { kernel, recent, level, seed } };
}

function describe(fit: JointFit, forecast?: JointForecast): string {
  const { header, rows } = jointTable(fit, forecast);
  return `${describeJointFit(fit, forecast)}\n\n${formatTable([header, ...rows])}`;
}

function* fitLines({ date, series }: JointFit) {
  yield csvLine(['series', 'date', 'observed', 'fitted', 'reproduction', 'lower', 'upper']);
  for (const { name, observed, fitted, reproduction } of series) {
    for (const [t, { estimate, lower, upper }] of reproduction.entries()) {
      yield csvLine([name, date[t], observed[t] ?? undefined, fitted[t], estimate, lower, upper]);
    }
  }
}

function* forecastLines({ date, series, backtest }: JointForecast) {
  const keys = Object.keys(series[0].cases) as (keyof Fan)[];
  const columns = [...keys, ...(backtest ? ['observed'] : [])].map((key) => `cases_${key}`);
  yield csvLine(['series', 'date', ...columns]);
  for (const { name, cases, observed } of series) {
    for (const [t, day] of date.entries()) {
      const later = observed ? [observed.at(t)] : [];
      yield csvLine([name, day, ...keys.map((key) => cases[key][t]), ...later]);
    }
  }
}
