import t from 'tap';
import { keepInfluential } from '../../dist/run/hold-nuisance.js';

/** The first variable is correlated with each of the others, which are independent. */
const covarianceWith = (...correlations) =>
  [1, ...correlations].map((_, i, all) =>
    all.map((_, j) => (i === j ? 1 : i * j === 0 ? all[i + j] : 0)),
  );

t.test('axes are held while they explain under 2% of a named variance together', async (t) => {
  // Each explains the square of its correlation: 25%, 0.81%, 1% and 1.44%.
  t.same(keepInfluential([covarianceWith(0.5, 0.09, 0.1, 0.12)], [0]), [0, 1, 4]);
});

t.test('an axis that matters at any mode is kept', async (t) => {
  t.same(keepInfluential([covarianceWith(0.5, 0, 0), covarianceWith(0, 0, 0.5)], [0]), [0, 1, 3]);
});
