// Real processes over MPI and TCP give the log-likelihood of one process.
import t from 'tap';
import { assertNear } from '../support/assert.js';
import { hawkesJson } from '../support/cli.js';
import { needsMpi } from '../support/ranks.js';
import { launchersIn } from './launchers.js';
import { assertSameLoglik, jsonOf, makeWorkspace, PARAMS } from './workspace.js';

const { cwd, writeEvents } = makeWorkspace(t);
writeEvents('many.csv', 1500);
const MANY = ['loglik', 'many.csv', ...PARAMS, '--gradient', '--json'];
const exact = await hawkesJson([...MANY, '--backend', 'reference'], { cwd });

const { overTcp, overMpi } = launchersIn(cwd);

for (const [name, launch, options] of [
  ['TCP', overTcp, {}],
  ['MPI', overMpi, needsMpi],
]) {
  t.test(`1, 2 and 3 ranks give one log-likelihood over ${name}`, options, async (t) => {
    for (const size of [1, 2, 3]) {
      const found = jsonOf(
        await launch(size, [...MANY, '--backend', 'cpu', '--cluster', name.toLowerCase()]),
      );
      assertSameLoglik(t, found, exact, `${size} ranks`);
      assertNear(t, found.gradient.sigma_x, exact.gradient.sigma_x, 1e-5 * exact.n);
      if (size > 1) t.match(found.hardware, `${size} ranks`);
    }
  });
}
