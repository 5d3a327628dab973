import { execFileSync } from 'node:child_process';
import t from 'tap';
import { testUniform } from '../../dist/math/kolmogorov.js';
import * as special from '../../dist/math/special.js';
import { quantileOfSorted } from '../../dist/math/statistics.js';
import { assertNear, assertRelative } from '../support/assert.js';
import { needsProgram } from '../support/needs.js';

function valuesInR(expressions) {
  const script = `cat(sprintf("%.17g", c(${expressions.join(',')})))`;
  return execFileSync('Rscript', ['-'], { input: script, encoding: 'utf8' }).split(' ').map(Number);
}

t.test('special functions agree with R', needsProgram('Rscript'), async (t) => {
  const cases = [
    ...[1e-5, 0.5, 3.3, 15, 1e6].map((x) => [`lgamma(${x})`, special.logGamma(x)]),
    ...[-30, -5, -1, 0.1, 2].map((z) => [`pnorm(${z})`, special.normalCdf(z)]),
    ...[1e-200, 1e-5, 0.3, 0.975].map((p) => [`qnorm(${p})`, special.normalQuantile(p)]),
    ...[0.1, 2.5, 40].flatMap((shape) =>
      [0.01, 3, 60].flatMap((x) => [
        [`pgamma(${x},${shape})`, special.gammaCdf(shape, x)],
        [`pgamma(${x},${shape},lower.tail=FALSE)`, special.gammaSurvival(shape, x)],
      ]),
    ),
    ['quantile(c(1,2,4,8),0.4)', quantileOfSorted([1, 2, 4, 8], 0.4)],
  ];
  const wanted = valuesInR(cases.map(([expression]) => expression));
  cases.forEach(([name, found], i) => assertRelative(t, found, wanted[i], 1e-12, name));
});

t.test('the Kolmogorov–Smirnov test agrees with R', needsProgram('Rscript'), async (t) => {
  const values = Array.from({ length: 50 }, (_, i) => ((i + 1) / 51) ** 1.6);
  const call = 'ks.test(((1:50)/51)^1.6,"punif")';
  const [statistic, pValue] = valuesInR([`${call}$statistic`, `${call}$p.value`]);
  assertNear(t, testUniform(values).statistic, statistic, 1e-12);
  assertNear(t, testUniform(values).pValue, pValue, 0.005);
});
