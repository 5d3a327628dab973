// PoCL's devices, made to pose as GPUs.
import t from 'tap';
import { LEAST_EVENTS_FOR_GPU } from '../../dist/engine/auto-device.js';
import { METHODS } from '../../dist/engine/options.js';
import {
  assertDeviceSumsKept,
  buildFakeGpu,
  needsFakeGpu,
  poclDevices,
  probe,
} from '../support/opencl.js';

const shape = { n: 400, densityDecades: 1 };
const casesOf = (...optionSets) => optionSets.map((options) => ({ shape, options }));
const largeCase = (options) => {
  const n = LEAST_EVENTS_FOR_GPU[options.method ?? 'fast'];
  // Few pairs are near, which keeps the test quick.
  return { shape: { n, parameters: { sigma_t: 0.05 } }, options: { threads: 1, ...options } };
};

t.test('with PoCL posing as GPUs', needsFakeGpu, async (t) => {
  const fake = { ...buildFakeGpu(t.testdir()), ...poclDevices(3) };

  await t.test('auto passes over devices that are no GPU', async (t) => {
    const [{ engine }] = (await probe([largeCase({})], fake)).results;
    t.equal(engine.backend, 'cpu');
  });

  await t.test('auto takes a GPU that has the precision', async (t) => {
    const env = { ...fake, FAKE_GPU: '1', FAKE_NO_FP64: '1' };
    const cases = [
      ...METHODS.map((method) => largeCase({ method })),
      largeCase({ precision: 'double' }),
      ...casesOf({ precision: 'double', backend: 'opencl' }, { precision: 'double', devices: [1] }),
    ];
    const [fast, dense, auto, opencl, named] = (await probe(cases, env)).results;
    for (const result of [fast, dense]) {
      assertDeviceSumsKept(t, result);
      t.match(result.engine.hardware, /^device 1: /);
    }
    t.equal(auto.engine.backend, 'cpu');
    t.match(opencl.engine.hardware, /^device 0: /);
    t.match(named.error, /^InputError: OpenCL device 1 \(.+\) has no double precision\. Use /);
  });

  await t.test('auto passes over a driver that fails, and says so', async (t) => {
    const cases = [largeCase({ method: 'dense' })];
    const alone = await probe(cases, {
      ...fake,
      FAKE_GPU: '01',
      FAKE_INTEGRATED: '1',
      FAKE_OLD: '0',
    });
    t.equal(alone.results[0].engine.backend, 'cpu');
    t.match(alone.stderr, /device 0 \(.+\) could not build .* Using the CPU instead\./);
    const second = await probe(cases, { ...fake, FAKE_GPU: '01', FAKE_OLD: '0' });
    t.match(second.results[0].engine.hardware, /^device 1: /);
  });

  await t.test('a device that allows one context takes several likelihoods', async (t) => {
    const cases = casesOf(...METHODS.map((method) => ({ method, devices: [0] })));
    const { results } = await probe(cases, { ...fake, FAKE_EXCLUSIVE: '0' });
    for (const result of results) assertDeviceSumsKept(t, result);
  });

  await t.test('a driver with unsafe maths is refused', async (t) => {
    const variants = [{ method: 'dense' }, { method: 'fast' }, { precision: 'double' }];
    const cases = casesOf(...variants.map((variant) => ({ ...variant, devices: [0] })));
    const { results } = await probe(cases, { ...fake, FAKE_UNSAFE: '0' });
    for (const { error } of results) t.match(error, /device 0 \(.+\) got a known answer wrong/);
  });

  await t.test('each device works, and one that fails is named', async (t) => {
    const env = { ...fake, FAKE_TRACE: '1', FAKE_FAILING: '2' };
    const { results, stderr } = await probe(casesOf({ devices: [0, 1] }), env);
    assertDeviceSumsKept(t, results[0]);
    t.same([...new Set(stderr.trim().split('\n'))].sort(), ['launch on 0', 'launch on 1']);

    const [{ error }] = (await probe(casesOf({ devices: [0, 2] }), env)).results;
    t.match(error, /^Error: OpenCL device 2 \(.+\) could not start the kernel \(error -5\)\. Use /);
  });
});
