import { fileURLToPath } from 'node:url';
import t from 'tap';
import { summarise } from '../../dist/findings/summary.js';
import { findWarnings } from '../../dist/findings/warnings.js';
import { loadRun } from '../../dist/run/mcmc.js';

/** A stored run, as if it had had `n` events and a share's interval of this half-width. */
function warnsOfBias(folder, n, halfWidth) {
  const run = loadRun(fileURLToPath(new URL(`../run/format-2/${folder}`, import.meta.url)));
  const contagion_share = { median: 0.5, q2_5: 0.5 - halfWidth, q97_5: 0.5 + halfWidth };
  const summary = { ...summarise(run), n, n_fitted: n, contagion_share };
  return findWarnings(run, summary).some((text) => /biases the share/.test(text));
}

t.test('a run says when its interval is narrower than the known bias', async (t) => {
  t.ok(warnsOfBias('learned', 100_000, 0.005));
  t.notOk(warnsOfBias('learned', 100_000, 0.05), 'a wide interval');
  t.notOk(warnsOfBias('learned', 500, 0.005), 'few events');
  t.notOk(warnsOfBias('surrogate', 100_000, 0.005), 'a level background');
});
