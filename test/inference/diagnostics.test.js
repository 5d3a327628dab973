import t from 'tap';
import { bulkEss, rhat, tailEss } from '../../dist/inference/diagnostics.js';
import { Random } from '../../dist/math/random.js';
import { assertRelative } from '../support/assert.js';
import { start } from '../support/cli.js';
import { needsProgram } from '../support/needs.js';

const random = Random.stream(1);

function autoregression(length, correlation) {
  let value = random.normal();
  const step = () => correlation * value + Math.sqrt(1 - correlation ** 2) * random.normal();
  return Float64Array.from({ length }, () => (value = step()));
}

const chainsOf = (count, make) => Array.from({ length: count }, (_, k) => make(k));

t.test("agree with R's posterior", needsProgram('Rscript'), async (t) => {
  const cases = {
    independent: chainsOf(4, () => autoregression(500, 0)),
    'slow, of odd length': chainsOf(3, () => autoregression(301, 0.97)),
    alternating: chainsOf(4, () => autoregression(400, -0.5)),
    'one chain': chainsOf(1, () => autoregression(200, 0.5)),
    short: chainsOf(4, () => autoregression(12, 0.2)),
    apart: chainsOf(4, (k) => autoregression(200, 0.3).map((value) => value + k)),
    'unequal spread': chainsOf(2, (k) => autoregression(200, 0).map((value) => value * 5 ** k)),
    tied: chainsOf(4, () => autoregression(300, 0.6).map((value) => Math.round(3 * value))),
  };
  const script = Object.values(cases).map(
    (chains) =>
      `x <- matrix(c(${chains.map((chain) => chain.join(',\n')).join(',')}), ncol=${chains.length})
       cat(sprintf("%.15g", c(posterior::rhat(x), posterior::ess_bulk(x), posterior::ess_tail(x))), "\\n")`,
  );
  const { stdout, stderr } = await start('Rscript', ['-'], { input: script.join('\n') + '\n' })
    .finished;
  const lines = stdout.trim().split('\n');
  t.equal(lines.length, script.length, stderr);
  Object.entries(cases).forEach(([name, chains], k) => {
    const wanted = lines[k].trim().split(' ').map(Number);
    [rhat, bulkEss, tailEss].forEach((diagnostic, i) =>
      assertRelative(t, diagnostic(chains), wanted[i], 1e-8, `${diagnostic.name}, ${name}`),
    );
  });
});

t.test('the ESS of an autoregression is near its closed form', async (t) => {
  const chains = chainsOf(4, () => autoregression(10_000, 0.6));
  assertRelative(t, bulkEss(chains), (40_000 * 0.4) / 1.6, 0.1);
});

t.test('stuck, constant and short chains get no score', async (t) => {
  const good = chainsOf(7, () => autoregression(500, 0));
  const cases = [
    [...good, new Float64Array(500)],
    [...good, autoregression(500, 0).fill(0, 240)],
    chainsOf(4, () => new Float64Array(500).fill(3)),
    chainsOf(4, () => autoregression(5, 0)),
  ];
  for (const chains of cases) {
    t.ok([rhat, bulkEss, tailEss].every((diagnostic) => Number.isNaN(diagnostic(chains))));
  }
});
