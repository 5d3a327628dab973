// The warm-up of NUTS, and the state that it leaves in a checkpoint.
import t from 'tap';
import { metricWindows } from '../../dist/inference/adaptation.js';
import { continueChain, startChain } from '../../dist/inference/chain.js';
import { covarianceOf } from '../../dist/inference/matrices.js';
import { factorOf } from '../../dist/inference/metric.js';
import { diagonal } from '../../dist/math/vectors.js';
import { assertNear, assertRelative } from '../support/assert.js';
import {
  dispersedStart,
  filled,
  illScaledGaussian,
  logGammas,
  planFor,
  runChain,
} from './targets.js';

const throughJson = (value) => JSON.parse(JSON.stringify(value));

/** The JSON of the state and the draw after each iteration. */
async function record(plan, target, start, count) {
  const lines = [];
  for await (const step of continueChain(plan, target, start)) {
    if (lines.push(JSON.stringify(step)) === count) return lines;
  }
}

t.test('the windows double, between two buffers', async (t) => {
  t.same(metricWindows(300), [
    { start: 30, end: 55 },
    { start: 55, end: 105 },
    { start: 105, end: 240 },
  ]);
});

t.test('a short warm-up has no window', async (t) => {
  t.same([0, 1, 30].flatMap(metricWindows), []);
});

t.test('a dense metric recovers a covariance from a guess that knows nothing of it', async (t) => {
  const target = illScaledGaussian(6);
  const { plan } = await planFor(target, { sampler: 'nuts', warmup: 300 });
  Object.assign(plan.sampler, { factor: diagonal(filled(6, () => 0.1)), jumps: 0 });
  const { state } = await runChain(plan, target, 1);
  const covariance = covarianceOf(factorOf(state.metric, plan.sampler.factor));
  const { sds } = target;
  sds.forEach((sd, i) => assertRelative(t, Math.sqrt(covariance[i][i]), sd, 0.15, `sd ${i}`));
  assertNear(t, covariance[0][1] / Math.sqrt(covariance[0][0] * covariance[1][1]), 0.95, 0.02);
});

t.test('a metric that is already right gains no noise', async (t) => {
  const target = illScaledGaussian(70);
  const { plan } = await planFor(target, { sampler: 'nuts', warmup: 60 });
  const { scales } = (await runChain(plan, target, 1)).state.metric;
  assertNear(t, Math.max(...scales.map((scale) => Math.abs(scale - 1))), 0, 1e-3);
});

for (const [kind, dimensions, isCut] of [
  ['dense', 6, false],
  ['diagonal', 40, false],
  ['cut', 6, true],
]) {
  t.test(`a ${kind} chain resumes exactly after any iteration`, async (t) => {
    let centre = 0;
    const target = logGammas(dimensions, 2, () => centre);
    if (isCut) target.redraw = async (random) => void (centre = 0.2 * random.normal());
    const { plan } = await planFor(target, { sampler: 'nuts', warmup: 60 });
    const whole = await record(plan, target, dispersedStart(plan), 70);
    const resumed = [whole[0]];
    for (const line of whole.slice(0, -1)) {
      resumed.push(...(await record(throughJson(plan), target, JSON.parse(line).state, 1)));
    }
    t.same(resumed, whole);
  });
}

t.test('a checkpoint in 150 dimensions holds no matrix', async (t) => {
  const target = logGammas(150, 2);
  const { plan } = await planFor(target, { warmup: 60 });
  const lines = await record(plan, target, dispersedStart(plan), 61);
  t.ok(Math.max(...lines.map((line) => line.length)) < 150 * 200);
});

t.test('a plan without windows tunes only its step size', async (t) => {
  const target = logGammas(3, 2);
  const { plan } = await planFor(target, { sampler: 'nuts' });
  delete plan.windows;
  const { state } = await runChain(plan, target, 1);
  t.equal(state.metric, undefined);
  t.notSame(state.stepSizes, plan.sampler.stepSizes);
});

t.test('NUTS without jumps leaves a start where the density is zero', async (t) => {
  const inner = logGammas(40, 1);
  const outside = (x) => ({ x, value: -Infinity, gradient: x.map(() => 0) });
  const { plan } = await planFor(inner);
  const target = {};
  target.at = async (x) => (x[0] > 50 ? outside(x) : inner.at(x));
  target.withGradient = async (x) => (x[0] > 50 ? outside(x) : inner.withGradient(x));
  const start = startChain(plan, 1, inner.start.with(0, 300));
  t.ok(Math.max(...(await runChain(plan, target, 20, start)).columns[0]) < 3);
});
