// Fits to simulated series: how often their intervals hold, and whether their checks notice a misfit.
import t from 'tap';
import { mean } from '../../dist/math/statistics.js';
import { fitSeries } from '../../dist/temporal/fit/fit.js';
import { assertNear } from '../support/assert.js';
import { hawkesTimes, valuesOf } from './series.js';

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
