// The maximum of the likelihood, against the posterior.
import t from 'tap';
import { runMcmc, simulateSpacetime } from '../../dist/index.js';
import { assertNear, assertRelative } from '../support/assert.js';

const outbreak = simulateSpacetime({ seed: 1, background: 300, waves: 0 });
const fit = (data, options) =>
  runMcmc(data, { background: 'level', seed: 1, threads: 1, ...options });

t.test('with many events, the maximum and its errors are those of the posterior', async (t) => {
  const { parameters } = await fit(outbreak, { mle: true });
  const posterior = await fit(outbreak, { chains: 2, out: t.testdir() });
  for (const [name, { estimate, se }] of Object.entries(parameters)) {
    assertNear(t, estimate, posterior.parameters[name].median, 0.2 * se, name);
    assertRelative(t, se, posterior.parameters[name].sd, 0.08, `the error of ${name}`);
  }
});
