// Two-week forecasts of COVID-19 in the US counties, against each county's last week carried forward.
// Usage: HAWKES_REAL_DATA=FOLDER node bench/forecast-counties.js [FIRST_SUNDAY]
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { formatTable } from '../dist/cli/output.js';
import { formatCount } from '../dist/support/format.js';
import { readEvents } from '../dist/index.js';
import { mean } from '../dist/math/statistics.js';
import { quantilesOf } from '../dist/temporal/forecast/paths.js';
import { scoreOf } from '../dist/temporal/forecast/score.js';
import { fitOrigin, forecastAt } from '../test/support/forecast.js';

const folder = process.env.HAWKES_REAL_DATA;
if (!folder) throw new Error('Set HAWKES_REAL_DATA to the folder that holds data/.');
const CASES = join(folder, 'data/us-county-weekly.csv.gz');
// The settings were chosen on the dates from 2020-08-02, which lie midway between these.
const [first = '2020-06-07'] = process.argv.slice(2);
const [DATES, WEEKS_APART] = [8, 17];
const BASELINE_WEEKS = 8;
const MODEL = { model: 'varying', background: 'population', seed: 1 };
const FIT = { reproductionEvery: 14, spreadTimes: true, fix: { sigma_t: 5, sigma_x: 170 } };

const dayFrom = (date, days) =>
  new Date(Date.parse(date) + days * 86_400_000).toISOString().slice(0, 10);
const weekly = new Map();
for (const line of gunzipSync(readFileSync(CASES)).toString().trim().split('\n').slice(1)) {
  const [county, week, cases] = line.split(',');
  weekly.set(county + week, Number(cases));
}

async function forecastOn(date) {
  const data = await readEvents(CASES, {
    ...MODEL,
    regions: 'us-counties',
    regionTable: join(folder, 'data/us-counties.csv'),
    bbox: [-125, 24, -66, 50],
    window: [dayFrom(date, -42), dayFrom(date, -1)],
    fitFrom: dayFrom(date, -28),
    sample: 48_000,
  });
  const origin = await fitOrigin(data, { ...MODEL, ...FIT, draws: 30 });
  return forecastAt(origin, { days: 14, runs: 150, seed: 1 });
}

/** The baseline's intervals come from its own recent errors, in either direction. */
function outcomesAndBaselines(date, counties) {
  const weeks = Array.from({ length: BASELINE_WEEKS + 4 }, (_, k) => dayFrom(date, 7 - 7 * k));
  return counties.map((county) => {
    const cases = weeks.map((week) => weekly.get(county + week) ?? 0);
    const errorAt = (k) => cases[k] + cases[k + 1] - 2 * cases[k + 2];
    const errors = Array.from({ length: BASELINE_WEEKS }, (_, k) => errorAt(k + 2));
    const carried = 2 * cases[2];
    const spread = errors.flatMap((by) => [carried + by, carried - by].map((n) => Math.max(0, n)));
    return { outcome: cases[0] + cases[1], carried, quantiles: quantilesOf(spread) };
  });
}

const results = [];
for (let k = 0; k < DATES; k++) {
  const date = dayFrom(first, 7 * WEEKS_APART * k);
  const { zones, scenarios } = await forecastOn(date);
  const [{ by_zone: ours, total }] = scenarios;
  const counties = outcomesAndBaselines(
    date,
    zones.map(({ region }) => region),
  );
  const outcomes = counties.map(({ outcome }) => outcome);
  const errorOf = (guesses) => mean(guesses.map((guess, i) => Math.abs(guess - outcomes[i])));
  const { wis, coverage } = scoreOf(ours, outcomes);
  const scores = [
    errorOf(ours.map(({ median }) => median)),
    errorOf(counties.map(({ carried }) => carried)),
    wis,
    scoreOf(
      counties.map(({ quantiles }) => quantiles),
      outcomes,
    ).wis,
  ];
  const counts = [mean(outcomes) * outcomes.length, total.median].map(formatCount);
  results.push({ date, counts, scores, inside: coverage[90] });
  console.error(date, ...counts, ...scores.map((score) => score.toFixed(1)), coverage[90]);
}

const rowOf = ({ date, counts, scores: [error, itsError, wis, itsWis], inside }) => [
  date,
  ...counts,
  ...[error, itsError].map((score) => score.toFixed(1)),
  (error / itsError).toFixed(2),
  ...[wis, itsWis].map((score) => score.toFixed(1)),
  (wis / itsWis).toFixed(2),
  `${Math.round(100 * inside)}%`,
];
const all = {
  date: 'mean',
  counts: ['', ''],
  scores: [0, 1, 2, 3].map((k) => mean(results.map(({ scores }) => scores[k]))),
  inside: mean(results.map(({ inside }) => inside)),
};
const header = [
  'from',
  'cases',
  'forecast',
  'error',
  'baseline',
  'ratio',
  'WIS',
  'baseline',
  'ratio',
];
console.log(formatTable([[...header, 'in 90%'], ...[...results, all].map(rowOf)]));
console.log(`${Math.round(process.cpuUsage().user / 1e6)} s of CPU time`);
