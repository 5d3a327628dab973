// Holds a back end's weighted sums, and its error control under any baseline, to direct sums.
import { useAndDispose } from '../../dist/support/disposal.js';
import { openKernelSums } from '../../dist/engine/kernel-sums.js';
import { openEngine } from '../../dist/engine/open-engine.js';
import { TOLERANCE } from '../../dist/engine/options.js';
import { Random } from '../../dist/math/random.js';
import { assertNear } from './assert.js';
import { makeProblem } from './problems.js';

const SCALES = { sigmaX: 0.6, sigmaT: 30, floor: 1e-6 };

/** Values over this many decades below 1, and one in ten zero. */
function faintValues(n, decades, seed) {
  const random = Random.stream(seed, 'faint');
  return new Float64Array(n).map(() =>
    random.uniform() < 0.1 ? 0 : 10 ** (-decades * random.uniform()),
  );
}

function directSums({ sources, targets = sources, direction }) {
  const { t, x, y, density, weight } = sources;
  return targets.t.map((time, i) => {
    let sum = 0;
    for (let j = 0; j < t.length; j++) {
      const lag = direction === 'backward' ? t[j] - time : time - t[j];
      if (lag <= 0) continue;
      const squared = (targets.x[i] - x[j]) ** 2 + (targets.y[i] - y[j]) ** 2;
      const exponent = lag / SCALES.sigmaT + (density[j] * squared) / (2 * SCALES.sigmaX ** 2);
      sum += weight[j] * density[j] * Math.exp(-exponent);
    }
    return sum;
  });
}

const { events } = makeProblem({
  n: 2500,
  clusters: 2,
  timeStep: 0.5,
  densityDecades: 1,
  outliers: 5,
});
const sources = { ...events, weight: faintValues(2500, 8, 1).map((weight) => 1000 * weight) };
const targets = { ...makeProblem({ n: 900, clusters: 2 }).events, density: undefined };
const KERNEL_CASES = [
  { sources },
  { sources, direction: 'backward' },
  { sources, targets },
  { sources, targets, direction: 'backward' },
].map((problem) => ({ problem, exact: directSums(problem) }));

export async function checkKernelSums(t, options) {
  for (const { problem, exact } of KERNEL_CASES) {
    const sums = await useAndDispose(await openKernelSums(problem, options), undefined, (opened) =>
      opened.at(SCALES),
    );
    const errors = exact.map((wanted, i) => Math.abs(sums[i] - wanted) / (wanted + SCALES.floor));
    const tolerance = TOLERANCE[options.precision];
    const isGood =
      errors.every((error) => error <= 100 * tolerance) &&
      errors.reduce((a, b) => a + b) <= tolerance * errors.length;
    t.ok(
      isGood,
      `${problem.direction ?? 'forward'}, at ${problem.targets ? 'other targets' : 'the sources'}`,
    );
  }
}

const exactScores = new Map();

async function scoreOf(seed, options, keepsMarkSlopes) {
  const shape = {
    seed,
    n: 1500,
    clusters: 1 + (seed % 4),
    outliers: 20,
    timeStep: seed % 2,
    densityDecades: seed % 3,
  };
  const problem = makeProblem(shape);
  const engine = await openEngine(
    {
      events: problem.events,
      marks: [faintValues(shape.n, 4 * seed, seed).map((weight) => Math.log(weight + 1e-40))],
      factors: [{ columns: [faintValues(shape.n, 10 * seed, -seed)] }],
      window: problem.options.window,
      shard: { index: 0, count: 1 },
    },
    options,
  );
  const query = {
    baseline: { logFactor: 0, coefficients: [[1]] },
    trigger: { logFactor: 0, kernel: { sigmaX: 0.3 * seed, sigmaT: 10 }, marks: [1] },
    integral: { productivity: 1, rates: [0.1], shares: [1] },
    gradient: true,
    keepsMarkSlopes,
  };
  return useAndDispose(engine, undefined, () => engine.score(query));
}

export async function checkFaintBaselines(t, options) {
  const allowed = 1500 * TOLERANCE[options.precision];
  for (let seed = 1; seed <= 6; seed++) {
    if (!exactScores.has(seed))
      exactScores.set(seed, await scoreOf(seed, { backend: 'reference' }));
    const [found, exact] = [await scoreOf(seed, options), exactScores.get(seed)];
    const error = Math.abs(found.logIntensity - exact.logIntensity);
    t.ok(
      error <= found.errorBound + exact.errorBound && found.errorBound <= allowed,
      `${10 * seed} decades: ${error} of ${found.errorBound}`,
    );
    const numbersOf = ({ slopes, expected }) => [
      expected,
      ...Object.keys(exact.slopes).flatMap((name) => slopes[name]),
    ];
    const wanted = numbersOf(exact);
    t.ok(
      numbersOf(found).every((number, k) => Math.abs(number - wanted[k]) <= 100 * allowed),
      'and so are the slopes and the integral',
    );
    const { slopes } = await scoreOf(seed, options, true);
    assertNear(t, slopes.marks[0], exact.slopes.marks[0], 100 * allowed, 'and a kept slope');
  }
}
