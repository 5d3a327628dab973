// Interventions against their closed forms, over many runs.
import t from 'tap';
import { intervene } from '../../dist/temporal/intervene/intervene.js';
import { assertNear } from '../support/assert.js';
import { EXPONENTIAL } from './lab.js';

const SHORT = { kernel: EXPONENTIAL, days: 80, maxDeaths: 600, runs: 400, seed: 1 };

t.test('a cap with a probability', async (t) => {
  const { policies } = await intervene({ ...SHORT, probability: 0.9, runs: 1000 });
  for (const { policy, withinCap, cost, meanField } of policies) {
    assertNear(t, withinCap, 0.9, 0.05, policy);
    t.ok(cost.mean > meanField.cost);
  }
});
