// A rolling back-test of `hawkes forecast`, at its defaults, against a last-value baseline.
//   node bench/backtest.js time_series_covid19_confirmed_global.csv [DAYS_BETWEEN] [FIRST_DAY]
import { readSeries } from '../dist/data/series/read-series.js';
import { mean } from '../dist/math/statistics.js';
import { sum } from '../dist/math/vectors.js';
import { forecastSeries } from '../dist/temporal/forecast/forecast.js';
import { readOutcomes } from '../dist/temporal/forecast/read-outcomes.js';
import { quantilesAt, quantilesOf } from '../dist/temporal/forecast/paths.js';
import { scoreOf } from '../dist/temporal/forecast/score.js';

const COUNTRIES = [
  ...['Brazil', 'France', 'Germany', 'India', 'Italy'],
  ...['Japan', 'South Africa', 'Spain', 'United Kingdom', 'US'],
];
const LAST_DAY = '2022-12-31';
const DAY = 86_400_000;
const BASELINE_MEMORY = 90;

const [file, daysBetween = 130, firstDay = '2020-04-15'] = process.argv.slice(2);
if (!file) throw new Error('Name the file of confirmed cases by country.');

/** The last week's cases go on. A week is the fair unit, since it holds each weekday once. */
function lastWeekQuantiles(counts, days) {
  const guessAt = (day) => (sum(counts.slice(day - 7, day)) * days) / 7;
  const values = [];
  for (let day = Math.max(7, counts.length - BASELINE_MEMORY); day + days <= counts.length; day++) {
    const error = sum(counts.slice(day, day + days)) - guessAt(day);
    values.push(guessAt(counts.length) + error, guessAt(counts.length) - error);
  }
  return quantilesOf(values.map((value) => Math.max(0, value)));
}

/** The model's score and the baseline's, for each target. */
async function scoreOrigin(country, until) {
  const options = { series: country, until };
  const series = await readSeries(file, options);
  const later = await readOutcomes(file, options, series, 14);
  const { scenarios, backtest, known } = await forecastSeries(series, { later, seed: 1 });
  const inAll = (days) => {
    const cases = sum(later.slice(0, days));
    return {
      model: scoreOf([quantilesAt(scenarios[0].total, days - 1)], [known + cases]),
      baseline: scoreOf([lastWeekQuantiles(series.counts, days)], [cases]),
    };
  };
  const daily = { model: scenarios[0].score, baseline: backtest.baseline };
  return { 'each day': daily, '7 days': inAll(7), '14 days': inAll(14) };
}

function summarise(origins) {
  const cells = Object.keys(origins[0]).flatMap((target) => {
    const meanOf = (value) => mean(origins.map((origin) => value(origin[target])));
    const percent = (value) => `${Math.round(100 * meanOf(value))}%`;
    const ratio = meanOf(({ model }) => model.wis) / meanOf(({ baseline }) => baseline.wis);
    const wins = percent(({ model, baseline }) => Number(model.wis < baseline.wis));
    const covered = (who, level) => percent((scores) => scores[who].coverage[level]);
    return [
      `${target}: WIS ratio ${ratio.toFixed(2)}, wins ${wins}, in 50% ${covered('model', 50)}, ` +
        `in 90% ${covered('model', 90)} (baseline ${covered('baseline', 90)})`,
    ];
  });
  return cells.map((line) => `  ${line}`).join('\n');
}

const all = [];
for (const country of COUNTRIES) {
  const origins = [];
  for (let time = Date.parse(firstDay); time <= Date.parse(LAST_DAY); time += daysBetween * DAY) {
    origins.push(await scoreOrigin(country, new Date(time).toISOString().slice(0, 10)));
  }
  console.log(`${country}\n${summarise(origins)}`);
  all.push(...origins);
}
console.log(`All ${all.length} forecasts\n${summarise(all)}`);
