// The MPI addon, built against MPICH and started by its launcher.
import t from 'tap';
import { HAWKES, hawkesJson } from '../support/cli.js';
import { needsMpich, startHydra } from '../support/ranks.js';
import { assertSameLoglik, jsonOf, LOGLIK, makeWorkspace } from './workspace.js';

const { cwd } = makeWorkspace(t);
const COMMAND = [process.execPath, HAWKES, ...LOGLIK, '--backend', 'cpu', '--json'];

t.test('two ranks share a likelihood under MPICH', needsMpich, async (t) => {
  const env = { HAWKES_MPI_BUILD: cwd, MPICXX: 'mpicxx.mpich' };
  await hawkesJson(['build-mpi'], { env });
  const exact = await hawkesJson([...LOGLIK, '--backend', 'reference'], { cwd });
  for (const flags of [[], ['-pmi-port']]) {
    const found = jsonOf(await startHydra(2, [...flags, ...COMMAND], { cwd, env }).finished);
    assertSameLoglik(t, found, exact, `mpiexec ${flags}`);
    t.match(found.hardware, '2 ranks');
  }
});

t.test("an addon for another MPI than the launcher's is refused", needsMpich, async (t) => {
  const { status, stdout, stderr } = await startHydra(2, ['-pmi-port', ...COMMAND], { cwd })
    .finished;
  t.not(status, 0);
  t.notMatch(stdout, /loglik/);
  t.match(stderr, /At least 2 ranks were launched, but MPI sees 1\. Run "hawkes build-mpi"/);
});
