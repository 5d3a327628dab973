import t from 'tap';
import { fitSeries, forecastSeries } from '../../dist/index.js';
import { withNumericGradient } from '../../dist/math/numeric-gradient.js';
import { sum } from '../../dist/math/vectors.js';
import { calendarOf } from '../../dist/temporal/fit/cycles.js';
import { EventLikelihood } from '../../dist/temporal/fit/events/likelihood.js';
import { EventFitProblem } from '../../dist/temporal/fit/events/problem.js';
import { rescale } from '../../dist/temporal/fit/events/rescaling.js';
import { timelineOf } from '../../dist/temporal/fit/events/timeline.js';
import { assertNear } from '../support/assert.js';
import { GAMMA, seriesOf, simulateCases, wave } from './cycle-studies.js';

const HOURS = { family: 'exponential', mean: 0.1 };
const holds = (t, { lower, upper }, truth, name) =>
  t.ok(lower <= truth && truth <= upper, `${name}: ${lower} to ${upper} holds ${truth}`);

t.test('the likelihood under cycles and imports equals direct sums', async (t) => {
  const [end, mean] = [40.3, 3];
  const cases = simulateCases({ background: 1, alpha: 0.4, imports: () => 0.5 }, 40, 1);
  const { times, imported } = seriesOf(cases, end);
  const observed = { times, imported, earlier: [-2, -0.5], end };
  const clock = { offset: 100.25, daysPerUnit: 1 };
  const cycles = [
    { name: 'day', coefficients: [0.5, -0.3, 0.2, 0.1] },
    { name: 'week', coefficients: [0.2, 0.3, -0.1, 0, 0.1, 0.2] },
    { name: 'season', coefficients: [0.4, -0.6] },
    { name: 'spread', coefficients: [-0.5, 0.7] },
  ];
  const parameters = { background: 0.9, alpha: 0.5, kernel: { ...HOURS, mean }, cycles };
  const calendar = calendarOf(cycles);
  const parents = [...observed.earlier, ...times];
  const intensity = (time) => {
    const { background, transmission } = calendar(clock.offset + time);
    const terms = parents.map((at) => (at < time ? Math.exp((at - time) / mean) / mean : 0));
    return 0.9 * background + 0.5 * transmission * sum(terms);
  };
  const halfHours = Array.from({ length: Math.ceil(48 * end) }, (_, k) => k / 48);
  const edges = [...halfHours, ...times, end].sort((a, b) => a - b);
  const integral = sum(
    edges.slice(1).map((to, k) => (to - edges[k]) * intensity((to + edges[k]) / 2)),
  );
  const local = cases.filter(({ isImported }) => !isImported);
  const logs = sum(local.map(({ time }) => Math.log(intensity(time))));

  const likelihood = new EventLikelihood(timelineOf(observed), clock);
  const { loglik, gradient, byCycles } = likelihood.evaluate(parameters, true);
  assertNear(t, loglik, logs - integral, 1e-3, 'log-likelihood');
  const { curve } = rescale(observed, parameters, 1, clock);
  assertNear(t, sum(curve.fitted), integral + imported.length, 1e-3, 'fitted cases');

  const problem = new EventFitProblem(likelihood, 'exponential', async () => {}, cycles);
  const valueAt = (x) => likelihood.evaluate(problem.parametersAt(x), false).loglik;
  const numeric = withNumericGradient(valueAt, 1e-5)(problem.coordinatesOf(parameters)).gradient;
  [...gradient, ...byCycles].forEach((slope, k) =>
    assertNear(t, slope, numeric[k], 1e-4, `slope ${k}`),
  );
});

t.test('a daily rhythm is told from contagion, and forecast', async (t) => {
  const options = { kernel: 'exponential', seed: 1, level: 0.99 };
  const made = (truth) => seriesOf(simulateCases({ kernel: HOURS, ...truth }, 100, 1), 100);
  const rhythm = made({ background: 10, alpha: 0, cycle: wave(1, 0.8, 0.5) });
  const { fit, scenarios } = await forecastSeries(rhythm, { ...options, days: 2, runs: 200 });
  t.same(fit.effects, ['day']);
  t.equal(fit.parameters.alpha.lower, 0);
  assertNear(t, parseFloat(fit.cycles[0].peak), 0.5, 0.12, 'peak');
  assertNear(t, scenarios[0].cases.median[1], 10, 2, 'cases a day ahead');
  t.ok((await fitSeries(rhythm, { ...options, effects: [] })).parameters.alpha.lower > 0.05);

  const contagion = { background: 5, alpha: 0.5 };
  t.same((await fitSeries(made(contagion), options)).effects, []);
  const both = made({ ...contagion, cycle: wave(1, 0.8) });
  for (const more of [{}, { method: 'em' }]) {
    const found = await fitSeries(both, { ...options, ...more });
    t.match(found, { effects: ['day'], method: 'ml' });
    holds(t, found.parameters.alpha, 0.5, 'alpha');
    t.ok(found.parameters.alpha.lower > 0.3);
  }
});

t.test('a forecast turns where the susceptibles run out', async (t) => {
  const cases = simulateCases({ background: 1, alpha: 1.8, population: 10_000 }, 100, 1);
  const options = { kernel: GAMMA, seed: 1, level: 0.99, days: 44, runs: 200 };
  const { fit, scenarios } = await forecastSeries(seriesOf(cases, 56, 1), options);
  t.same(fit.effects, ['depletion']);
  holds(t, fit.parameters.first_alpha, 1.8, 'the first alpha');
  const { q2_5, q97_5 } = scenarios[0].total;
  holds(t, { lower: q2_5.at(-1), upper: q97_5.at(-1) }, cases.length, 'the total');
  t.ok(q97_5.at(-1) < 15_000);
});

t.test('effects that the data cannot show are refused', async (t) => {
  const [counts, times] = [
    [3, 4, 5, 6, 7, 8],
    [0.5, 1.2, 2, 3, 4, 5.5],
  ];
  const refusals = [
    [{ counts }, { effects: ['day'] }, /cannot show the effect "day"/],
    [{ counts, period: 7 }, { effects: ['week'] }, /cover 7 days/],
    [{ times }, { effects: ['depletion'] }, /--period 1/],
    [{ times }, { reportedShare: 0.5 }, /--reported-share belongs/],
    [{ counts }, { reportedShare: 20 }, /reportedShare must be/],
    [{ counts, imported: [1] }, {}, /one number for each count/],
    [{ counts, imported: [4, 0, 0, 0, 0, 0] }, {}, /imported at index 0/],
    [{ counts, imported: counts }, {}, /5 local cases/],
    [{ times, imported: [0.7] }, {}, /not among the times/],
  ];
  for (const [series, options, message] of refusals) {
    await t.rejects(fitSeries(series, options), { name: 'InputError', message });
  }
});
