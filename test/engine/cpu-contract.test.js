import { isDeepStrictEqual } from 'node:util';
import t from 'tap';
import { loadAddon } from '../../dist/engine/addon.js';
import { INSTRUCTION_SETS, PRECISIONS } from '../../dist/engine/options.js';
import {
  assertContract,
  checkContractOnCpu,
  evaluateOnce,
  withLikelihood,
} from '../support/contract.js';
import { makeProblem, TYPICAL } from '../support/problems.js';

const instructionSets = loadAddon().instructionSets();

t.test('every method, precision and instruction set meets the contract', async (t) => {
  t.same(instructionSets, INSTRUCTION_SETS.slice(0, instructionSets.length));
  await checkContractOnCpu(t, { runs: 40 });
});

/** Too large for the reference, so `dense` in double, which the test above holds to it, stands in. */
async function checkLarge(t, name, problem) {
  const exact = await evaluateOnce(problem, {
    backend: 'cpu',
    method: 'dense',
    precision: 'double',
  });
  for (const instructionSet of instructionSets) {
    for (const precision of PRECISIONS) {
      const found = await evaluateOnce(problem, { backend: 'cpu', instructionSet, precision });
      t.doesNotThrow(
        () => assertContract(found, exact, problem.events.t.length, precision),
        `${name}, ${instructionSet}, ${precision}`,
      );
    }
  }
}

const LARGE_SHAPES = {
  'many tiles': { clusters: 40, parameters: { sigma_x: 0.05 } },
  'many epochs': { clusters: 2, parameters: { sigma_t: 0.2 } },
  'one crowded tile': { clusters: 1, parameters: { sigma_x: 5, sigma_t: 1e4, tau_t: 1e3 } },
  'many levels': { clusters: 20, densityDecades: 5, timeStep: 1, parameters: { sigma_x: 0.1 } },
  'a faint background': { clusters: 30, outliers: 50, parameters: { mu0: 1e-25, sigma_x: 0.1 } },
  'a short tau_t': { clusters: 8, origin: 1.7e9, parameters: { tau_t: 0.002, xi0: 1e-9 } },
  'a lattice': { clusters: 5, spaceStep: 2, timeStep: 30, parameters: { mu0: 1e-12 } },
};

t.test('problems of many blocks, tiles and epochs meet the contract', async (t) => {
  for (const [name, shape] of Object.entries(LARGE_SHAPES)) {
    await checkLarge(t, name, makeProblem({ n: 12_000, ...shape }));
  }
});

t.test('threads that share blocks by slices get the same sums to the last bit', async (t) => {
  for (const [name, shape] of Object.entries(LARGE_SHAPES)) {
    const problem = makeProblem({ n: 6000, ...shape });
    for (const instructionSet of instructionSets) {
      for (const precision of PRECISIONS) {
        const resultOn = (threads) =>
          withLikelihood(
            problem,
            { backend: 'cpu', instructionSet, precision, threads },
            async (likelihood) => [
              await likelihood.evaluate(problem.parameters, { gradient: true }),
              await likelihood.intensities(problem.parameters),
            ],
          );
        t.ok(
          isDeepStrictEqual(await resultOn(24), await resultOn(1)),
          `${name}, ${instructionSet}, ${precision}`,
        );
      }
    }
  }
});

/** Events in groups of `{ count, t, x, y, density }`. */
function eventsOfGroups(groups) {
  const rows = groups.flatMap((group) => Array(group.count).fill(group));
  const column = (name) => Float64Array.from(rows, (row) => row[name] ?? 1);
  return { t: column('t'), x: column('x'), y: column('y'), density: column('density') };
}

t.test('faint sources are not rounded away after a near one', async (t) => {
  const ring = [0, 1, 2, 3].map((quarter) => {
    const angle = 0.588 + (quarter * Math.PI) / 2;
    return { count: 62, t: 0, x: 4.2 * Math.cos(angle), y: 4.2 * Math.sin(angle) };
  });
  const events = eventsOfGroups([
    { count: 1, t: 0, x: 0, y: 0 },
    ...ring,
    // These set the grid's phase and the start of its epoch.
    { count: 200, t: 0, x: -40, y: -40 },
    { count: 1, t: -0.5613, x: -29.715, y: -29.333 },
    { count: 1, t: 1, x: -29.715, y: -29.333 },
    { count: 3000, t: 1, x: 0, y: 0 },
  ]);
  await checkLarge(t, 'a ring', {
    events,
    options: { area: 1, window: [-1, 1] },
    parameters: { ...TYPICAL, mu0: 1e-30, sigma_x: 1, sigma_t: 1 },
  });
});

t.test('the widest source of a level meets the contract at any distance', async (t) => {
  // So few wide sources share the level of the narrow ones, and they alone explain the targets.
  for (const distance of [0, 6, 14, 25]) {
    const events = eventsOfGroups([
      { count: 8, t: 0, x: 0.3, y: 0.1, density: 1 / 31.9 },
      { count: 400, t: 0, x: distance + 12, y: 0 },
      { count: 3000, t: 1, x: distance, y: 0 },
    ]);
    await checkLarge(t, `at ${distance}`, {
      events,
      options: { area: 1, window: [0, 1], model: 'varying' },
      parameters: { ...TYPICAL, mu0: 1e-30, sigma_x: 1, sigma_t: 1 },
    });
  }
});

t.test('a crowd on one spot, against a closed form', async (t) => {
  // Equal terms round the same way every time, which is the worst case for a float grid.
  const half = 100_000;
  const parameters = { ...TYPICAL, mu0: 1e-30, sigma_x: 1, sigma_t: 1 };
  for (const distance of [0, 0.37, 1.9, 3.3, 5]) {
    const column = (first, second) => new Float64Array(2 * half).fill(first).fill(second, half);
    const problem = {
      events: { t: column(0, 1), x: column(0, distance), y: column(0, 0) },
      options: { area: 1, window: [0, 1] },
      parameters,
    };
    const background = (1e-30 * half * Math.exp(-0.5 / 25)) / (5 * Math.sqrt(2 * Math.PI));
    const triggered = (0.7 * half * Math.exp(-1 - distance ** 2 / 2)) / (2 * Math.PI);
    const loglik = half * (Math.log(background) + Math.log(triggered) + 0.7 * Math.expm1(-1));
    for (const precision of distance < 5 ? PRECISIONS : ['single']) {
      const found = await evaluateOnce(problem, { backend: 'cpu', precision }, {});
      t.doesNotThrow(() => assertContract(found, { loglik }, 2 * half, precision), `${distance}`);
    }
  }
});
