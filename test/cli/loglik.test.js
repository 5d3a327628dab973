import t from 'tap';
import { assertContract, evaluateOnce } from '../support/contract.js';
import { hawkes, hawkesJson } from '../support/cli.js';
import { makeProblem, TYPICAL } from '../support/problems.js';

const asFlag = (parameters) =>
  Object.entries(parameters)
    .map((pair) => pair.join('='))
    .join();

const problem = makeProblem({ n: 300, densityDecades: 2 });
const { events, options } = problem;
const rows = Array.from(events.t, (time, i) => [time, events.x[i], events.y[i], events.density[i]]);
const file = `${t.testdir({ 'events.csv': ['t,x,y,density', ...rows].join('\n') })}/events.csv`;
const command = ['loglik', file, '--area', options.area, '--window', options.window.join()];

function assertResult(t, result, exact, message) {
  const found = { ...result, errorBound: result.error_bound };
  t.doesNotThrow(() => assertContract(found, exact, result.n, result.precision), message);
}

t.test('prints the likelihood of a file', async (t) => {
  const args = [...command, '--model', 'varying', '--params', asFlag(TYPICAL), '--gradient'];
  const result = await hawkesJson([...args, '--backend', 'cpu', '--repeat', 3]);
  t.match(result, { n: 300, backend: 'cpu', method: 'fast', precision: 'single', seconds: Number });
  assertResult(t, result, await evaluateOnce(problem, { backend: 'reference' }));

  const { stdout, stderr } = await hawkes([...args, '--backend', 'cpu']);
  t.match(stdout, `${result.loglik.toPrecision(12)}\n`);
  t.match(stderr, /Back end: cpu/);
});

t.test('bad flags get one line and status 2', async (t) => {
  const cases = [
    [asFlag({ ...TYPICAL, sigma_x: -1 }), /sigma_x must be a positive number, but is -1/],
    ['mu0=1', /No value for tau_t, xi0, sigma_x, sigma_t/],
    [asFlag({ ...TYPICAL, sigma: 1 }), /Unknown parameter "sigma"/],
    ['mu0', /not of the form name=value/],
  ];
  for (const [params, message] of cases) {
    const { status, stdout, stderr } = await hawkes([...command, '--params', params]);
    t.same([status, stdout, stderr.trim().split('\n').length], [2, '', 1]);
    t.match(stderr, message);
  }
});
