import { execFileSync } from 'node:child_process';
import t from 'tap';
import { sampleFromMode } from '../../dist/inference/adaptive-chain.js';
import { digamma } from '../../dist/math/special.js';
import { negativeBinomialCdf, negativeBinomialLogMass } from '../../dist/math/negative-binomial.js';
import { withNumericGradient } from '../../dist/math/numeric-gradient.js';
import { Random } from '../../dist/math/random.js';
import { mean } from '../../dist/math/statistics.js';
import { sum } from '../../dist/math/vectors.js';
import { checkSeries } from '../../dist/temporal/fit/check-series.js';
import { historyOf, replay } from '../../dist/temporal/fit/counts/replay.js';
import { EventLikelihood } from '../../dist/temporal/fit/events/likelihood.js';
import { rescale } from '../../dist/temporal/fit/events/rescaling.js';
import { timelineOf } from '../../dist/temporal/fit/events/timeline.js';
import { fitSeries } from '../../dist/temporal/fit/fit.js';
import { kernelAt, kernelLogs } from '../../dist/temporal/fit/parameters.js';
import { estimatesFromDraws } from '../../dist/temporal/fit/result.js';
import { countWarnings } from '../../dist/temporal/fit/warnings.js';
import { stepWeight } from '../../dist/model/laws/delay.js';
import { createKernel } from '../../dist/temporal/kernels.js';
import { assertNear, assertRelative } from '../support/assert.js';
import { needsProgram } from '../support/needs.js';
import { hawkesTimes } from './series.js';

const GAMMA = { family: 'gamma', shape: 2.5, scale: 2 };
const EXPONENTIAL = { family: 'exponential', mean: 2 };
const KERNELS = [
  GAMMA,
  EXPONENTIAL,
  { family: 'uniform', width: 6 },
  { family: 'power-law', exponent: 2.5, scale: 1 },
];
const HARD_KERNELS = [
  { family: 'gamma', shape: 0.2, scale: 30 },
  { family: 'gamma', shape: 80, scale: 0.1 },
  { family: 'gamma', shape: 3.9, scale: 0.01 },
  { family: 'power-law', exponent: 1.05, scale: 0.001 },
  { family: 'power-law', exponent: 50, scale: 100 },
];

const steady = (kernel) => ({ background: 0.3, alpha: 0.7, kernel });

/** λ(t) and Λ(t), straight from their definitions. */
function directly({ earlier, times }, { background, alpha, kernel: spec }) {
  const kernel = createKernel(spec);
  const before = (time) => [...earlier, ...times].filter((past) => past < time);
  const inWindow = (past, time) =>
    kernel.survival(Math.max(0, -past)) - kernel.survival(time - past);
  return {
    intensity: (time) =>
      background + alpha * sum(before(time).map((past) => kernel.density(time - past))),
    integral: (time) =>
      background * time + alpha * sum(before(time).map((past) => inWindow(past, time))),
  };
}

t.test('the fast likelihood, gradient and rescaling equal direct sums', async (t) => {
  // Bursts, ties, and events before the window.
  const bursty = { background: 0.4, alpha: 0.85, kernel: HARD_KERNELS[0] };
  const all = hawkesTimes(bursty, 300, 1).map((time) => Math.round(time * 1e4) / 1e4 - 50);
  const observed = {
    earlier: all.filter((x) => x < 0),
    times: all.filter((x) => x >= 0),
    end: 250,
  };
  const likelihood = new EventLikelihood(timelineOf(observed));
  t.ok(likelihood.timeline.times.length < all.length && all.length > 400);

  for (const kernel of [...KERNELS, ...HARD_KERNELS]) {
    const parameters = steady(kernel);
    const what = JSON.stringify(kernel);
    const { intensity, integral } = directly(observed, parameters);
    const loglik = sum([...observed.times].map((x) => Math.log(intensity(x)))) - integral(250);
    assertNear(t, likelihood.evaluate(parameters, false).loglik, loglik, 1e-4, what);

    const { uniforms, curve } = rescale(observed, parameters, 1);
    const [before, last] = observed.times.slice(-2);
    assertNear(t, uniforms.at(-1), -Math.expm1(integral(before) - integral(last)), 1e-5, what);
    assertNear(t, curve.fitted[200], integral(201) - integral(200), 1e-5, what);
    t.equal(sum(curve.observed), observed.times.length);

    if (kernel.family === 'uniform') continue;
    const loglikAt = ([background, alpha, ...logs]) => {
      const at = { background: Math.exp(background), alpha: Math.exp(alpha) };
      return likelihood.evaluate({ ...at, kernel: kernelAt(kernel.family, logs) }, false).loglik;
    };
    const x = [Math.log(0.3), Math.log(0.7), ...kernelLogs(kernel)];
    const wanted = withNumericGradient(loglikAt, 1e-5)(x).gradient;
    const { gradient } = likelihood.evaluate(parameters, true);
    gradient.forEach((g, i) => assertNear(t, g, wanted[i], 1e-3, what));
  }
});

t.test('an interval that is stretched to reach its estimate earns a warning', async (t) => {
  const fit = await fitSeries(
    { times: hawkesTimes(steady(GAMMA), 300, 1) },
    { kernel: GAMMA, seed: 1 },
  );
  const warningsAt = (background) => {
    const found = estimatesFromDraws({ background }, [{ background: 2 }, { background: 4 }], 0.9);
    return countWarnings({ ...fit, parameters: { ...fit.parameters, ...found } }, 50, 0).join();
  };
  t.match(warningsAt(1), /estimate of background lies outside/);
  t.notMatch(warningsAt(3), /lies outside/);
});

t.test('the distributions agree with R', needsProgram('Rscript'), async (t) => {
  const cases = [
    [0, 0.3, 0.31],
    [7, 3, 40],
    [950, 1000, 1002],
    [2e5, 1e5, 4e10],
    [3, 50, 300],
  ];
  const lines = cases.flatMap(([count, mu, variance]) => {
    const rest = `${count}, mu=${mu}, size=${mu ** 2 / (variance - mu)}`;
    return [`dnbinom(${rest}, log=TRUE)`, `pnbinom(${rest})`, `digamma(${mu})`];
  });
  const script = `cat(sprintf("%.15g", c(${lines.join()})))`;
  const wanted = String(execFileSync('Rscript', ['-e', script])).split(' ');
  cases
    .flatMap((at) => [negativeBinomialLogMass(...at), negativeBinomialCdf(...at), digamma(at[1])])
    .forEach((found, i) => assertRelative(t, found, Number(wanted[i]), 1e-8, lines[i]));
});

t.test('the count likelihood follows its formula', async (t) => {
  const counts = [4, 9, 0, 12, 30, 22, 41];
  const history = historyOf(checkSeries({ counts, period: 7 }), Infinity);
  for (const kernel of KERNELS) {
    const weight = (lag) => stepWeight(createKernel(kernel), lag, 7);
    const growth = 1 / (1 - 0.9 * weight(0));
    const wanted = counts.map((count, now) => {
      const excitation = sum(counts.slice(0, now).map((cases, i) => cases * weight(now - i)));
      const mu = (0.5 * 7 + 0.9 * excitation) * growth;
      return negativeBinomialLogMass(count, mu, mu * (growth ** 2 + 2.001) + 0.1 * mu ** 2);
    });
    const noise = { clustering: 2, dispersion: 0.1, unseen: 0, drift: 0, outliers: 0 };
    const { loglik } = replay(history, { background: 0.5, gain: 0.9 * growth, kernel, ...noise });
    assertNear(t, loglik, sum(wanted), 1e-5, kernel.family);
  }
});

t.test('the sampler draws a known distribution', async (t) => {
  // The logarithms of a gamma variable with shape 1/2 and mean 1/2, and of a log-normal one.
  const logDensity = ([a, b]) => 0.5 * a - Math.exp(a) - (b - a / 4) ** 2 / 2;
  const target = { logDensity, mayVanish: [true, false] };
  const draws = await sampleFromMode(target, [-0.7, -0.2], Random.stream(1), async () => {});
  assertNear(t, mean(draws.map(([a]) => Math.exp(a))), 0.5, 0.08);
  assertNear(t, mean(draws.map(([a]) => a)), digamma(0.5), 0.25);
  assertNear(t, mean(draws.map(([a, b]) => (b - a / 4) ** 2)), 1, 0.15);
});

t.test('the sampler starts from a mode at the edge of the support', async (t) => {
  // The first variable is exponential below 0, so every difference across the mode is infinite.
  const logDensity = ([a, b, c]) => (a > 0 ? -Infinity : a - (b * b + c * c) / 2);
  const target = { logDensity, mayVanish: [false, false, false] };
  const draws = await sampleFromMode(target, [0, 0, 0], Random.stream(1), async () => {});
  assertNear(t, mean(draws.map(([a]) => a)), -1, 0.2);
});

t.test('bad input is refused, and a fit can be stopped', async (t) => {
  const counts = [3, 4, 5, 6, 7, 8];
  const refusals = [
    [{ counts: [1, 2] }, {}, /at least 5 reported counts/],
    [{ counts: [0, 0, 0, 0, 1] }, {}, /at least 5 cases/],
    [{ counts: [1, -2, 3] }, {}, /count at index 1/],
    [{ times: [1, 1, 1, 1, 1, 2] }, {}, /distinct event times/],
    [{ times: [1, 2], end: 1 }, {}, /end must be/],
    [{ time: [1, 2] }, {}, /Unknown key/],
    [{ counts }, { kernal: 'gamma' }, /Unknown option/],
    [{ counts }, { kernel: 'normal' }, /kernel must be one of/],
    [{ counts }, { method: 'em' }, /--counts spread/],
    [{ counts }, { counts: 'spread', effects: ['drift'] }, /belongs to the count model/],
    [{ counts, period: 7 }, { effects: ['weekdays'] }, /needs daily counts/],
    [{ counts: [1e7, 1] }, { counts: 'spread' }, /too many to spread/],
  ];
  for (const [series, options, message] of refusals) {
    await t.rejects(fitSeries(series, options), { name: 'InputError', message });
  }
  await t.rejects(fitSeries({ counts }, { signal: AbortSignal.abort() }), { name: 'AbortError' });
});
