import { periodInWords } from '../../data/series/series.js';
import { csvOfColumns } from '../../support/files.js';
import { formatCount } from '../../support/format.js';
import { FORECAST_DEFAULTS } from '../../temporal/names.js';
import type { Nowcast, NowcastOptions } from '../../temporal/nowcast/nowcast.js';
import type { Command } from '../commander.js';
import { addExamples, jsonOption, parseCount, seedOption } from '../flags.js';
import { groupHelp } from '../help-groups.js';
import { formatTable, print, printJson, snakeKeys, warn } from '../output.js';
import { checkOutputFlags, saveFile, type OutputFlags } from '../output-flags.js';
import { addSeriesFlags, loadSeries, reportedOnFlag, type SeriesFlags } from '../series-flags.js';

type Flags = SeriesFlags & OutputFlags & NowcastOptions;

const ROWS_PRINTED = 14;

export function define(command: Command): void {
  command
    .argument('<file>', 'cases or counts with dates of report, or a reporting triangle')
    .addOption(reportedOnFlag())
    .option('--sum <days>', 'give the sum of this many days up to each date', parseCount)
    .option('--runs <n>', 'simulated futures', parseCount, FORECAST_DEFAULTS.runs)
    .option('--out <file>', 'write the quantiles as CSV')
    .option('--overwrite', 'replace files that exist')
    .addOption(seedOption())
    .addOption(jsonOption());
  addSeriesFlags(command).action(run);
  groupHelp(command, {
    common: '--reported-on --sum --series --until --runs --out --overwrite --seed --json',
    groups: {},
    rest: 'Reading the file',
  });
  addExamples(
    command,
    'hawkes nowcast cases.csv --reported-on report_date',
    'hawkes nowcast triangle.csv --reported-on delay --sum 7 --until 2022-02-01',
  );
}

async function run(file: string, flags: Flags): Promise<void> {
  const { nowcastSeries } = await import('../../temporal/nowcast/nowcast.js');
  checkOutputFlags(flags, [file]);
  const series = await loadSeries(file, flags);
  const nowcast = nowcastSeries(series, { sum: flags.sum, runs: flags.runs, seed: flags.seed });
  const { date, reported, cases, warnings } = nowcast;
  const quantiles = Object.entries(cases).map(([name, own]) => [`cases_${name}`, own] as const);
  saveFile(flags.out, () => csvOfColumns({ date, reported, ...Object.fromEntries(quantiles) }));
  warnings.forEach(warn);
  if (!flags.json) return print(describe(nowcast, series.byMonth));
  printJson({
    ...snakeKeys({ ...nowcast }),
    cases: { date, ...cases },
    warnings: [...series.warnings, ...warnings],
  });
}

function describe(nowcast: Nowcast, byMonth?: boolean): string {
  const { asOf, date, period, sum, reported, cases, unreported, reportedWithin, seed } = nowcast;
  const inWords = (days: number) => periodInWords({ period: days, byMonth });
  const [half, most] = [0.5, 0.9].map((share) =>
    inWords(period * reportedWithin.findIndex((within) => within >= share)),
  );
  const rows = date.map((day, i) => [
    day,
    ...[reported, cases.median, cases.q5, cases.q95].map((column) => formatCount(column[i])),
  ]);
  const corner = sum > period ? `${inWords(sum)} up to` : '';
  return [
    `Nowcast as of ${asOf}, seed ${seed}.`,
    '',
    formatTable([[corner, 'reported', 'expected', '5%', '95%'], ...rows.slice(-ROWS_PRINTED)]),
    '',
    reportedWithin.length === 1
      ? 'No report is late, so the counts stand as they are.'
      : `Half of the cases are reported within ${half}, and nine in ten within ${most}. About ` +
        `${formatCount(unreported.median)} are still to come (90% interval ` +
        `${formatCount(unreported.q5)} to ${formatCount(unreported.q95)}).`,
  ].join('\n');
}
