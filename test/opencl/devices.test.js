import t from 'tap';
import { LEAST_EVENTS_FOR_GPU, shouldWin } from '../../dist/engine/auto-device.js';
import { bestFirst, distinctDevices } from '../../dist/engine/devices.js';
import { METHODS } from '../../dist/engine/options.js';
import { hawkes, hawkesJson, ROOT, start } from '../support/cli.js';
import {
  assertDeviceSumsKept,
  buildFakeGpu,
  needsFakeGpu,
  needsPocl,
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

t.test('with no OpenCL library, the CPU does the work', async (t) => {
  const env = { HAWKES_OPENCL_LIBRARY: `${t.testdir()}/libOpenCL.so.1` };
  const { status, stdout } = await hawkes(['devices'], { env });
  t.equal(status, 0);
  t.match(stdout, /CPU: \d+ threads?; baseline[^]*No OpenCL device[^]*auto takes the CPU/);

  const [auto, opencl] = (await probe(casesOf({}, { backend: 'opencl' }), env)).results;
  t.equal(auto.engine.backend, 'cpu');
  t.match(opencl.error, /^InputError: There is no OpenCL device\. Install .* --backend cpu\.$/);
});

t.test('hawkes devices lists them', needsPocl, async (t) => {
  const device = { platform: 'Portable Computing Language', type: 'cpu', fp64: true };
  t.match(await hawkesJson(['devices'], { env: poclDevices(2) }), {
    cpu: { threads: Number, instruction_sets: ['baseline'] },
    devices: [0, 1].map((index) => ({ index, name: /\w/, memory: Number, ...device })),
  });
});

t.test('the best device is a GPU with much memory of its own', async (t) => {
  const devices = [
    { index: 0, type: 'cpu', integrated: true, memory: 64 },
    { index: 1, type: 'gpu', integrated: true, memory: 32 },
    { index: 2, type: 'gpu', integrated: false, memory: 4 },
    { index: 3, type: 'gpu', integrated: false, memory: 8 },
  ];
  t.same(
    bestFirst(devices).map(({ index }) => index),
    [3, 2, 1, 0],
  );
});

t.test('a GPU that two platforms list counts once', async (t) => {
  const gpu = { type: 'gpu', integrated: false, memory: 8, vendor: 0x1002 };
  const devices = [
    { ...gpu, platform: 'Clover' },
    { ...gpu, platform: 'rusticl', memory: 9 },
    { ...gpu, platform: 'AMD Accelerated Parallel Processing' },
    { ...gpu, platform: 'AMD Accelerated Parallel Processing' },
    { ...gpu, platform: 'rusticl', vendor: 0x8086 },
  ].map((device, index) => ({ ...device, index }));
  t.same(
    distinctDevices(devices).map(({ index }) => index),
    [2, 3, 4],
  );
});

t.test('a GPU should win if it is large, has its own memory and has enough to do', async (t) => {
  const gpu = { vendor: 0x1002, units: 60, megahertz: 1700, memory: 16e9, integrated: false };
  const job = { method: 'fast', precision: 'single', threads: 4, eventCount: 1e6 };
  t.ok(shouldWin(gpu, job));
  for (const change of [{ integrated: true }, { units: 8 }, { vendor: 0x8086 }, { memory: 5e8 }]) {
    t.notOk(shouldWin({ ...gpu, ...change }, job), JSON.stringify(change));
  }
  for (const change of [{ threads: 16 }, { eventCount: 5000 }, { precision: 'double' }]) {
    t.notOk(shouldWin(gpu, { ...job, ...change }), JSON.stringify(change));
  }
});

t.test('workers start OpenCL at once, and one ends in mid-call', needsPocl, async (t) => {
  const args = [`${ROOT}test/opencl/workers.js`];
  const finished = await start(process.execPath, args, { env: poclDevices(1) }).finished;
  t.match(finished, { status: 0, stdout: /^agreed\nended\n$/, stderr: /^$/ });
});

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

t.test('ever wider launches on several devices do not abort PoCL', needsPocl, async (t) => {
  const script = `
    import { withLikelihood } from './test/support/contract.js';
    import { makeProblem, TYPICAL } from './test/support/problems.js';
    const options = { backend: 'opencl', method: 'dense', devices: [0, 1] };
    let done = false;
    const steady = withLikelihood(makeProblem({ n: 200 }), options, async (likelihood) => {
      while (!done) await likelihood.evaluate(TYPICAL, { reuseSums: false });
    });
    for (let n = 301; n < 500; n += 20) {
      await withLikelihood(makeProblem({ n }), options, (likelihood) => likelihood.evaluate(TYPICAL));
    }
    done = true;
    await steady;`;
  const options = { cwd: ROOT, env: { ...poclDevices(2), POCL_DEVICES: 'basic basic' } };
  const run = start(process.execPath, ['--input-type=module', '-e', script], options);
  t.match(await run.finished, { status: 0, stderr: /^$/ });
});
