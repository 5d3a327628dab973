import t from 'tap';
import { fitEachSeries, forecastEachSeries } from '../../dist/index.js';
import { Random } from '../../dist/math/random.js';
import { mean } from '../../dist/math/statistics.js';
import { drawPoisson } from '../../dist/math/variates.js';
import { sum } from '../../dist/math/vectors.js';
import { Trend } from '../../dist/temporal/joint/trend.js';
import { refuses } from '../data/files.js';
import { epidemics, KERNEL, known } from '../support/many-series.js';

const QUICK = { days: 28, runs: 300, seed: 1, finalCounts: true, kernel: KERNEL };

/** Poisson counts about a curve, for places of these sizes. */
function around(sizes, length, curve, period = 7) {
  const random = Random.stream(1, 'around');
  return sizes.map((size) => ({
    counts: Array.from({ length }, (_, k) => drawPoisson(random, size * curve(k))),
    period,
  }));
}

function near(t, value, expected, share, what) {
  t.ok(Math.abs(value / expected - 1) < share, `${what}: ${value}, against ${expected}`);
}

t.test('the filter agrees with conditioning a normal distribution directly', async (t) => {
  const dynamics = { persistence: 0.5, depletion: 0.2, exhaustion: 0, drift: 1, jump: 2, noise: 0 };
  const trend = new Trend(dynamics, [1, 1]);
  trend.advance();
  // level(1) = 0.8 level + 0.5 growth + ε + 2ε′, and growth(1) = −0.2 level + 0.5 growth + ε.
  const [ofLevel, ofGrowth, between] = [0.64 + 0.25 + 5, 0.04 + 0.25 + 1, -0.16 + 0.25 + 1];
  near(t, trend.project([1, 0]).variance, ofLevel, 1e-12, 'level');
  trend.learn(3, 1 / (ofLevel + 1));
  const growth = trend.project([0, 1]);
  near(t, growth.mean, (3 * between) / (ofLevel + 1), 1e-12, 'growth');
  near(t, growth.variance, ofGrowth - between ** 2 / (ofLevel + 1), 1e-12, 'its variance');
});

t.test("steady growth gives the renewal equation's R, and goes on", async (t) => {
  for (const [period, length] of [
    [1, 30],
    [7, 12],
  ]) {
    const rate = 0.05;
    const curve = (k) => Math.exp(rate * period * k);
    const { fit, series } = await forecastEachSeries(
      around([200, 500], length, curve, period),
      QUICK,
    );
    for (const { reproduction } of fit.series) {
      near(t, reproduction.at(-1).estimate, (1 + 2 * rate) ** 2.5, 0.06, `R by ${period} days`);
    }
    near(t, series[1].cases.median[0], 500 * curve(length), 0.1, 'the next count');
  }
});

t.test('series that go opposite ways are not pulled together', async (t) => {
  const [up] = around([100], 15, (k) => 1.2 ** k);
  const [down] = around([3000], 15, (k) => 0.85 ** k);
  const { fit, series } = await forecastEachSeries([up, down], QUICK);
  t.ok(fit.series[0].reproduction.at(-1).estimate > 1.07);
  t.ok(fit.series[1].reproduction.at(-1).estimate < 0.95);
  t.ok(series[0].cases.median[1] > up.counts.at(-1));
  t.ok(series[1].cases.median[1] < down.counts.at(-1));
});

t.test('level counts have no seasons, and are forecast to stay', async (t) => {
  const { fit, series } = await forecastEachSeries(
    around([100, 400, 1], 110, () => 1),
    QUICK,
  );
  t.equal(fit.seasons, false);
  near(t, fit.reproduction.at(-1).estimate, 1, 0.02, 'R');
  near(t, series[1].cases.median[3], 400, 0.06, 'median');
  near(t, series[2].cases.mean[3], 1, 0.3, 'the mean of a rare one');
});

t.test('past seasons foretell a turn, also for a series that has just begun', async (t) => {
  const curve = (k) => Math.exp(2 * Math.cos((2 * Math.PI * 7 * k) / 365.25));
  const [young, ...old] = around([100, 50, 200, 80], 105, curve);
  const late = {
    ...young,
    kind: 'counts',
    name: 'young',
    origin: 7 * 99,
    counts: young.counts.slice(99),
  };
  const { fit, series } = await forecastEachSeries([late, ...old], { ...QUICK, days: 56 });
  t.equal(fit.seasons, true);
  t.equal(fit.series[0].observed.indexOf(young.counts[99]), 99);
  near(t, series[0].cases.median[7], 100 * curve(112), 0.2, 'eight weeks past the peak');
});

t.test('a series without its last weeks follows the others', async (t) => {
  const curve = (k) => 1.3 ** Math.max(0, k - 20);
  const [stale, ...others] = around([100, 100, 200, 300], 26, curve);
  stale.counts.length = 21;
  const { series, warnings } = await forecastEachSeries([stale, ...others], QUICK);
  near(t, series[0].cases.median[0], 100 * curve(26), 0.25, 'median');
  t.match(warnings.join(), /no count for "series 1"/);
});

t.test('daily forecasts keep the weekdays, even those without reports', async (t) => {
  const pattern = [3, 1, 1, 1, 1, 0, 0];
  const inputs = around([100, 300], 59, (k) => pattern[k % 7], 1);
  const { fit, series } = await forecastEachSeries(inputs, { ...QUICK, days: 10 });
  t.equal(fit.period, 7);
  const factors = series[1].cases.median.map((cases) => Math.round(cases / 300));
  t.same(factors, [1, 1, 0, 0, 3, 1, 1, 1, 1, 0]);
  near(t, sum(series[1].cases.median.slice(0, 7)), 2100, 0.08, 'the week');
});

t.test('intervals hold on simulated epidemics, with a common trend or none', async (t) => {
  for (const kind of [{}, { common: 0, own: 0.1 }]) {
    const [holds, covered] = [[], []];
    for (let seed = 1; seed <= 6; seed++) {
      const places = epidemics({ ...kind, seed, places: 6, days: 210 });
      const options = { ...QUICK, later: known(places) };
      const { fit, backtest } = await forecastEachSeries(known(places, 4), options);
      covered.push(backtest.score.coverage[90]);
      fit.series.forEach(({ reproduction }, i) =>
        reproduction.forEach(({ lower, upper }, week) => {
          const truth = mean(places[i].reproduction.slice(7 * week, 7 * week + 7));
          holds.push(+(lower <= truth && truth <= upper));
        }),
      );
    }
    t.ok(mean(holds) > 0.8 && mean(holds) < 0.98, `R: ${mean(holds)}`);
    t.ok(mean(covered) > 0.8, `cases: ${mean(covered)}`);
  }
});

t.test('the allowance for revisions raises a forecast, and says so', async (t) => {
  const inputs = known(epidemics({ seed: 1, places: 3, days: 140, start: 300 }));
  const final = await forecastEachSeries(inputs, QUICK);
  const early = await forecastEachSeries(inputs, { ...QUICK, finalCounts: undefined });
  t.same(await forecastEachSeries(inputs, QUICK), final, 'a seed repeats it');
  t.ok(early.series[0].cases.q90[0] > final.series[0].cases.q90[0]);
  t.match(early.warnings.join(), /--final-counts/);
  t.notMatch(final.warnings.join(), /--final-counts/);
});

t.test('what cannot be fitted together is refused', async (t) => {
  const [one, other] = around([5, 9], 9, () => 1);
  await refuses(t, fitEachSeries([one]), /at least two series/);
  await refuses(
    t,
    fitEachSeries([one, { ...other, period: 1 }]),
    /not counted by the same periods/,
  );
  await refuses(t, fitEachSeries([one, other], { kernel: 'gamma' }), /cannot estimate the delay/);
  await refuses(t, fitEachSeries(around([0, 0], 9, () => 1)), /needs some cases/);
  await refuses(t, forecastEachSeries([one, other], { later: [one, other] }), /No whole period/);
});
