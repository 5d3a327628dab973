// Real processes over MPI and TCP give the log-likelihood of one process.
import t from 'tap';
import { assertNear } from '../support/assert.js';
import { hawkesJson } from '../support/cli.js';
import { needsPocl, poclDevices } from '../support/opencl.js';
import { needsMpi } from '../support/ranks.js';
import { launchersIn } from './launchers.js';
import { assertEnded, assertSameLoglik, jsonOf, makeWorkspace, PARAMS } from './workspace.js';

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

t.test('ranks on one host take different devices', needsPocl, async (t) => {
  const found = jsonOf(await overTcp(2, [...MANY, '--gpus', 2], poclDevices(4)));
  assertSameLoglik(t, found, exact, 'two ranks of two devices');
  t.match(found.hardware, /device 0.*device 1.*\| device 2.*device 3/);
  const own = (rank) => [...MANY, '--devices', ['3', '0,1'][rank]];
  const named = jsonOf(await overTcp(2, own, poclDevices(4)));
  assertSameLoglik(t, named, exact, 'unlike numbers of devices');
  t.match(named.hardware, /device 3.*\| device 0.*device 1/);
});

t.test('bad input on any rank is told once, by rank 0', async (t) => {
  const reading = (file) => (rank) => ['loglik', rank === 0 ? 'events.csv' : file, ...PARAMS];
  assertEnded(t, await overTcp(2, reading('many.csv')), 2, /Rank 1 \(.+\) read other events/);
  assertEnded(t, await overTcp(2, reading('none.csv')), 2, /error: Rank 1 \(.+\): .*none\.csv/);
  await t.test('over MPI', needsMpi, async (t) => {
    const { status, stderr } = await overMpi(2, ['loglik', 'none.csv', ...PARAMS]);
    t.same([status, stderr.match(/^error: .*none\.csv/gm).length], [2, 1]);
  });
});
