import t from 'tap';
import { shouldWin } from '../../dist/engine/auto-device.js';
import { bestFirst, distinctDevices } from '../../dist/engine/devices.js';
import { hawkes, hawkesJson, ROOT, start } from '../support/cli.js';
import { needsPocl, poclDevices, probe } from '../support/opencl.js';

const shape = { n: 400, densityDecades: 1 };
const casesOf = (...optionSets) => optionSets.map((options) => ({ shape, options }));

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
