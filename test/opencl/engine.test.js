import { setTimeout } from 'node:timers/promises';
import t from 'tap';
import { addEvaluations } from '../../dist/model/model-likelihood.js';
import { METHODS, PRECISIONS } from '../../dist/engine/options.js';
import { createLikelihood } from '../../dist/index.js';
import { assertNear } from '../support/assert.js';
import {
  assertContract,
  checkContract,
  checkShape,
  evaluateOnce,
  withLikelihood,
} from '../support/contract.js';
import { simulateTowns, withWholeDays } from '../support/models.js';
import { needsPocl, poclDevices } from '../support/opencl.js';
import { makeProblem, TYPICAL } from '../support/problems.js';
import { checkFaintBaselines, checkKernelSums } from '../support/weighted-sums.js';

Object.assign(process.env, poclDevices(3));

const EXACT_CPU = { backend: 'cpu', method: 'dense', precision: 'double' };
const SINGLE = METHODS.map((method) => ({ backend: 'opencl', method }));
const VARIANTS = PRECISIONS.flatMap((precision) => SINGLE.map((rest) => ({ ...rest, precision })));

const problem = makeProblem({ n: 1000, densityDecades: 2, timeStep: 0.1 });
const exact = await evaluateOnce(problem, { backend: 'reference' });

function intensitiesOf(given, options) {
  return withLikelihood(given, options, (likelihood) => likelihood.intensities(given.parameters));
}

t.test('the accuracy contract', needsPocl, async (t) => {
  for (const options of VARIANTS) await checkContract(t, options, { runs: 40 });
});

t.test('weighted kernels are summed at any targets, either way in time', needsPocl, async (t) => {
  for (const options of VARIANTS) await checkKernelSums(t, options);
});

t.test('the contract holds under a faint, uneven baseline', needsPocl, async (t) => {
  for (const options of VARIANTS) await checkFaintBaselines(t, options);
});

t.test('every background, with spread times, is shared by devices', needsPocl, async (t) => {
  const { events, domain } = withWholeDays(simulateTowns(600, 0.5, 1));
  const parameters = { rate: 1, xi0: 0.5, sigma_x: 1, sigma_t: 3 };
  for (const background of ['level', 'population', 'learned']) {
    const options = { ...domain, background, spreadTimes: true, seed: 1 };
    const wanted = await evaluateOnce({ events, options, parameters }, EXACT_CPU);
    for (const variant of SINGLE) {
      const found = await evaluateOnce(
        { events, options, parameters },
        { ...variant, devices: [0, 1] },
      );
      t.doesNotThrow(() => assertContract(found, wanted, events.t.length, 'single'), background);
    }
  }
});

t.test('the contract holds for one to three events', needsPocl, async (t) => {
  for (const options of VARIANTS) {
    for (const n of [1, 2, 3]) await t.resolves(checkShape({ n, clusters: 1 }, options));
  }
});

t.test('the contract holds for an intensity of one term, however faint', needsPocl, async (t) => {
  const pair = (a, b) => Float64Array.of(a, b);
  const faint = {
    events: { t: pair(1e6, 1e6 + 0.7), x: pair(-3e4, -3e4 + 1.1), y: pair(0.1, 0.4) },
    options: { area: 1, window: [1e6, 1e6 + 1] },
  };
  // Exponents from 0.01 to 300, in space and then in time.
  const exponents = Array.from({ length: 60 }, (_, k) => 0.01 * 1.19 ** k);
  const moves = exponents.flatMap((e) => [{ sigma_x: Math.sqrt(0.65 / e) }, { sigma_t: 0.7 / e }]);
  for (const options of VARIANTS) {
    const check = async (likelihood) => {
      for (const move of moves) {
        const parameters = { ...TYPICAL, mu0: 1e-45, sigma_x: 9, ...move };
        const wanted = await evaluateOnce({ ...faint, parameters }, { backend: 'reference' });
        const found = await likelihood.evaluate(parameters, { gradient: true });
        assertContract(found, wanted, 2, options.precision);
      }
    };
    await t.resolves(withLikelihood(faint, options, check));
  }
});

t.test('the extremes of double precision give what the CPU does', needsPocl, async (t) => {
  const wild = makeProblem({ n: 200, spaceStep: 1, timeStep: 5, densityDecades: 190 });
  const moves = ['tau_t', 'sigma_x', 'sigma_t'].flatMap((name) =>
    [Number.MIN_VALUE, 1e-300, 1e300, Number.MAX_VALUE].map((value) => ({ [name]: value })),
  );
  const evaluateAll = (options) =>
    withLikelihood(wild, options, (likelihood) =>
      Promise.all(moves.map((move) => likelihood.evaluate({ ...TYPICAL, ...move }))),
    );
  for (const model of ['constant', 'varying']) {
    const wanted = await evaluateAll({ ...EXACT_CPU, model });
    for (const options of VARIANTS) {
      for (const [k, found] of (await evaluateAll({ ...options, model })).entries()) {
        t.doesNotThrow(() => assertContract(found, wanted[k], 200, options.precision));
      }
    }
  }
});

t.test("intensities are the reference's, on one device or two", needsPocl, async (t) => {
  const wanted = await intensitiesOf(problem, { backend: 'reference' });
  for (const options of [...SINGLE, { devices: [2, 0] }]) {
    const found = await intensitiesOf(problem, options);
    for (const part of ['background', 'triggered']) {
      const errors = found[part].map(
        (value, i) =>
          Math.abs(value - wanted[part][i]) / (wanted.background[i] + wanted.triggered[i]),
      );
      assertNear(t, Math.max(...errors), 0, 5e-6, part);
    }
  }
});

t.test('a result depends on neither earlier calls nor threads', needsPocl, async (t) => {
  const { x, y } = makeProblem({ n: 1000, seed: 9 }).events;
  const moves = [{}, { mu0: 1e-9 }, { tau_t: 2 }, { sigma_x: 0.51 }, { sigma_t: 40 }, { xi0: 1 }];
  for (const options of SINGLE) {
    await withLikelihood(problem, { ...options, threads: 3 }, async (likelihood) => {
      for (const events of [problem.events, { ...problem.events, x, y }]) {
        await likelihood.setLocations(events.x, events.y);
        for (const move of moves) {
          const parameters = { ...TYPICAL, ...move };
          t.strictSame(
            await likelihood.evaluate(parameters, { gradient: true }),
            await evaluateOnce({ ...problem, events, parameters }, { ...options, threads: 1 }),
          );
        }
      }
    });
  }
});

t.test('1, 2 and 3 devices agree with the reference', needsPocl, async (t) => {
  for (const options of VARIANTS) {
    for (const devices of [[1], [0, 2], [0, 1, 2]]) {
      const found = await evaluateOnce(problem, { ...options, devices });
      t.doesNotThrow(() => assertContract(found, exact, 1000, options.precision));
    }
  }
  await t.resolves(checkShape({ n: 2 }, { devices: [0, 1, 2] }), 'a device may have no event');
});

t.test('shards add up, even with unlike numbers of devices', needsPocl, async (t) => {
  for (const options of SINGLE) {
    const parts = [[0, 1], [2], [0, 1, 2]].map((devices, index) =>
      evaluateOnce(problem, { ...options, devices, shard: { index, count: 3 } }),
    );
    const total = addEvaluations(await Promise.all(parts));
    t.doesNotThrow(() => assertContract(total, exact, 1000, 'single'));
  }
});

t.test('a dense shard is every K-th event, and a fast one is compact', needsPocl, async (t) => {
  // Two like crowds, far apart, whose events take turns.
  const n = 20_000;
  const times = Float64Array.from({ length: n }, (_, i) => i / n);
  const x = times.map((time, i) => time + 100 * (i % 2));
  const crowds = {
    ...problem,
    events: { t: times, x, y: x },
    options: { area: 1, window: [0, 1] },
  };
  const eventsOf = async (method, shard) => {
    const { background } = await intensitiesOf(crowds, { backend: 'opencl', method, shard });
    return [...background.keys()].filter((i) => background[i] > 0);
  };
  t.same(await eventsOf('dense', { index: 7, count: 8000 }), [7, 8007, 16_007]);
  const firstCrowd = [...times.keys()].filter((i) => i % 2 === 0);
  t.ok(String(await eventsOf('fast', { index: 0, count: 2 })) === String(firstCrowd));
});

t.test('dispose stops a call in flight', needsPocl, async (t) => {
  const { events, options, parameters } = makeProblem({ n: 300_000, clusters: 1 });
  for (const engine of SINGLE) {
    const likelihood = await createLikelihood(events, { ...options, ...engine, devices: [0, 1] });
    // The fast method may finish one call in the wait, but not all of these.
    const calls = Array.from({ length: 100 }, (_, k) =>
      likelihood.evaluate({ ...parameters, sigma_x: 100 + k, sigma_t: 100 }),
    );
    const call = Promise.all(calls);
    await setTimeout(200);
    likelihood.dispose();
    await t.rejects(call, /disposed of/);
  }
});

t.test('a bad choice of devices gets one clear line', needsPocl, async (t) => {
  const cases = [
    [
      { devices: [3] },
      /^There is no OpenCL device 3\. Choose from 0 \(.+\), 1 \(.+\), 2 \(.+\)\.$/,
    ],
    [{ devices: [] }, /list of one or more/],
    [{ devices: 0 }, /list of one or more/],
    [{ devices: [0.5] }, /must be a whole number/],
    [{ devices: [1, 1] }, /Device 1 is given twice/],
    [{ devices: [0], backend: 'cpu' }, /cpu back end takes no devices/],
  ];
  for (const [options, message] of cases) {
    await t.rejects(evaluateOnce(problem, options), { name: 'InputError', message });
  }
});
