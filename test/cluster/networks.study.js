// Two ranks in network namespaces of their own, as on two hosts.
import t from 'tap';
import { HAWKES, hawkesJson, ROOT, start } from '../support/cli.js';
import { needsNamespaces, OWN_NETWORK, SECRET } from '../support/ranks.js';
import {
  assertEnded,
  assertSameLoglik,
  ENDLESS,
  jsonOf,
  LOGLIK,
  makeWorkspace,
} from './workspace.js';

const { cwd } = makeWorkspace(t);

t.test('ranks in separate networks work, until the link is cut', needsNamespaces, async (t) => {
  const script = `${ROOT}test/cluster/two-networks.sh`;
  const inTwoNetworks = (cutWhen, args) => {
    const command = [...OWN_NETWORK, script, cutWhen, process.execPath, HAWKES, ...args];
    return start('unshare', command.map(String), { cwd, env: SECRET }).finished;
  };
  const one = await hawkesJson([...LOGLIK, '--backend', 'reference'], { cwd });
  assertSameLoglik(t, jsonOf(await inTwoNetworks('', [...LOGLIK, '--json'])), one, 'two networks');

  const flags = ['--out', 'cut', '--cluster-timeout', 5];
  const cut = await inTwoNetworks('cut/chain-1.csv', [...ENDLESS, ...flags]);
  assertEnded(t, cut, 1, /error: Rank 1 \(.+\) has been silent for 5 s/);
  t.match(cut.stderr, /error: Rank 0 has been silent for 5 s.*rank 1 stops/);
});
