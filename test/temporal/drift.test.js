import t from 'tap';
import { checkSeries } from '../../dist/temporal/fit/check-series.js';
import { DriftingGain } from '../../dist/temporal/fit/counts/drifting-gain.js';
import { historyOf, replay } from '../../dist/temporal/fit/counts/replay.js';
import { fitSeries } from '../../dist/temporal/fit/fit.js';
import { forecastSeries } from '../../dist/temporal/forecast/forecast.js';
import { assertNear, assertRelative } from '../support/assert.js';

const GAMMA = { family: 'gamma', shape: 2.5, scale: 2 };
const NOISY_WEEKS = [900, 1100, 1500, 1600, 1500, 1250, 1200, 1350, 1800, 2100];

t.test('unobserved, the gain follows the law of an Ornstein–Uhlenbeck process', async (t) => {
  for (const period of [1, 7]) {
    const drifting = new DriftingGain({ gain: 8, balance: 2, drift: 0.1, halfLife: 14 }, period);
    for (let day = 0; day < 14; day += period) drifting.learn(0, 0, 1, 1);
    assertNear(t, drifting.predicted.gain, 4, 1e-12, 'halfway on the scale of logarithms');
    const stationary = (0.1 ** 2 * 14) / (2 * Math.LN2);
    assertNear(t, drifting.predicted.variance, 0.25 / 4 + (3 / 4) * stationary, 1e-12);
  }
});

t.test('a Poisson count updates the gain as it does a gamma prior', async (t) => {
  // The first variance of 1/4 is that of a gamma factor with shape and rate 4.
  const drifting = new DriftingGain({ gain: 1, balance: 1, drift: 0.1, halfLife: 14 }, 1);
  drifting.learn(17 - 10, 10, 10 + 10 ** 2 / 4, 1);
  assertNear(t, drifting.filtered.gain, (4 + 17) / (4 + 10), 1e-12);
});

t.test('the size of a wild report does not matter to what follows', async (t) => {
  const parameters = { background: 1, gain: 1, balance: 1, drift: 0.05, halfLife: 14 };
  Object.assign(parameters, { unseen: 100, clustering: 0, dispersion: 0.01, outliers: 0.05 });
  const [after, afterWilder] = [1e3, 1e5].map((report) => {
    const counts = [...new Array(30).fill(100), report];
    const history = historyOf(checkSeries({ counts }), Infinity);
    const { filter } = replay(history, { ...parameters, kernel: GAMMA }, { ahead: 1 });
    filter.predict();
    return filter.mean;
  });
  assertRelative(t, afterWilder, after, 1e-6);
  assertRelative(t, after, 100, 0.1);
});

t.test('forecast growth fades, and sooner with a shorter half-life', async (t) => {
  const counts = Array.from({ length: 10 }, (_, week) => Math.round(1000 * 1.5 ** week));
  const lastGrowth = async (halfLife) => {
    const options = { kernel: GAMMA, effects: ['drift'], halfLife, days: 42, seed: 1 };
    const { median } = (await forecastSeries({ counts, period: 7 }, options)).scenarios[0].cases;
    return median[5] / median[4];
  };
  assertNear(t, await lastGrowth(7), 1, 0.1, 'a week');
  t.ok((await lastGrowth(1000)) > 1.25, 'years');
});

t.test('a half-life without a drift is refused', async (t) => {
  const series = { counts: NOISY_WEEKS };
  await t.rejects(fitSeries(series, { halfLife: 7, effects: [] }), /belongs to the drift effect/);
  await t.rejects(fitSeries(series, { halfLife: 0 }), /halfLife must be/);
});
