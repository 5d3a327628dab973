import t from 'tap';
import { createLikelihood } from '../../dist/index.js';
import { assertNear } from '../support/assert.js';
import { outbreak, SMALL, TWO_TYPES } from './support.js';

t.test('types that do not mix are two outbreaks apart', async (t) => {
  const data = outbreak(SMALL, TWO_TYPES);
  const loglikOf = async (counts, values) => {
    const likelihood = await createLikelihood({ ...data, counts }, { counts: 'direct' });
    t.teardown(() => likelihood.dispose());
    const shared = { sigma_x: 3, sigma_t: 2, clustering: 0.4, mixing: 0.1 };
    return (await likelihood.evaluate({ ...values, ...shared })).loglik;
  };
  const { cases, regions } = data.counts;
  const [first, second] = [0, 1].map((type) => {
    const own = cases.slice((type * cases.length) / 2, ((type + 1) * cases.length) / 2);
    return { ...data.counts, types: undefined, regions: regions / 2, cases: own, least: own };
  });
  const pairs = { xi_A_A: 0.9, xi_A_B: 0, xi_B_A: 0, xi_B_B: 0.3 };
  assertNear(
    t,
    await loglikOf(data.counts, { ...pairs, rate_A: 1, rate_B: 2 }),
    (await loglikOf(first, { xi0: 0.9, rate: 1 })) +
      (await loglikOf(second, { xi0: 0.3, rate: 2 })),
    1e-8,
  );
});
