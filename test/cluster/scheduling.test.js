// How chains are dealt out to devices.
import t from 'tap';
import { formGroups } from '../../dist/cluster/rank-groups.js';

t.test('no device gets a second chain while another has none', async (t) => {
  const ranks = [1, 3].map((units) => ({ units, mostChains: 4 * units }));
  const dealt = (chains) => formGroups(ranks, 1, chains).map((group) => group.chains);
  t.same([4, 8, 30].map(dealt), [
    [1, 3],
    [2, 6],
    [4, 12],
  ]);
});
