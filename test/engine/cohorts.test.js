import t from 'tap';
import { loadAddon } from '../../dist/engine/addon.js';
import { PRECISIONS } from '../../dist/engine/options.js';
import { COHORT_KERNELS, makeCohortProblem, makeCrowd } from '../support/cohort-problems.js';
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
  checkTrigger,
  sumOnce,
} from '../support/trigger-contract.js';

Object.assign(process.env, poclDevices(1));

// The first tests hold it to the reference, which is too slow for problems that take grids.
const EXACT = { backend: 'cpu', method: 'dense', precision: 'double', threads: 1 };

const ON_CPU = loadAddon()
  .instructionSets()
  .flatMap((instructionSet) =>
    PRECISIONS.map((precision) => ({ backend: 'cpu', instructionSet, precision, threads: 1 })),
  );
const ON_DEVICE = PRECISIONS.map((precision) => ({ backend: 'opencl', precision, threads: 1 }));

const [hump] = Object.values(COHORT_KERNELS);
const AWKWARD = [
  ...Object.values(COHORT_KERNELS).map((kernel, seed) => ({ kernel, seed, aftershocks: 0.5 })),
  { kernel: { ...hump, q: 1.5 }, magnitudes: 'huge' },
  { kernel: { sigmaT: 5, sigmaX: 1, near: { sigma: 1e-4, share: 0.9 } }, spaceStep: 4 },
  { kernel: hump, timeStep: 1, origin: 1.7e9, outliers: 20, offset: 1e-200, skipped: 0.3 },
  { kernel: { ...hump, sigmaT: 1e-9, sigmaX: 1e30 } },
  { kernel: { ...hump, sigmaT: 1e9, sigmaX: 1e-30 }, spaceStep: 4 },
  { kernel: hump, n: 1 },
].map((shape) => makeCohortProblem({ n: 300, ...shape }));
const ofAwkward = await Promise.all(AWKWARD.map((own) => sumOnce(own, { backend: 'reference' })));

const CROWDS = Object.entries(COHORT_KERNELS).flatMap(([name, kernel], k) => [
  [`${name}, on whole days`, makeCrowd(kernel, { n: 2000, timeStep: 2, isVarying: k % 2 === 0 })],
  [`${name}, at distinct times`, makeCrowd(kernel, { n: 5000, isVarying: k % 2 === 1 })],
]);
const ofCrowds = await Promise.all(CROWDS.map(([, own]) => sumOnce(own, EXACT)));

for (const [place, variants, needs] of [
  ['the CPU', [EXACT, ...ON_CPU], {}],
  ['a device', ON_DEVICE, needsPocl],
]) {
  t.test(`${place} agrees with the reference on awkward problems`, needs, async (t) => {
    for (const [k, problem] of AWKWARD.entries()) {
      const checkAll = async () => {
        for (const options of variants) await checkTrigger(problem, ofAwkward[k], options);
      };
      await t.resolves(checkAll, JSON.stringify(problem.query.trigger.kernel));
    }
  });

  t.test(`grids on ${place} meet the contract`, needs, async (t) => {
    const fast = variants.filter((options) => options !== EXACT);
    for (const [k, [name, problem]] of CROWDS.entries()) {
      // The problems take turns at the variants, and each kernel meets both precisions.
      const options = fast[(k + (k >> 1)) % fast.length];
      const found = await sumOnce(problem, options);
      const worst = assertValues(found, ofCrowds[k], options.precision);
      t.doesNotThrow(
        () => assertSlopes(found, ofCrowds[k], options.precision),
        `${name}: ${worst}`,
      );
    }
  });
}

t.test('the gradient is the same when it needs no pass backwards', async (t) => {
  for (const [k, [name, { problem, query }]] of CROWDS.entries()) {
    if (problem.events.density) continue;
    const trigger = { ...query.trigger, marks: [] };
    const unmarked = { problem: { ...problem, marks: [] }, query: { ...query, trigger } };
    const options = ON_CPU[k % ON_CPU.length];
    const backwards = await sumOnce(unmarked, { backend: 'cpu', precision: 'double', threads: 1 });
    const found = { ...backwards, ...(await sumOnce(unmarked, options, { gradient: true })) };
    t.doesNotThrow(() => assertSlopes(found, backwards, options.precision), name);
  }
});

t.test("a GPU's layout is right, with no doubles", needsFakeGpu, async (t) => {
  const env = { ...buildFakeGpu(t.testdir()), ...poclDevices(1), FAKE_GPU: '0', FAKE_NO_FP64: '0' };
  const crowd = { kernel: hump, n: 1000, timeStep: 4, isVarying: true };
  const { results } = await probe([{ crowd, options: { backend: 'opencl' } }], env);
  assertDeviceSumsKept(t, results[0]);
});

t.test('shards add up to the whole, and threads change no bit', async (t) => {
  const [, problem] = CROWDS[4];
  const shardOf = (index, threads) =>
    sumOnce(problem, { backend: 'cpu', threads, shard: { index, count: 2 } });
  const shards = [await shardOf(0, 1), await shardOf(1, 1)];
  t.strictSame((await shardOf(1, 3)).slopes, shards[1].slopes);
  const whole = addScores(shards);
  t.doesNotThrow(() => assertValues(whole, ofCrowds[4], 'single'));
  t.doesNotThrow(() => assertSlopes(whole, ofCrowds[4], 'single'));
});

t.test('a hump under a power law is reported as dense', async (t) => {
  t.equal((await sumOnce(AWKWARD[4], { backend: 'cpu', method: 'fast' })).info.method, 'dense');
});
