import t from 'tap';
import { simulateSpacetime } from '../../dist/index.js';
import { Random } from '../../dist/math/random.js';
import { HeldSmoothness } from '../../dist/model/held-smoothness.js';
import { ModelLikelihood } from '../../dist/model/model-likelihood.js';
import { posteriorTarget } from '../../dist/model/posterior.js';
import { FLAT_PRIOR } from '../../dist/model/trigger/reproduction.js';
import { assertNear } from '../support/assert.js';
import { buildModel } from '../support/models.js';

t.test('holding sigma_r and releasing it gives the posterior and its gradient back', async (t) => {
  const data = simulateSpacetime({ background: 300, waves: 0, seed: 1 });
  const model = await buildModel(data, { background: 'level', reproductionEvery: 50 });
  const likelihood = await ModelLikelihood.open(model, { precision: 'double', threads: 1 });
  t.teardown(() => likelihood.dispose());
  const free = [
    ...['rate', 'xi0', 'sigma_r', 'sigma_x', 'sigma_t'].map((name) => ({
      name,
      prior: { median: 0.5, logSd: 1.5 },
    })),
    ...model.reproduction.names.map((name) => ({ name, prior: FLAT_PRIOR })),
  ];
  const coordinates = { kind: 'shares', free, held: {} };
  const held = new HeldSmoothness(model.reproduction, coordinates, 0.3);
  const released = held.release(posteriorTarget(likelihood, held.coordinates));
  const random = Random.stream(1, 'places');
  for (const logSigma of [-5, -2, -0.2]) {
    const x = free.map(() => 0.2 * random.normal()).with(2, logSigma);
    const wanted = await posteriorTarget(likelihood, coordinates).withGradient(x);
    const found = await released.withGradient(x);
    assertNear(t, found.value, wanted.value, 1e-8);
    assertNear(t, (await released.at(x)).value, wanted.value, 1e-8);
    free.forEach(({ name }, k) => assertNear(t, found.gradient[k], wanted.gradient[k], 1e-7, name));
  }
});
