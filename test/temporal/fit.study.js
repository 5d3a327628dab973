// Fits to simulated series: how often their intervals hold, and whether their checks notice a misfit.
import t from 'tap';
import { mean } from '../../dist/math/statistics.js';
import { fitSeries } from '../../dist/temporal/fit/fit.js';
import { assertNear, assertRelative } from '../support/assert.js';
import { hawkesTimes, valuesOf, hawkesCounts } from './series.js';
import { Random } from '../../dist/math/random.js';
import { drawPoisson } from '../../dist/math/variates.js';
import { sum } from '../../dist/math/vectors.js';
import { checkSeries } from '../../dist/temporal/fit/check-series.js';
import { CountPosterior } from '../../dist/temporal/fit/counts/posterior.js';
import { historyOf, replay } from '../../dist/temporal/fit/counts/replay.js';
import { stepWeight } from '../../dist/model/laws/delay.js';
import { createKernel } from '../../dist/temporal/kernels.js';

const EXPONENTIAL = { family: 'exponential', mean: 2 };

const steady = (kernel) => ({ background: 0.3, alpha: 0.7, kernel });
const holds = ({ lower, upper }, value) => lower <= value && value <= upper;

t.test('90% intervals cover about 90%', async (t) => {
  const covered = [];
  for (let seed = 1; seed <= 100; seed++) {
    const series = { times: hawkesTimes(steady(EXPONENTIAL), 1000, seed), end: 1000 };
    const { parameters } = await fitSeries(series, { kernel: 'exponential', seed });
    for (const [name, value] of Object.entries(valuesOf(steady(EXPONENTIAL)))) {
      covered.push(Number(holds(parameters[name], value)));
    }
  }
  assertNear(t, mean(covered), 0.9, 0.06, 'coverage');
});

const GAMMA = { family: 'gamma', shape: 2.5, scale: 2 };

const KERNELS = [
  GAMMA,
  EXPONENTIAL,
  { family: 'uniform', width: 6 },
  { family: 'power-law', exponent: 2.5, scale: 1 },
];

t.test('the checks notice a wrong kernel, and events without excitation end well', async (t) => {
  const times = hawkesTimes(steady({ family: 'exponential', mean: 0.05 }), 2000, 1);
  const wrong = await fitSeries({ times }, { kernel: GAMMA });
  t.match(wrong.warnings.join(), /fail the KS test/);
  t.same(wrong.parameters.shape, { estimate: 2.5, lower: 2.5, upper: 2.5 });

  const even = { times: Array.from({ length: 200 }, (_, i) => i + 0.5), end: 200 };
  for (const { family } of KERNELS) {
    for (const method of ['ml', 'em']) {
      const fit = await fitSeries(even, { kernel: family, method, seed: 1 });
      t.ok(Object.values(fit.parameters).flatMap(Object.values).every(Number.isFinite), family);
      t.ok(fit.warnings.length > 0);
    }
  }
});

function assertRecovers(t, fit, truth) {
  for (const [name, value] of Object.entries(valuesOf(truth))) {
    t.ok(holds(fit.parameters[name], value), `${name}: ${JSON.stringify(fit.parameters[name])}`);
  }
}

t.test('EM and direct maximisation agree, and recover the truth', async (t) => {
  for (const kernel of KERNELS) {
    const series = { times: hawkesTimes(steady(kernel), 3000, 2), end: 3000 };
    const options = { kernel: kernel.family, level: 0.99, seed: 1 };
    const direct = await fitSeries(series, options);
    const byEm = await fitSeries(series, { ...options, method: 'em' });
    t.ok(direct.converged && byEm.converged);
    assertNear(t, byEm.loglik, direct.loglik, 1e-4, kernel.family);
    for (const [name, { estimate }] of Object.entries(direct.parameters)) {
      assertRelative(t, byEm.parameters[name].estimate, estimate, 2e-3, name);
    }
    assertRecovers(t, direct, steady(kernel));
    t.same(direct.warnings, []);
  }
});

t.test('counts of a Hawkes process give its parameters, and no effect', async (t) => {
  const truth = { background: 3, alpha: 1.4, kernel: GAMMA };
  const counts = hawkesCounts(truth, 70, 1);
  const daily = await fitSeries({ counts }, { level: 0.99, seed: 1 });
  assertRecovers(t, daily, truth);
  t.same(daily.effects, []);
  t.ok(daily.residuals.ks.pValue > 0.01);

  const options = { kernel: GAMMA, effects: [], level: 0.99, seed: 1 };
  const weeks = { counts: hawkesCounts(truth, 70, 1, 7), period: 7 };
  assertRelative(
    t,
    (await fitSeries(weeks, options)).parameters.alpha.estimate,
    1.4,
    0.1,
    'weekly',
  );
  assertRecovers(t, await fitSeries({ counts: counts.slice(35) }, options), truth);
});

t.test('weekdays, a backlog and a fall in transmission are found', async (t) => {
  const random = Random.stream(1);
  const factors = [1.4, 1.3, 1.2, 1.2, 1.1, 0.5, 0.3];
  const weights = Array.from({ length: 60 }, (_, lag) => stepWeight(createKernel(GAMMA), lag));
  const cases = new Array(60).fill(200);
  for (let day = 0; day < 84; day++) {
    const excitation = sum(weights.map((weight, lag) => weight * cases.at(-lag || -1)));
    cases.push(drawPoisson(random, (day < 50 ? 1.3 : 0.8) * excitation));
  }
  const counts = cases.slice(60).map((count, day) => Math.round(count * factors[day % 7]));
  counts[72] *= 10;
  const fit = await fitSeries({ counts }, { kernel: GAMMA, seed: 1 });
  t.same(fit.effects, ['drift', 'weekdays', 'outliers']);
  t.ok(fit.outliers.includes('72'));
  assertNear(t, fit.curve.alpha[45], 1.3, 0.15, 'alpha before');
  assertNear(t, fit.parameters.alpha.estimate, 0.8, 0.15, 'alpha at the end');
  fit.weekdays.forEach(({ factor }, day) => assertNear(t, factor, factors[day], 0.3, 'factor'));

  // A filter that took every count for an outlier would fall off a cliff here.
  const settings = { kernel: GAMMA, halfLife: 14, purpose: 'fit' };
  const posterior = new CountPosterior(
    historyOf(checkSeries({ counts }), 56),
    fit.effects,
    settings,
  );
  const { filter } = replay(historyOf(checkSeries({ counts }), 56), {
    ...posterior.parametersAt(posterior.start),
    gain: 4,
    dispersion: 1e-3,
  });
  assertNear(t, filter.alpha(), 0.8, 0.2, 'alpha from a bad start');
});
