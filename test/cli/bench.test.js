import t from 'tap';
import { extendToWhole, slicesAtFirst } from '../../dist/benchmark/stopwatch.js';
import { MOST_SHARDS } from '../../dist/model/create-likelihood.js';
import { TOLERANCE } from '../../dist/engine/options.js';
import { hawkes, hawkesJson } from '../support/cli.js';

const WITHOUT_OPENCL = { env: { HAWKES_OPENCL_LIBRARY: 'no-such-library' } };

t.test('times each method and precision, with errors inside the contract', async (t) => {
  const args = ['bench', '--events', 5000, '--seconds', 1e-6, '--params', 'xi0=0.5'];
  const { parameters, timings } = await hawkesJson(args, WITHOUT_OPENCL);
  t.equal(parameters.xi0, 0.5);
  t.same(
    timings.map(({ method, precision, slice }) => [method, precision, slice < 1]),
    [
      ['fast', 'single', false],
      ['fast', 'double', false],
      ['dense', 'single', true],
      ['dense', 'double', true],
    ],
  );
  for (const { precision, error_per_event } of timings) {
    t.ok(error_per_event <= TOLERANCE[precision]);
  }
});

t.test('--events does not go with a file', async (t) => {
  t.match(await hawkes(['bench', 'a.csv', '--events', 500]), { status: 2, stderr: /--sample/ });
});

t.test('a cost that every slice pays is counted once', async (t) => {
  const trial = (slice) => ({ slice, seconds: 2 + 1000 * slice });
  t.equal(extendToWhole(trial(1 / 64), trial(1 / 256)), 1002);
  t.equal(extendToWhole({ slice: 1 / 8, seconds: 3 }), 24);
  t.equal(extendToWhole(trial(1), trial(1)), 1002);
});

t.test('ten million events make no more slices than an engine takes', async (t) => {
  t.equal(slicesAtFirst(1e7, { backend: 'opencl', method: 'dense' }), MOST_SHARDS);
});
