import t from 'tap';
import { mean } from '../../dist/math/statistics.js';
import { assertNear } from '../support/assert.js';
import { EFFECT_STUDIES } from './effect-studies.js';
import { lastAlphas } from './last-alphas.js';

t.test("a drifting alpha's intervals are neither too narrow nor too wide", async (t) => {
  const found = await lastAlphas(EFFECT_STUDIES.drifting, 16);
  // Each error over the standard deviation that its 90% interval claims.
  const errors = found.map(
    ({ truth, estimate, lower, upper }) => (2 * 1.645 * (estimate - truth)) / (upper - lower),
  );
  const size = Math.sqrt(mean(errors.map((error) => error ** 2)));
  assertNear(t, size, 1, 0.35, 'their root mean square, within two standard errors');
});
