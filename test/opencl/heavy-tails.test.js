import t from 'tap';
import { METHODS, PRECISIONS } from '../../dist/engine/options.js';
import { assertNear } from '../support/assert.js';
import {
  assertDeviceSumsKept,
  buildFakeGpu,
  needsFakeGpu,
  needsPocl,
  poclDevices,
  probe,
} from '../support/opencl.js';
import {
  addScores,
  assertSlopes,
  assertValues,
  checkAgainstReference,
  checkTrigger,
  sumOnce,
} from '../support/trigger-contract.js';
import { KERNELS, makeTriggerProblem, everyKernel } from '../support/trigger-problems.js';

Object.assign(process.env, poclDevices(2));

const VARIANTS = PRECISIONS.map((precision) => ({ backend: 'opencl', precision }));

// It has several pieces of sources.
const problem = makeTriggerProblem({ n: 5000, magnitudes: 'huge', skipped: 0.1, timeStep: 0.01 });
const exact = await sumOnce(problem, { backend: 'cpu', method: 'dense', precision: 'double' });

t.test('both precisions agree with the reference', needsPocl, async (t) => {
  await checkAgainstReference(t, VARIANTS, 40);
});

t.test('each method meets the contract under its own name', needsPocl, async (t) => {
  for (const method of METHODS) {
    const { info } = await checkTrigger(problem, exact, { backend: 'opencl', method });
    t.match(info, { backend: 'opencl', method, hardware: /^device 0: / });
  }
});

// The same bound shows that the same sources took grids, and that the host repaired no more.
t.test("the device's grids have the CPU's error bound, for every kernel", needsPocl, async (t) => {
  for (const [name, kernel] of Object.entries(KERNELS)) {
    const problem = makeTriggerProblem({ n: 2000, kernel, magnitudes: 'huge', offset: 1e-7 });
    const exact = await sumOnce(problem, { backend: 'cpu', method: 'dense', precision: 'double' });
    for (const options of VARIANTS) {
      const onDevice = await checkTrigger(problem, exact, options);
      const onHost = await sumOnce(problem, { ...options, backend: 'cpu' });
      assertNear(
        t,
        onDevice.errorBound / onHost.errorBound,
        1,
        0.01,
        `${name}, ${options.precision}`,
      );
    }
  }
});

t.test('the threads change no bit', needsPocl, async (t) => {
  const [one, five] = await Promise.all(
    [1, 5].map((threads) => sumOnce(problem, { backend: 'opencl', threads })),
  );
  t.strictSame({ ...five, info: one.info }, one);
});

t.test('shards with unlike numbers of devices add up to the whole', needsPocl, async (t) => {
  const first = await sumOnce(problem, { devices: [0, 1], shard: { index: 0, count: 2 } });
  const second = await sumOnce(problem, { devices: [0], shard: { index: 1, count: 2 } });
  t.match(first.info.hardware, /^device 0: .*; device 1: /);
  const whole = addScores([first, second]);
  t.doesNotThrow(() => assertValues(whole, exact, 'single'));
  t.doesNotThrow(() => assertSlopes(whole, exact, 'single'));
});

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
