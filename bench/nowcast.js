// Scores `nowcastSeries` on German COVID-19 hospital admissions, as the German nowcast hub did: each
// day's sums of 7 days, from the reports known on that day, against those known 40 days later.
// FOLDER holds triangle.csv, truth.csv and targets.csv.gz, which docs/evidence.md describes.
//   node bench/nowcast.js FOLDER [LAST_DATE]
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import Papa from 'papaparse';
import { formatTable } from '../dist/cli/output.js';
import { nowcastSeries, readSeries } from '../dist/index.js';
import { mean } from '../dist/math/statistics.js';
import { QUANTILES, quantilesAt } from '../dist/temporal/forecast/paths.js';

/** The model's settings were chosen on the nowcasts up to this day. */
const LAST_TUNED = '2022-02-08';
const HUB_QUANTILES = ['q2_5', 'q10', 'q25', 'median', 'q75', 'q90', 'q97_5'];
const INTERVALS = { '50%': ['q25', 'q75'], '80%': ['q10', 'q90'], '95%': ['q2_5', 'q97_5'] };
const GROUPS = {
  'All dates': () => true,
  'The dates used for tuning': ({ day }) => day <= LAST_TUNED,
  'The other dates': ({ day }) => day > LAST_TUNED,
  'Sums that end 0 to 6 days back': ({ age }) => age < 7,
  '7 to 13 days back': ({ age }) => age >= 7 && age < 14,
  '14 to 28 days back': ({ age }) => age >= 14,
};

const [folder, lastDate = '9999'] = process.argv.slice(2);
if (!folder) throw new Error('Usage: node bench/nowcast.js FOLDER [LAST_DATE]');
const parse = (bytes) => Papa.parse(String(bytes), { header: true, skipEmptyLines: true }).data;
const truths = new Map(
  parse(readFileSync(join(folder, 'truth.csv'))).map((row) => [row.date, row]),
);
const targets = parse(gunzipSync(readFileSync(join(folder, 'targets.csv.gz')))).filter(
  (row) => row.scored === '1' && row.forecast_date <= lastDate,
);

function intervalScore({ quantiles, truth }) {
  const losses = HUB_QUANTILES.map((name) => {
    const error = truth - quantiles[name];
    return error * (QUANTILES[name] - Number(error < 0));
  });
  return 2 * mean(losses);
}

const results = [];
const byDay = Map.groupBy(targets, (row) => row.forecast_date);
for (const [day, rows] of byDay) {
  const series = await readSeries(join(folder, 'triangle.csv'), {
    reportedOn: 'delay',
    until: day,
  });
  const { date, cases } = nowcastSeries(series, { sum: 7, seed: 1 });
  for (const { target_end_date: end, frozen_baseline: frozen } of rows) {
    const index = date.indexOf(end);
    const truth = Number(truths.get(end).sum7_within_40_days);
    const quantiles = quantilesAt(cases, index);
    results.push({ day, age: date.length - 1 - index, truth, quantiles, frozen: Number(frozen) });
  }
}

const rows = Object.entries(GROUPS).flatMap(([name, isIn]) => {
  const some = results.filter(isIn);
  if (some.length === 0) return [];
  const score = mean(some.map(intervalScore));
  const frozen = mean(some.map((one) => Math.abs(one.truth - one.frozen)));
  const coverage = Object.values(INTERVALS).map(([low, high]) =>
    mean(
      some.map(({ quantiles, truth }) => +(quantiles[low] <= truth && truth <= quantiles[high])),
    ),
  );
  const shares = coverage.map((share) => `${(100 * share).toFixed(0)}%`);
  return [[name, String(some.length), score.toFixed(1), (score / frozen).toFixed(4), ...shares]];
});
const intervals = Object.keys(INTERVALS).map((name) => `in ${name}`);
console.log(formatTable([['', 'targets', 'WIS', 'of frozen', ...intervals], ...rows]));
const { user, system } = process.cpuUsage();
console.log(`${((user + system) / 1e6 / byDay.size).toFixed(2)} CPU-seconds a day.`);
