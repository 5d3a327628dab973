// Fits to simulated series in which many cases go unreported.
import t from 'tap';
import { fitSeries } from '../../dist/index.js';
import { GAMMA, seriesOf, simulateCases } from './cycle-studies.js';

const holds = (t, { lower, upper }, truth, name) =>
  t.ok(lower <= truth && truth <= upper, `${name}: ${lower} to ${upper} holds ${truth}`);

t.test('unreported cases no longer hide transmission', async (t) => {
  const truth = { background: 3, alpha: 0.8, reportedShare: 0.2 };
  const series = seriesOf(simulateCases(truth, 500, 1), 500, 1);
  const options = { kernel: GAMMA, seed: 1, effects: [], level: 0.99 };
  const { alpha } = (await fitSeries(series, { ...options, reportedShare: 0.2 })).parameters;
  holds(t, alpha, 0.8, 'alpha');
  t.ok((await fitSeries(series, options)).parameters.alpha.estimate < alpha.estimate - 0.1);
});
