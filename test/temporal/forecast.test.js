import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { readSeries } from '../../dist/data/series/read-series.js';
import { sum } from '../../dist/math/vectors.js';
import { forecastSeries } from '../../dist/temporal/forecast/forecast.js';
import { readOutcomes } from '../../dist/temporal/forecast/read-outcomes.js';
import { lastValueQuantiles, scoreOf } from '../../dist/temporal/forecast/score.js';
import { assertNear, assertRelative } from '../support/assert.js';
import { hawkes, hawkesJson } from '../support/cli.js';
import { needsRealData, realData } from '../support/needs.js';
import { hawkesCounts } from './series.js';

const GAMMA = { family: 'gamma', shape: 2.5, scale: 2 };
const GROWING = { background: 3, alpha: 1.4, kernel: GAMMA };
const KNOWN_DELAY = { kernel: GAMMA, effects: [], seed: 1 };

t.test('the weighted interval score equals its definition by intervals', async (t) => {
  const prediction = { q2_5: 1, q5: 2, q10: 4, q25: 7, median: 10 };
  Object.assign(prediction, { q75: 12, q90: 17, q95: 20, q97_5: 30 });
  // At 19: (alpha/2) · (width + (2/alpha) · overshoot) for each interval, and half the error.
  const terms = [0.25 * (5 + 4 * 7), 0.1 * (13 + 10 * 2), 0.05 * 18, 0.025 * 29, 0.5 * 9];
  const { wis, coverage } = scoreOf([prediction], [19]);
  assertNear(t, wis, sum(terms) / 4.5, 1e-12);
  t.same(coverage, { 50: 0, 80: 0, 90: 1, 95: 1 });
  t.match(lastValueQuantiles([10, 12, 14, 16, 18], 2), { q5: 14, median: 18, q95: 22 });
});

t.test('an explosion stays finite, and bad options are refused', async (t) => {
  const counts = [1, 2, 5, 9, 20, 41, 80, 170];
  const far = await forecastSeries({ counts }, { ...KNOWN_DELAY, days: 400, runs: 50 });
  t.ok(far.scenarios[0].total.q97_5.every(Number.isFinite));
  t.match(far.warnings.join(), /explode/);
  const refusals = [
    [{ scenarios: [{ rho: 2, decay: -1 }] }, /either rho or decay/],
    [{ scenarios: [{ decay: 1.4 }] }, /from -20 to 0/],
    [{ scenarios: [{ rho: 2, start: 3 }] }, /cannot start on 3/],
    [{ scenarios: [{ rho: 2 }, { rho: 2 }] }, /Two scenarios/],
    [{ later: [1.5] }, /later count/],
    [{ day: 3 }, /Unknown option/],
  ];
  for (const [options, message] of refusals) {
    await t.rejects(forecastSeries({ counts }, options), { name: 'InputError', message });
  }
});

t.test('after a backlog, totals and later counts are those of the file', async (t) => {
  const totals = [100, 102, 104, 107, 110, 115, 121, 140, 170];
  const rows = totals.map((total, day) => `2020-03-0${day + 1},${total}\n`);
  const path = join(t.testdir({ 'totals.csv': `date,total\n${rows.join('')}` }), 'totals.csv');
  const options = { until: '2020-03-07' };
  const series = await readSeries(path, options);
  const later = await readOutcomes(path, options, series, 2);
  t.same([series.backlog, later], [100, [19, 30]]);

  const scenarios = [
    { rho: 2, start: '2020-03-09' },
    { rho: 3, start: '2020-03-10' },
  ];
  const forecast = await forecastSeries(series, {
    ...KNOWN_DELAY,
    days: 2,
    runs: 40,
    later,
    scenarios,
  });
  t.same([forecast.known, forecast.backtest.total], [121, [140, 170]]);
  t.same(forecast.warnings.join().match(/"rho \d" starts after/g), ['"rho 3" starts after']);
});

t.test('the commands, on running totals in wide form', async (t) => {
  const cwd = t.testdir();
  const counts = hawkesCounts(GROWING, 40, 1);
  const dates = counts.map((_, day) => new Date(Date.UTC(2020, 2, 1 + day)).toISOString());
  const totals = (daily) => daily.map((_, day) => sum(daily.slice(0, day + 1)));
  const calmed = counts.map((count, day) => (day < 30 ? count : counts[29] >> 1));
  const rows = [
    ['Province/State', 'Country/Region', ...dates.map((date) => date.slice(0, 10))],
    ['', 'Here', ...totals(counts)],
    ['', 'There', ...totals(calmed)],
  ];
  writeFileSync(join(cwd, 'totals.csv'), rows.join('\n'));
  const common = 'totals.csv --series Here --until 2020-03-30 --kernel gamma:2.5,2 --seed 1';
  const args = (text) => text.split(' ');

  const fit = await hawkesJson(args(`fit ${common} --counts spread --method em`), { cwd });
  t.match(fit, { n: sum(counts.slice(0, 30)), method: 'em', ks: { p_value: Number } });
  assertNear(t, fit.parameters.alpha.estimate, 1.4, 0.3);
  t.equal(fit.qq.observed.length, fit.n);

  const scenarios = '--rho 2 --calibrate-series There --calibrate-until 2020-03-30';
  const command = args(`forecast ${common} --effects none --backtest ${scenarios} --out f.csv`);
  const forecast = await hawkesJson(command, { cwd });
  t.same(forecast.backtest.cases, counts.slice(30));
  t.equal(forecast.date[0], '2020-03-31');
  const [unchanged, halved, calibrated] = forecast.scenarios.map(({ cases }) => cases.median);
  assertRelative(t, halved[0], unchanged[0] / 2, 0.15, 'the first day under rho 2');
  assertRelative(t, sum(calibrated.slice(0, 10)), sum(calmed.slice(30)), 0.1, 'calibrated');
  t.equal(readFileSync(join(cwd, 'f.csv'), 'utf8').trim().split('\n').length, 1 + 3 * 14);

  t.match(await hawkes(command, { cwd }), { status: 2, stderr: /f.csv exists/ });
  const text = await hawkes([...command, '--overwrite'], { cwd });
  t.match(text.stdout, /Scenario "rho 2", from 2020-03-31[^]*last value/);
  const noLater = await hawkes(args('forecast totals.csv --series Here --backtest'), { cwd });
  t.match(noLater, { status: 2, stderr: /no data after/ });
});

t.test('the text of a fit explains its parameters, and names the weekdays', async (t) => {
  // 2021-03-01 was a Monday, and Sundays report a fifth as much.
  const rows = Array.from({ length: 56 }, (_, i) => {
    const date = new Date(Date.UTC(2021, 2, 1 + i)).toISOString().slice(0, 10);
    return `${date},${(i % 7 === 6 ? 20 : 100) + (i % 3)}`;
  });
  const cwd = t.testdir({ 'cases.csv': ['date,cases', ...rows].join('\n') });
  const { stdout } = await hawkes(
    'fit cases.csv --kernel exponential:10 --effects weekdays --seed 1'.split(' '),
    { cwd },
  );
  t.match(stdout, /alpha +Cases that a case causes/);
  t.match(stdout, /Sat 1\.\d\d, Sun 0\.[23]\d/);
  t.match(stdout, /half of the delays are under 6\.93 days, and nine in ten under 23\.0/);
});

t.test("Lesage's fit to France", needsRealData, async (t) => {
  const file = realData('data/jhu-confirmed-global-vintage-2020-04-05.csv');
  const flags = '--series France --until 2020-03-08 --counts spread --method em --seed 1';
  const { n, parameters, ks } = await hawkesJson(['fit', file, ...flags.split(' ')]);
  t.equal(n, 1126);
  const published = { background: 0.1616, alpha: 1.0518, shape: 1.0031, scale: 1 / 4.4141 };
  for (const [name, value] of Object.entries(published)) {
    t.ok(parameters[name].lower < value && value < parameters[name].upper, name);
  }
  t.ok(ks.p_value > 0.1);
});
