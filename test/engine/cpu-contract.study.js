// The contract on more and larger problems than a quick test has time for.
import t from 'tap';
import { Random } from '../../dist/math/random.js';
import { checkContractOnCpu, withLikelihood } from '../support/contract.js';
import { TYPICAL } from '../support/problems.js';

t.test('many problems meet the contract', (t) => checkContractOnCpu(t, { runs: 120 }));

t.test('a few wide sources do not send a crowd of narrow ones to sums over pairs', async (t) => {
  const n = 30_000;
  const random = Random.stream(1, 'crowd');
  const uniform = () => Float64Array.from({ length: n }, () => 150 * random.uniform());
  const density = new Float64Array(n).map((_, i) => (i % 100 === 0 ? 0.21 : 1));
  const problem = {
    events: { t: uniform(), x: uniform(), y: uniform(), density },
    options: { area: 1e6, window: [0, 150], model: 'varying' },
    parameters: { ...TYPICAL, sigma_x: 1.3, sigma_t: 1000 },
  };
  const [fast, dense] = await Promise.all(
    ['fast', 'dense'].map((method) =>
      withLikelihood(problem, { backend: 'cpu', method, precision: 'double' }, (likelihood) =>
        likelihood.intensities(problem.parameters),
      ),
    ),
  );
  // Only a sum over pairs agrees with `dense` to the last digits.
  const errors = fast.triggered.map((value, i) => Math.abs(value / dense.triggered[i] - 1));
  const pairedShare = errors.filter((error) => error < 2e-15).length / n;
  t.ok(pairedShare < 0.05, `${pairedShare} of the events were summed over pairs`);
  const isOff = (value, i) =>
    Math.abs(value - dense.triggered[i]) > 1e-8 * (dense.background[i] + dense.triggered[i]);
  t.notOk(fast.triggered.some(isOff), 'each intensity is within 100 tolerances');
});
