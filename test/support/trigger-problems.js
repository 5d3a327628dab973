// Awkward input for the heavy-tailed sums: `{ problem, query }`.
import * as fc from 'fast-check';
import { reorderEvents, timeOrder } from '../../dist/data/events/events.js';
import { Random } from '../../dist/math/random.js';
import { extent } from '../../dist/math/statistics.js';
import { decades, makeProblem, mostly, scale } from './problems.js';

export const ETAS = { sigmaT: 300, omori: { c: 1e-3, p: 0.9 }, sigmaX: 0.05, q: 1.5 };

/** Each pair of a delay and a distance. */
export const KERNELS = {
  'Omori and power law': ETAS,
  'Omori and Gaussian': { sigmaT: 300, omori: { c: 1e-3, p: 1.2 }, sigmaX: 1 },
  'exponential and power law': { sigmaT: 20, sigmaX: 0.2, q: 2.5 },
  'exponential and Gaussian': { sigmaT: 20, sigmaX: 1 },
};

/**
 * The clusters of makeProblem, which takes the other arguments. `aftershocks` is the share of events
 * that follow another at a heavy-tailed lag and distance. `magnitudes` is `none`, `usual`, or `huge`
 * for a few giants among them. The offsets are near `offset`, and the first `skipped` of the events are history.
 */
export function makeTriggerProblem({
  kernel = ETAS,
  aftershocks = 0.5,
  magnitudes = 'usual',
  offset = 1e-4,
  skipped = 0,
  ...shape
} = {}) {
  const random = Random.stream(shape.seed ?? 1, 'trigger');
  const { t, x, y } = makeProblem(shape).events;
  const n = t.length;
  const heavy = (least) => least * 10 ** (4 * random.uniform() ** 2);
  for (let i = 1; i < n; i++) {
    if (random.uniform() >= aftershocks) continue;
    const parent = random.integer(i);
    const spread = shape.spaceStep ? 0 : heavy(0.003);
    t[i] = t[parent] + (shape.timeStep ? shape.timeStep * random.integer(3) : heavy(1e-4));
    x[i] = x[parent] + spread * random.normal();
    y[i] = y[parent] + spread * random.normal();
  }
  const order = timeOrder(t);
  const events = order ? reorderEvents({ t, x, y }, order) : { t, x, y };

  const column = (draw) => Float64Array.from({ length: n }, draw);
  const history = Math.floor(skipped * n);
  const targets = Uint32Array.from({ length: n - history }, (_, k) => history + k);
  // The intensities stay clear of their floor, however faint the offsets are.
  const logFactor = Math.max(0, -Math.log(offset) - 60);
  const factors = [{ columns: [column(() => 10 ** random.normal()).slice(history)] }];
  const problem = { events, targets, window: extent(t), factors, hasHeavyTails: true };
  const query = {
    baseline: { logFactor: logFactor + Math.log(offset), coefficients: [[1]] },
    trigger: { logFactor, kernel },
  };
  if (magnitudes === 'none') return { problem, query };

  const isGiant = () => magnitudes === 'huge' && random.uniform() < 3 / n;
  const excess = column(() => (isGiant() ? 6 + 3 * random.uniform() : random.exponential() / 2.3));
  // The second mark leaves a few sources no weight at all.
  problem.marks = [excess, column((_, j) => Number(j % 97 === 50))];
  Object.assign(query.trigger, { marks: [1.8, -1e4], narrowing: [-1.5, 0] });
  query.trigger.logFactor -= 1.8 * extent(excess)[1];
  return { problem, query };
}

const record = (fields) => fc.record(fields, { noNullPrototype: true });
const sometimes = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 3 });

/** Arguments for makeTriggerProblem, with `n` from the given arbitrary. */
export const triggerShapes = (n) =>
  record({
    seed: fc.nat(),
    n,
    clusters: fc.integer({ min: 1, max: 8 }),
    timeStep: fc.constantFrom(0, 0, 0, 1, 30),
    spaceStep: fc.constantFrom(0, 0, 0, 0.1, 4),
    origin: fc.constantFrom(0, 0, 1.7e9, -4e6),
    outliers: fc.constantFrom(0, 0, 1, 20),
    aftershocks: fc.constantFrom(0, 0.5, 0.9),
    magnitudes: fc.constantFrom('none', 'usual', 'huge', 'huge'),
    offset: mostly(decades(-8, 1), decades(-250, 100)),
    skipped: fc.constantFrom(0, 0, 0.3),
    kernel: record({
      sigmaT: scale(0, 4),
      omori: sometimes(record({ c: scale(-5, 0), p: mostly(decades(-0.4, 0.4), decades(-4, 8)) })),
      sigmaX: scale(-2, 1),
      q: sometimes(mostly(decades(-1, 0.4), decades(-12, 12)).map((excess) => 1 + excess)),
    }),
  });

// A kernel this wide takes grids even with few events.
export const WIDE = { clusters: 1, kernel: { ...ETAS, sigmaX: 50 }, magnitudes: 'huge' };

export const everyKernel = (options) =>
  [WIDE, ...Object.values(KERNELS).map((kernel) => ({ kernel }))].map((shape) => ({
    trigger: { ...shape, n: 600, offset: 1e-9 },
    options,
  }));
