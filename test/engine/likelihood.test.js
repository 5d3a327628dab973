import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import t from 'tap';
import { METHODS } from '../../dist/engine/options.js';
import { createLikelihood } from '../../dist/index.js';
import { assertNear, assertRelative } from '../support/assert.js';
import { evaluateOnce, withLikelihood } from '../support/contract.js';
import { makeProblem, TYPICAL } from '../support/problems.js';

const REFERENCE = { backend: 'reference' };
const CPU = { backend: 'cpu' };
const ENGINES = [REFERENCE, ...METHODS.map((method) => ({ ...CPU, method, precision: 'double' }))];
const small = makeProblem({ n: 700, densityDecades: 1, timeStep: 1 });
const large = makeProblem({ n: 30_000, clusters: 30, parameters: { sigma_x: 0.1 } });

t.test('three events, by hand', async (t) => {
  const column = (...values) => Float64Array.of(...values);
  const events = {
    t: column(1, 3, 3),
    x: column(0, 3, 0),
    y: column(0, 4, 0),
    density: column(4, 9, 9),
  };
  const parameters = { mu0: 2, tau_t: 2, xi0: 0.5, sigma_x: 10, sigma_t: 4 };
  const background = ((2 / 50) * Math.exp(-0.5)) / (2 * Math.sqrt(2 * Math.PI));
  const normalMassWithinOneSd = 0.6826894921370859;
  const expected = 3 * normalMassWithinOneSd + 0.5 * (1 - Math.exp(-0.5));
  for (const [model, s] of [
    ['constant', 10],
    ['varying', 5],
  ]) {
    const peak = ((0.5 / 4) * Math.exp(-0.5)) / (2 * Math.PI * s * s);
    const far = peak * Math.exp(-25 / (2 * s * s));
    const wanted = Math.log(2 * background * (background + far) * (background + peak)) - expected;
    const problem = { events, parameters, options: { area: 50, window: [1, 3], model } };
    for (const engine of ENGINES) {
      assertNear(t, (await evaluateOnce(problem, engine)).loglik, wanted, 1e-12, model);
    }
  }
});

t.test('gradients match finite differences', async (t) => {
  for (const engine of [...ENGINES, CPU]) {
    for (const model of ['constant', 'varying']) {
      const step = 1e-3;
      await withLikelihood(small, { ...engine, model }, async (likelihood) => {
        const { gradient } = await likelihood.evaluate(TYPICAL, { gradient: true });
        for (const name of Object.keys(TYPICAL)) {
          const at = (shift) =>
            likelihood.evaluate({ ...TYPICAL, [name]: TYPICAL[name] * Math.exp(shift) });
          const slope = ((await at(step)).loglik - (await at(-step)).loglik) / (2 * step);
          assertNear(t, gradient[name], slope, engine === CPU ? 0.02 : 5e-4, name);
        }
      });
    }
  }
});

t.test('intensities come in the order of the rows given', async (t) => {
  const intensitiesOn = (engine) => withLikelihood(small, engine, (l) => l.intensities(TYPICAL));
  const exact = await intensitiesOn(REFERENCE);
  const first = small.events.t.indexOf(Math.min(...small.events.t));
  t.equal(exact.triggered[first], 0);
  const { background, triggered } = await intensitiesOn(CPU);
  const errors = background.map(
    (value, i) => (value + triggered[i]) / (exact.background[i] + exact.triggered[i]) - 1,
  );
  t.ok(errors.every((error) => Math.abs(error) < 1e-4));
});

t.test('the result does not depend on the thread count', async (t) => {
  const onOne = await evaluateOnce(large, { ...CPU, threads: 1 });
  for (const threads of [2, 7]) t.strictSame(await evaluateOnce(large, { ...CPU, threads }), onOne);
});

t.test('the result does not depend on earlier calls', async (t) => {
  await withLikelihood(large, CPU, async (likelihood) => {
    const moves = [{}, { mu0: 1e-9 }, { sigma_x: 0.3 }, { xi0: 0.2 }, { tau_t: 1 }, { sigma_t: 9 }];
    for (const move of [...moves, ...moves.toReversed()]) {
      const parameters = { ...large.parameters, ...move };
      const fresh = await evaluateOnce({ ...large, parameters }, CPU, {});
      t.strictSame(await likelihood.evaluate(parameters), fresh);
    }
  });
});

t.test('new locations replace the old, even while calls wait', async (t) => {
  const { x, y } = makeProblem({ n: 700, seed: 2 }).events;
  for (const engine of ENGINES) {
    await withLikelihood(small, engine, async (likelihood) => {
      const [scratchX, scratchY] = [x.slice(), y.slice()];
      const calls = [
        likelihood.evaluate(TYPICAL),
        likelihood.setLocations(scratchX, scratchY),
        likelihood.evaluate(TYPICAL),
      ];
      scratchX.fill(0);
      const [before, , after] = await Promise.all(calls);
      const moved = { ...small, events: { ...small.events, x, y } };
      t.strictSame(before, await evaluateOnce(small, engine, {}));
      t.strictSame(after, await evaluateOnce(moved, engine, {}));
    });
  }
});

t.test('shards add up to the whole', async (t) => {
  const problems = [small, makeProblem({ n: 2 }), makeProblem({ spaceStep: 1000 })];
  const cases = [...problems.flatMap((p) => ENGINES.map((e) => [p, e])), [large, ENGINES[1]]];
  for (const [problem, engine] of cases) {
    const whole = await evaluateOnce(problem, engine);
    for (const count of [2, 5]) {
      let loglik = 0;
      let slope = 0;
      for (let index = 0; index < count; index++) {
        const part = await evaluateOnce(problem, { ...engine, shard: { index, count } });
        loglik += part.loglik;
        slope += part.gradient.sigma_t;
      }
      assertNear(t, loglik, whole.loglik, 1e-10 * problem.events.t.length);
      assertRelative(t, slope, whole.gradient.sigma_t, 1e-7);
    }
  }
});

t.test('the extremes of double precision give no NaN', async (t) => {
  const problem = makeProblem({ n: 600, spaceStep: 1, timeStep: 5, densityDecades: 190 });
  for (const engine of [CPU, ...ENGINES.slice(1)]) {
    for (const model of ['constant', 'varying']) {
      await withLikelihood(problem, { ...engine, model }, async (likelihood) => {
        for (const name of Object.keys(TYPICAL)) {
          for (const value of [Number.MIN_VALUE, 1e-300, 1e300, Number.MAX_VALUE]) {
            const { loglik } = await likelihood.evaluate({ ...TYPICAL, [name]: value });
            t.notOk(Number.isNaN(loglik), `${name} = ${value}`);
          }
        }
      });
    }
  }
});

t.test('bad arguments are refused with their cause', async (t) => {
  const { events, options } = small;
  const refuses = (promise, message) => t.rejects(promise, { name: 'InputError', message });
  const create = (columns, more) =>
    createLikelihood({ ...events, ...columns }, { ...options, ...CPU, ...more });
  await refuses(create({ x: events.x.with(4, NaN) }), /x of event 5 is NaN/);
  await refuses(create({ y: events.y.subarray(1) }), /one value for each of 700/);
  await refuses(create({ t: new Float64Array() }), /0 events/);
  await refuses(create({ density: events.density.with(0, 0) }), /positive densities/);
  await refuses(create({ density: undefined }), /needs a population density/);
  await refuses(create({}, { window: [0, 1] }), /outside the window/);
  await refuses(create({}, { area: 0 }), /area must be a positive/);
  await refuses(create({}, { precison: 'double' }), /Unknown option "precison"/);
  await refuses(create({}, { threads: 0 }), /threads must be/);
  await withLikelihood(small, CPU, async (likelihood) => {
    await refuses(likelihood.evaluate({ ...TYPICAL, xi0: -1 }), /xi0 must be a positive/);
    await refuses(likelihood.evaluate({ mu0: 1 }), /No value for tau_t/);
    await refuses(likelihood.setLocations(events.x.with(0, Infinity), events.y), /Infinity/);
  });
});

const MINUTES_OF_WORK = { n: 1e6, clusters: 1 };

t.test('the event loop runs during a call, and disposing ends it', async (t) => {
  const problem = makeProblem(MINUTES_OF_WORK);
  for (const engine of [REFERENCE, { ...CPU, method: 'dense' }]) {
    await withLikelihood(problem, engine, async (likelihood) => {
      const calls = [likelihood.evaluate(TYPICAL), likelihood.evaluate(TYPICAL)];
      setTimeout(() => likelihood.dispose(), 20);
      await Promise.all(calls.map((call) => t.rejects(call, /disposed/)));
    });
  }
});

t.test('a worker can be terminated in the middle of a call', async (t) => {
  const url = (path) => JSON.stringify(new URL(path, import.meta.url).href);
  const script = `
    import { parentPort } from 'node:worker_threads';
    import { createLikelihood } from ${url('../../dist/model/create-likelihood.js')};
    import { makeProblem } from ${url('../support/problems.js')};
    const { events, options, parameters } = makeProblem({ n: 200000 });
    const likelihood = await createLikelihood(events, { ...options, backend: 'cpu', method: 'dense' });
    const call = likelihood.evaluate(parameters);
    parentPort.postMessage('busy');
    await call;`;
  const worker = new Worker(new URL(`data:text/javascript,${encodeURIComponent(script)}`));
  await once(worker, 'message');
  t.equal(await worker.terminate(), 1);
});
