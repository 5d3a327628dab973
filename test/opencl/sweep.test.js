// The fast method where events are crowded enough for its grids.
import t from 'tap';
import { useAndDispose } from '../../dist/support/disposal.js';
import { openEngine } from '../../dist/engine/open-engine.js';
import { PRECISIONS, TOLERANCE } from '../../dist/engine/options.js';
import { Random } from '../../dist/math/random.js';
import { addEvaluations } from '../../dist/model/model-likelihood.js';
import { assertContract, evaluateOnce, withLikelihood } from '../support/contract.js';
import {
  assertDeviceSumsKept,
  buildFakeGpu,
  needsFakeGpu,
  needsPocl,
  poclDevices,
  probe,
} from '../support/opencl.js';
import { makeProblem } from '../support/problems.js';
import { CROWDS, crowdsWith } from './crowds.js';

Object.assign(process.env, poclDevices(1));

const ALL_PAIRS = { backend: 'cpu', method: 'dense', precision: 'double' };
const SWEEP = { backend: 'opencl', method: 'fast' };

/** Pairs alone are good to 2e-11 in double precision, and a grid adds 4e-11 of what it holds. */
const usedGrids = ({ errorBound }, n) => errorBound > 2.5e-11 * n;

for (const [name, shape] of Object.entries(CROWDS)) {
  t.test(`the contract holds on crowds with ${name}`, needsPocl, async (t) => {
    const n = 6000;
    const crowd = makeProblem({ n, ...shape });
    const exact = await evaluateOnce(crowd, ALL_PAIRS);
    for (const precision of PRECISIONS) {
      for (const gradient of [false, true]) {
        const found = await evaluateOnce(crowd, { ...SWEEP, precision }, { gradient });
        t.doesNotThrow(() => assertContract(found, exact, n, precision));
        if (precision === 'double') t.ok(usedGrids(found, n), 'on grids');
      }
    }
  });
}

t.test("one tile's grids carry on over many runs and batches", needsPocl, async (t) => {
  const n = 280_000;
  const parameters = { mu0: 1e-3, sigma_x: 50, sigma_t: 10 };
  const city = makeProblem({ n, clusters: 1, densityDecades: 0.3, parameters });
  const exact = await evaluateOnce(city, { backend: 'cpu', precision: 'double' });
  const found = await evaluateOnce(city, SWEEP);
  t.doesNotThrow(() => assertContract(found, exact, n, 'single'));
  t.ok(found.errorBound > 5e-7 * n, "the sums are the device's");
});

t.test('the bound holds where all the sources share a place', needsPocl, async (t) => {
  // The targets share another, and only they count, so no rounding averages out.
  const random = Random.stream(1, 'one place');
  const [sources, n] = [512, 576];
  const column = (ofSources, ofTargets) =>
    Float64Array.from({ length: n }, (_, i) => (i < sources ? ofSources : ofTargets));
  for (const precision of PRECISIONS) {
    let worst = 0;
    for (let k = 0; k < 100; k++) {
      const [distance, lag, density] = [6, 5, 1].map((most) => most * random.uniform());
      const events = {
        t: column(0, lag),
        x: column(0, distance / Math.sqrt(density)),
        y: column(0, 0),
        density: column(density, k % 2 ? 1 : density),
      };
      const problem = {
        events,
        factors: [{ columns: [column(1, 1e-9)] }],
        window: [0, 5],
        shard: { index: 0, count: 1 },
      };
      const engine = await openEngine(problem, { ...SWEEP, precision });
      const { logIntensity, errorBound } = await useAndDispose(engine, undefined, () =>
        engine.score({
          baseline: { logFactor: 0, coefficients: [[1]] },
          trigger: { logFactor: 0, kernel: { sigmaX: 1, sigmaT: 1 } },
        }),
      );
      const exact = Math.log(1e-9 + sources * density * Math.exp(-lag - distance ** 2 / 2));
      worst = Math.max(worst, Math.abs(logIntensity - (n - sources) * exact) / errorBound);
      if (errorBound > n * TOLERANCE[precision]) t.fail(`the bound is ${errorBound}`);
    }
    t.ok(worst <= 1, `${precision}: at worst ${worst} of the bound`);
  }
});

t.test('on grids, shards add up and earlier calls change nothing', needsPocl, async (t) => {
  const crowd = makeProblem({ n: 6000, densityDecades: 1 });
  const shards = [0, 1, 2].map((index) =>
    evaluateOnce(crowd, { ...SWEEP, shard: { index, count: 3 } }),
  );
  const [total, exact] = [
    addEvaluations(await Promise.all(shards)),
    await evaluateOnce(crowd, ALL_PAIRS),
  ];
  t.doesNotThrow(() => assertContract(total, exact, 6000, 'single'));

  const moves = [{}, { sigma_x: 0.52 }, { sigma_x: 1e-4 }, { tau_t: 2 }, { sigma_t: 40 }, {}];
  await withLikelihood(crowd, { ...SWEEP, threads: 3 }, async (likelihood) => {
    for (const [k, move] of moves.entries()) {
      const parameters = { ...crowd.parameters, ...move };
      const asked = { gradient: k % 2 === 0 };
      t.strictSame(
        await likelihood.evaluate(parameters, asked),
        await evaluateOnce({ ...crowd, parameters }, { ...SWEEP, threads: 1 }, asked),
      );
    }
  });
});

t.test("the contract holds in a GPU's layout", needsFakeGpu, async (t) => {
  const env = { ...buildFakeGpu(t.testdir()), FAKE_GPU: '0' };
  for (const result of (await probe(crowdsWith(SWEEP), env)).results)
    assertDeviceSumsKept(t, result);
});
