import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import t from 'tap';
import { sum } from '../../dist/math/vectors.js';
import { checkSeries } from '../../dist/temporal/fit/check-series.js';
import { forecastSeries } from '../../dist/temporal/forecast/forecast.js';
import { checkSuitsHub } from '../../dist/temporal/forecast/hub-format.js';
import { hawkes, hawkesJson } from '../support/cli.js';
import { needsRealData, realData } from '../support/needs.js';
import { hawkesCounts, hawkesTimes } from './series.js';

const GAMMA = { family: 'gamma', shape: 2.5, scale: 2 };
const TRUTH = { background: 10, alpha: 0.9, kernel: GAMMA };
const OPTIONS = { kernel: GAMMA, effects: [], runs: 201, seed: 1 };
const COUNTS = hawkesCounts(TRUTH, 49, 1);
const SUNDAY = Date.UTC(2021, 0, 3);

const dated = (series) => ({ ...checkSeries(series), areDates: true, origin: SUNDAY });
/** It ends on Tuesday 2 February, three days into a week. */
const MIDWEEK = dated({ counts: COUNTS.slice(0, 31) });

t.test("a week's quantiles are those of the sums of its days", async (t) => {
  const series = { counts: COUNTS.slice(0, 30) };
  const daily = await forecastSeries(series, OPTIONS);
  const weekly = await forecastSeries(series, { ...OPTIONS, weekly: true });
  t.same([weekly.period, weekly.time], [7, [30, 37]]);
  for (const name of ['q5', 'median', 'q95']) {
    const totals = daily.scenarios[0].total[name];
    t.equal(weekly.scenarios[0].cases[name][0], totals[6] - daily.known);
    t.same(weekly.scenarios[0].total[name], [totals[6], totals[13]]);
  }
});

t.test('a week that has begun includes its known days once', async (t) => {
  const daily = await forecastSeries(MIDWEEK, { ...OPTIONS, days: 11 });
  const weekly = await forecastSeries(MIDWEEK, { ...OPTIONS, days: 7, weekly: true });
  t.same(weekly.date, ['2021-01-31', '2021-02-07']);
  const totals = daily.scenarios[0].total.median;
  t.equal(weekly.scenarios[0].cases.median[0], totals[3] - sum(COUNTS.slice(0, 28)));
  t.same(weekly.scenarios[0].total.median, [totals[3], totals[10]]);
});

t.test('a weekly back-test scores whole weeks only', async (t) => {
  const options = { ...OPTIONS, weekly: true, later: COUNTS.slice(31, 45) };
  const { backtest } = await forecastSeries(MIDWEEK, options);
  t.same(backtest.cases, [sum(COUNTS.slice(28, 35)), sum(COUNTS.slice(35, 42))]);
  t.equal(backtest.total[1], sum(COUNTS.slice(0, 42)));
});

t.test('event times are summed by week too', async (t) => {
  const times = hawkesTimes(TRUTH, 49, 1).filter((time) => time < 31);
  const options = { ...OPTIONS, weekly: true, later: COUNTS.slice(31, 35) };
  const { backtest } = await forecastSeries(dated({ times, end: 31 }), options);
  t.same(backtest.cases, [sum(COUNTS.slice(28, 35))]);
});

t.test('what cannot be summed by week is refused', async (t) => {
  const refusals = [
    [{ counts: COUNTS, period: 3 }, {}, /each count covers 3 days/],
    [dated({ times: [1, 2, 3, 4, 8.5] }), {}, /last whole day with --until/],
    [{ ...dated({ counts: [4, 5, 6, 7, 8] }), origin: Date.UTC(2021, 0, 4) }, {}, /starts after/],
    [MIDWEEK, { later: [1, 2] }, /no weekly sum to score/],
    [MIDWEEK, { weekly: 'yes' }, /true or false/],
    [MIDWEEK, { quantiles: [50] }, /Each quantile/],
  ];
  for (const [series, options, message] of refusals) {
    const forecast = forecastSeries(series, { ...OPTIONS, weekly: true, ...options });
    await t.rejects(forecast, { name: 'InputError', message });
  }
});

t.test("the hubs' format needs dates", async (t) => {
  t.throws(() => checkSuitsHub(checkSeries({ counts: COUNTS })), /needs dates/);
});

t.test("the command writes weekly quantiles in the hubs' format", async (t) => {
  const dateOf = (day) => new Date(SUNDAY + day * 86_400_000).toISOString().slice(0, 10);
  const lines = COUNTS.map((count, day) => `${dateOf(day)},${count}\n`);
  const cwd = t.testdir({ 'cases.csv': `date,cases\n${lines.join('')}` });
  const command = (flags) =>
    `forecast cases.csv --kernel gamma:2.5,2 --effects none --runs 201 ${flags}`.split(' ');
  const readRows = (file) => readFileSync(join(cwd, file), 'utf8').trim().split('\n');

  const weekly = '--until 2021-02-02 --days 7 --weekly --backtest';
  const hub = '--out hub.csv --out-format hub --hub-location DE';
  const { scenarios, backtest } = await hawkesJson(command(`${weekly} ${hub}`), { cwd });
  const rows = readRows('hub.csv');
  t.equal(
    rows[0],
    'reference_date,target,horizon,location,target_end_date,output_type,output_type_id,value',
  );
  t.equal(rows.length, 1 + 2 * 23);
  const median = scenarios[0].cases.median[1];
  t.equal(rows[1 + 23 + 11], `2021-01-30,wk inc case,2,DE,2021-02-13,quantile,0.5,${median}`);
  t.equal(backtest.cases.length, 2);

  await hawkes(command('--days 1 --rho 2 --out two.csv --out-format hub'), { cwd });
  t.match(
    readRows('two.csv').at(-1),
    /^rho 2,2021-02-20,day inc case,1,.*,2021-02-21,quantile,0.99/,
  );
});

t.test("Germany's daily counts of 20 September 2021 are forecast", needsRealData, async (t) => {
  const file = readFileSync(realData('data/forecast-hub/reported.csv.gz'));
  const counts = String(gunzipSync(file))
    .split('\n')
    .map((line) => line.split(','))
    .filter(([asOf, place, date]) => asOf === '2021-09-20' && place === 'DE' && date < '2021-09-19')
    .map((row) => Math.max(0, Number(row[3])));
  const { scenarios } = await forecastSeries({ counts }, { weekly: true, runs: 200, seed: 1 });
  const { q5, q95 } = scenarios[0].cases;
  t.ok(q5[0] < sum(counts.slice(-7)) && sum(counts.slice(-7)) < q95[0]);
});
