// Whether spread times undo the bias of rounded ones.
import t from 'tap';
import { runMcmc, simulateSpacetime } from '../../dist/index.js';
import { assertRelative } from '../support/assert.js';
import { withWholeDays } from '../support/models.js';

const outbreak = simulateSpacetime({ seed: 1, background: 1200, waves: 0, size: 2000 });
const days = withWholeDays(outbreak);

const fit = (data, options) =>
  runMcmc(data, { background: 'level', seed: 1, threads: 1, ...options });
const namesFlag = ({ warnings }) => warnings.some((text) => text.includes('--spread-times'));

t.test('spread times give the delay and the offspring back', async (t) => {
  const found = await fit(days, { spreadTimes: true, chains: 2, draws: 100, out: t.testdir() });
  const { parameters } = await fit(outbreak, { mle: true });
  assertRelative(t, found.parameters.sigma_t.median, parameters.sigma_t.estimate, 0.04);
  assertRelative(t, found.parameters.xi0.median, parameters.xi0.estimate, 0.02);
  t.ok(found.sampler.redraw_every > 0, 'the times are redrawn');
  t.notOk(namesFlag(found));
});
