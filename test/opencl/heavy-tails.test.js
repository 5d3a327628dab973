import t from 'tap';
import { PRECISIONS } from '../../dist/engine/options.js';
import {
  assertDeviceSumsKept,
  buildFakeGpu,
  needsFakeGpu,
  needsPocl,
  needsRusticl,
  poclDevices,
  probe,
  RUSTICL,
} from '../support/opencl.js';
import {
  addScores,
  assertSlopes,
  assertValues,
  checkAgainstReference,
  checkTrigger,
  sumOnce,
} from '../support/trigger-contract.js';
import { KERNELS, makeTriggerProblem } from '../support/trigger-problems.js';

Object.assign(process.env, poclDevices(2));

const VARIANTS = PRECISIONS.map((precision) => ({ backend: 'opencl', precision }));

// It has several pieces of sources.
const problem = makeTriggerProblem({ n: 5000, magnitudes: 'huge', skipped: 0.1, timeStep: 0.01 });
const exact = await sumOnce(problem, { backend: 'cpu', method: 'dense', precision: 'double' });

t.test('both precisions agree with the reference', needsPocl, async (t) => {
  await checkAgainstReference(t, VARIANTS, 40);
});

t.test('the fast method is reported as dense', needsPocl, async (t) => {
  const { info } = await checkTrigger(problem, exact, { backend: 'opencl', method: 'fast' });
  t.match(info, { backend: 'opencl', method: 'dense', hardware: /^device 0: / });
});

t.test('shards with unlike numbers of devices add up to the whole', needsPocl, async (t) => {
  const first = await sumOnce(problem, { devices: [0, 1], shard: { index: 0, count: 2 } });
  const second = await sumOnce(problem, { devices: [0], shard: { index: 1, count: 2 } });
  t.match(first.info.hardware, /^device 0: .*; device 1: /);
  const whole = addScores([first, second]);
  t.doesNotThrow(() => assertValues(whole, exact, 'single'));
  t.doesNotThrow(() => assertSlopes(whole, exact, 'single'));
});

const everyKernel = (options) =>
  Object.values(KERNELS).map((kernel) => ({ trigger: { n: 600, kernel, offset: 1e-9 }, options }));

t.test("a GPU's layout is right for every kernel, with no doubles", needsFakeGpu, async (t) => {
  const env = { ...buildFakeGpu(t.testdir()), ...poclDevices(1), FAKE_GPU: '0', FAKE_NO_FP64: '0' };
  const { results } = await probe(everyKernel({ backend: 'opencl' }), env);
  for (const result of results) assertDeviceSumsKept(t, result);
});

t.test('a driver with unsafe maths is refused', needsFakeGpu, async (t) => {
  const env = { ...buildFakeGpu(t.testdir()), ...poclDevices(1), FAKE_UNSAFE: '0' };
  const { results } = await probe([{ trigger: { n: 10 }, options: { devices: [0] } }], env);
  t.match(results[0].error, /device 0 \(.+\) got a known answer wrong/);
});

t.test("Mesa's driver is right for every kernel", needsRusticl, async (t) => {
  const { results } = await probe(everyKernel({ backend: 'opencl' }), RUSTICL);
  for (const result of results) assertDeviceSumsKept(t, result);
});
