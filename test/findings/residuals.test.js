import t from 'tap';
import { countsByPeriod, eventMoments, rescaledResiduals } from '../../dist/findings/residuals.js';
import { testUniform } from '../../dist/math/kolmogorov.js';
import { Random } from '../../dist/math/random.js';
import { sum } from '../../dist/math/vectors.js';
import { simulateSpacetime } from '../../dist/model/simulate.js';
import { assertRelative } from '../support/assert.js';
import { buildModel, withWholeDays } from '../support/models.js';

const POISSON = { rate: 3000 / 365, xi0: 0, sigma_t: 1 };
const poisson = simulateSpacetime({ seed: 4, waves: 0, background: 3000, parameters: { xi0: 0 } });

async function testResiduals(data, values) {
  const model = await buildModel(data, { background: 'level' });
  return testUniform(rescaledResiduals(model, values, eventMoments(model, Random.stream(1))));
}

t.test('residuals are uniform under the true model, and not under a wrong one', async (t) => {
  const parameters = { xi0: 0.8, sigma_t: 0.02 };
  const data = simulateSpacetime({ seed: 3, waves: 0, parameters });
  t.ok((await testResiduals(data, { rate: 1000 / 365, ...parameters })).pValue > 0.002);
  t.ok((await testResiduals(data, { ...POISSON, rate: data.parent.length / 365 })).pValue < 1e-6);
});

t.test('residuals of dates are uniform', async (t) => {
  t.ok((await testResiduals(withWholeDays(poisson), POISSON)).pValue > 0.002);
});

t.test('one time that is an hour off the dates changes nothing', async (t) => {
  const data = withWholeDays(poisson);
  data.events.t[data.events.t.lastIndexOf(100)] += 1 / 24;
  t.ok((await testResiduals(data, POISSON)).statistic < 0.03);
});

t.test('a date is the start of its day, so the last day is counted whole', async (t) => {
  const { events } = withWholeDays(poisson);
  const domain = { area: 1, window: [0, 364] };
  const model = await buildModel({ events, domain }, { background: 'level' });
  const moments = eventMoments(model, Random.stream(1));
  const { edges, observed, fitted } = countsByPeriod(model, POISSON, moments, 100);
  t.same([...edges.slice(0, 3), edges.at(-1)], [0, 4, 8, 365]);
  t.equal(observed[1], events.t.filter((day) => day >= 4 && day < 8).length);
  t.equal(sum(observed), events.t.length);
  assertRelative(t, sum(fitted), 3000, 1e-12);
});
