import t from 'tap';
import { Random } from '../../dist/math/random.js';
import { mean, median } from '../../dist/math/statistics.js';
import { fitSeries } from '../../dist/temporal/fit/fit.js';
import { assertNear } from '../support/assert.js';
import { EFFECT_STUDIES } from './effect-studies.js';
import { lastAlphas } from './last-alphas.js';
import { forecastSeries } from '../../dist/temporal/forecast/forecast.js';
import { hawkesCounts } from './series.js';

t.test("a drifting alpha's intervals are neither too narrow nor too wide", async (t) => {
  const found = await lastAlphas(EFFECT_STUDIES.drifting, 16);
  // Each error over the standard deviation that its 90% interval claims.
  const errors = found.map(
    ({ truth, estimate, lower, upper }) => (2 * 1.645 * (estimate - truth)) / (upper - lower),
  );
  const size = Math.sqrt(mean(errors.map((error) => error ** 2)));
  assertNear(t, size, 1, 0.35, 'their root mean square, within two standard errors');
});

const GAMMA = { family: 'gamma', shape: 2.5, scale: 2 };

t.test('a share of irregular reports that runs to its limit is named', async (t) => {
  const options = { kernel: GAMMA, effects: ['outliers'], seed: 1 };
  const warningsOn = async (counts) => (await fitSeries({ counts }, options)).warnings.join();
  const random = Random.stream(1);
  const erratic = (i) => (i % 4 === 0 ? 100 : Math.round(400 * random.uniform() ** 6));
  const days = Array.from({ length: 300 }, (_, i) => i);
  t.match(await warningsOn(days.map(erratic)), /runs to its limit of one half/);
  t.notMatch(await warningsOn(days.slice(0, 30).map((i) => 100 + (i % 9))), /runs to its limit/);
});

const coverageOf = (found) =>
  mean(found.map(({ truth, lower, upper }) => Number(lower <= truth && truth <= upper)));

t.test('after a lockdown, transmission is not taken for background', async (t) => {
  const found = await lastAlphas(EFFECT_STUDIES.lockdown, 4);
  assertNear(t, median(found.map(({ estimate }) => estimate)), 0.7, 0.07, 'estimate');
  t.ok(coverageOf(found) >= 3 / 4, 'coverage');
  t.ok(median(found.map(({ lower, upper }) => upper - lower)) < 0.25, 'width');
});

const NOISY_WEEKS = [900, 1100, 1500, 1600, 1500, 1250, 1200, 1350, 1800, 2100];

t.test('a fit finds little drift where there is none', async (t) => {
  const { counts, options } = EFFECT_STUDIES.steady(1);
  t.ok((await fitSeries({ counts }, options)).parameters.drift.estimate < 0.02);
});

t.test('a forecast presumes a drift only in noisy counts of an epidemic under way', async (t) => {
  const effectsOf = async (counts) => {
    const options = { kernel: GAMMA, runs: 40, seed: 1 };
    return (await forecastSeries({ counts, period: 7 }, options)).fit.effects;
  };
  const fit = await fitSeries({ counts: NOISY_WEEKS, period: 7 }, { kernel: GAMMA, seed: 1 });
  t.same(fit.effects, []);
  t.same(await effectsOf(NOISY_WEEKS), ['drift', 'outliers']);
  t.same(
    await effectsOf(hawkesCounts({ background: 10, alpha: 0.7, kernel: GAMMA }, 140, 1, 7)),
    [],
  );
  t.same(await effectsOf([0, 1, 9, 12, 60, 85, 410, 600]), []);
});
