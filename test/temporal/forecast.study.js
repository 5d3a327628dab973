// How forecasts of simulated series are distributed.
import t from 'tap';
import { mean } from '../../dist/math/statistics.js';
import { sum } from '../../dist/math/vectors.js';
import { checkSeries } from '../../dist/temporal/fit/check-series.js';
import { historyOf } from '../../dist/temporal/fit/counts/replay.js';
import { timelineOf } from '../../dist/temporal/fit/events/timeline.js';
import { calibrateDecay } from '../../dist/temporal/forecast/calibrate.js';
import { forecastSeries } from '../../dist/temporal/forecast/forecast.js';
import { fanOf, simulatePaths } from '../../dist/temporal/forecast/paths.js';
import { stepWeight } from '../../dist/model/laws/delay.js';
import { createKernel } from '../../dist/temporal/kernels.js';
import { simulateEpidemic } from '../../dist/temporal/simulate.js';
import { assertNear, assertRelative } from '../support/assert.js';
import { hawkesCounts, hawkesTimes } from './series.js';
import { seriesOf, simulateCases, yearly } from './cycle-studies.js';

const GAMMA = { family: 'gamma', shape: 2.5, scale: 2 };
const GROWING = { background: 3, alpha: 1.4, kernel: GAMMA };
const KNOWN_DELAY = { kernel: GAMMA, effects: [], seed: 1 };

const exactly = ({ background, alpha, kernel }, history, days, intervention, runs) =>
  simulateEpidemic({
    background,
    reproduction: alpha,
    kernel,
    history,
    days,
    intervention,
    runs,
    seed: 1,
    threads: 1,
    method: 'thinning',
  });

t.test('with the parameters known, futures are distributed as by exact thinning', async (t) => {
  const brief = { background: 2, alpha: 1.02, kernel: { family: 'exponential', mean: 0.25 } };
  const decay = { kind: 'power-decay', exponent: -1.4, start: 22 };
  const cases = [
    [GROWING, { kind: 'constant', rho: 1.6, start: 22.5 }],
    [GROWING, decay],
    [brief, decay],
  ];
  for (const [truth, intervention] of cases) {
    const times = hawkesTimes(truth, 20, 1);
    const { infections } = await exactly(truth, { times }, 8, intervention, 1000);
    const timeline = timelineOf({ times, earlier: [], end: 20 });
    const clock = { offset: 0, daysPerUnit: 1 };
    const models = [{ likelihood: 'events', timeline, clock, draws: [truth] }];
    if (truth === GROWING) {
      const history = historyOf(checkSeries({ counts: hawkesCounts(truth, 20, 1) }), Infinity);
      const gain = truth.alpha / (1 - truth.alpha * stepWeight(createKernel(GAMMA), 0));
      const noise = { clustering: 0, dispersion: 0, unseen: 0, drift: 0, outliers: 0 };
      models.push({ likelihood: 'counts', history, draws: [{ ...truth, gain, ...noise }] });
    }
    for (const model of models) {
      const horizon = { model, from: 20, period: 1, periods: 8, intervention };
      const paths = await simulatePaths(horizon, { runs: 1000, seed: 1 });
      const fan = fanOf(paths.map((path) => [sum([...path])]));
      const what = `${model.likelihood}, ${intervention.kind}`;
      assertNear(t, fan.mean[0], infections.mean, 5 * infections.se, what);
      const width = infections.q97_5 - infections.q2_5;
      assertRelative(t, fan.q97_5[0] - fan.q2_5[0], width, 0.15, what);
    }
  }
});

t.test("forecasts hold the later cases, and carry the parameters' uncertainty", async (t) => {
  const hits = [];
  for (let seed = 1; seed <= 12; seed++) {
    const all = hawkesCounts(GROWING, 40, seed);
    const options = { ...KNOWN_DELAY, days: 10, runs: 400, later: all.slice(30) };
    const { scenarios, backtest } = await forecastSeries({ counts: all.slice(0, 30) }, options);
    hits.push(scenarios[0].score.coverage[90]);
    t.equal(backtest.total.at(-1), sum(all));
  }
  assertNear(t, mean(hits), 0.9, 0.1, 'coverage');

  const times = hawkesTimes(GROWING, 30, 1);
  const { fit, scenarios } = await forecastSeries({ times, end: 30 }, KNOWN_DELAY);
  const { background, alpha } = fit.parameters;
  const estimate = { background: background.estimate, alpha: alpha.estimate, kernel: GAMMA };
  const { infections } = await exactly(estimate, { times }, 14, undefined, 200);
  const { q2_5, q97_5 } = scenarios[0].total;
  // A rate learnt from n cases adds m/n of their own variance to the next m.
  const widening = Math.sqrt(1 + infections.mean / times.length);
  const plugIn = infections.q97_5 - infections.q2_5;
  assertRelative(t, q97_5.at(-1) - q2_5.at(-1), widening * plugIn, 0.25, 'width');
});

t.test('a calibration recovers the decay', async (t) => {
  const counts = hawkesCounts(GROWING, 50, 1);
  const decay = { kind: 'power-decay', exponent: -3, start: 50 };
  const later = (await exactly(GROWING, { counts }, 14, decay, 1)).byDay.infections.mean;
  const found = await calibrateDecay({ counts }, later, KNOWN_DELAY);
  assertNear(t, found.decay, -3, 0.5, 'decay');
  assertRelative(t, found.matched, sum(later), 0.01, 'cases');
  t.match(await calibrateDecay({ counts }, [1e5], KNOWN_DELAY), { decay: 0, warnings: [/is 0/] });
  await t.rejects(calibrateDecay({ counts }, [0], KNOWN_DELAY), /Even a decay of -20/);
});

const holds = (t, { lower, upper }, truth, name) =>
  t.ok(lower <= truth && truth <= upper, `${name}: ${lower} to ${upper} holds ${truth}`);

t.test('a forecast looks back far enough to follow the seasons', async (t) => {
  const truth = { background: 2, alpha: 0.5, cycle: yearly(0.7) };
  const cases = simulateCases(truth, 1092 + 182, 1);
  const options = { kernel: GAMMA, seed: 1, level: 0.99, days: 182, runs: 200 };
  const { fit, scenarios } = await forecastSeries(seriesOf(cases, 1092, 7), options);
  t.same(fit.effects, ['seasons']);
  t.equal(fit.curve.time.length, 156);
  holds(t, fit.parameters.alpha, 0.5, 'alpha');
  const { median } = scenarios[0].cases;
  assertNear(t, median[3], 47, 10, 'the peak');
  assertNear(t, median[25], 9, 5, 'the trough');
});
