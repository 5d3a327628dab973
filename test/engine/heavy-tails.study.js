// The fast method for heavy tails on large problems, against sums over all pairs.
import t from 'tap';
import { checkTrigger, forTriggerProblems, sumOnce } from '../support/trigger-contract.js';

// heavy-tails.test.js holds it to the reference, which is too slow for problems that fill a tree.
const EXACT = { backend: 'cpu', method: 'dense', precision: 'double' };

// In double, sums over pairs are within this of each other, even with some left out.
const INTERPOLATED = 1.1e-12;

t.test('the fast method meets the contract on large random problems', async (t) => {
  let onGrids = 0;
  await forTriggerProblems({ n: 6000, runs: 30, seed: 3 }, async (problem) => {
    const exact = await sumOnce(problem, EXACT);
    await checkTrigger(problem, exact, { precision: 'single' });
    const { worst } = await checkTrigger(problem, exact, { precision: 'double' });
    if (worst > INTERPOLATED) onGrids++;
  });
  t.ok(onGrids >= 6, `${onGrids} of them took grids`);
});
