// The rough sweep, against sums over all pairs.
import t from 'tap';
import { loadAddon } from '../../dist/engine/addon.js';
import { openEngine } from '../../dist/engine/open-engine.js';
import { Random } from '../../dist/math/random.js';
import { assertNear } from '../support/assert.js';

const N = 3000;
const random = Random.stream(1, 'rough');
const column = (draw) => Float64Array.from({ length: N }, draw);
const events = {
  t: column(() => 400 * random.uniform()),
  x: column(() => 1e4 + 5 * random.normal()),
  y: column(() => -3 * random.exponential()),
};
const PLAIN = { events, window: [0, 400], shard: { index: 0, count: 1 } };
const TRIGGER = { logFactor: -3, kernel: { sigmaX: 1.3, sigmaT: 4 } };

const CASES = {
  'distinct times': [{}, {}],
  'whole days': [{ events: { ...events, t: events.t.map(Math.floor) } }, {}],
  'marks, knots and events that are not scored': [
    {
      marks: [column(() => random.normal())],
      knots: [0, 150, 400],
      targets: Uint32Array.from({ length: N / 2 }, (_, k) => 2 * k),
    },
    { marks: [0.7], course: [0.3, -0.5, 0.2] },
  ],
};

async function open(t, problem, options) {
  const engine = await openEngine({ ...PLAIN, ...problem }, { backend: 'cpu', ...options });
  t.teardown(() => engine.dispose());
  return (trigger, rough) =>
    engine.score({
      baseline: { logFactor: -4 },
      trigger: { ...TRIGGER, ...trigger },
      gradient: true,
      intensities: true,
      offspring: true,
      rough,
    });
}

for (const [name, [problem, trigger]] of Object.entries(CASES)) {
  t.test(name, async (t) => {
    const exact = await (await open(t, problem, { backend: 'reference' }))(trigger);
    for (const instructionSet of loadAddon().instructionSets()) {
      const rough = await (await open(t, problem, { instructionSet, threads: 1 }))(trigger, true);
      t.equal(rough.errorBound, Infinity, 'it claims no bound');
      assertNear(t, rough.logIntensity, exact.logIntensity, 2e-4 * N);
      const slopesOf = ({ slopes }) => Object.keys(exact.slopes).flatMap((name) => slopes[name]);
      const slopeErrors = slopesOf(rough).map((slope, k) => Math.abs(slope - slopesOf(exact)[k]));
      t.ok(Math.max(...slopeErrors) < 1e-3 * N, `slopes are off by ${Math.max(...slopeErrors)}`);
      const isNear = (own, other, scale) => Math.abs(own - other) <= 0.03 * scale;
      const { background, triggered, offspring } = exact;
      t.ok(rough.triggered.every((own, i) => isNear(own, triggered[i], own + background[i])));
      t.ok(rough.offspring.every((own, i) => isNear(own, offspring[i], own + 0.1)));

      const threaded = await open(t, problem, { instructionSet, threads: 5 });
      await threaded({ ...trigger, kernel: { sigmaX: 2, sigmaT: 9 } }, true);
      t.same(await threaded(trigger, true), rough, 'neither threads nor earlier calls matter');
    }
  });
}

t.test('it follows new places and times', async (t) => {
  const query = { baseline: { logFactor: -4 }, trigger: TRIGGER, rough: true };
  const engine = await openEngine(PLAIN, { backend: 'cpu' });
  t.teardown(() => engine.dispose());
  await engine.score(query);
  const swapped = { ...events, x: events.y, y: events.x };
  const later = { ...swapped, t: events.t.toReversed() };
  for (const [moved, move] of [
    [swapped, () => engine.setLocations(swapped.x, swapped.y)],
    [later, () => engine.setEvents(later)],
  ]) {
    await move();
    const fresh = await (await open(t, { events: moved }))({}, true);
    t.equal((await engine.score(query)).logIntensity, fresh.logIntensity);
  }
});

t.test('kept slopes by the marks are those of the backward sweep', async (t) => {
  const [problem, trigger] = CASES['marks, knots and events that are not scored'];
  const marks = [...problem.marks, column(() => 5 + random.uniform()), column(() => 2)];
  const [engine, reference] = await Promise.all(
    ['cpu', 'reference'].map((backend) => openEngine({ ...PLAIN, ...problem, marks }, { backend })),
  );
  t.teardown(() => engine.dispose());
  // The second reuses the sums of the first, and the third cannot.
  for (const change of [{}, { course: [0, 1, -1] }, { marks: [0.1, 0.2, 0] }]) {
    const own = { ...TRIGGER, ...trigger, marks: [0.7, -0.3, 0.1], ...change };
    const query = { baseline: { logFactor: -4 }, trigger: own, gradient: true };
    const wanted = (await reference.score(query)).slopes.marks;
    for (const rough of [false, true]) {
      const { slopes } = await engine.score({ ...query, rough, keepsMarkSlopes: true });
      const allowed = (rough ? 1e-3 : 1e-6) * N;
      wanted.forEach((slope, k) => assertNear(t, slopes.marks[k], slope, allowed));
    }
  }
});

t.test('the shares inside an edge follow new places, and rough ones stay near', async (t) => {
  const boundary = [Float64Array.of(9970, -40, 10030, -40, 10030, 0.5, 9970, 0)];
  const integral = { productivity: 1, rates: [0.25], shares: [1] };
  const query = { baseline: { logFactor: -4 }, trigger: TRIGGER, integral, gradient: true };
  const engine = await openEngine({ ...PLAIN, boundary }, { backend: 'cpu' });
  t.teardown(() => engine.dispose());
  for (const x of [events.x, events.x.map((own) => 2e4 - own + 9)]) {
    await engine.setLocations(x, events.y);
    const moved = { ...PLAIN, events: { ...events, x }, boundary };
    const [fresh, reference] = await Promise.all(
      ['cpu', 'reference'].map((backend) => openEngine(moved, { backend })),
    );
    t.teardown(() => fresh.dispose());
    const { expected } = await reference.score(query);
    t.ok(expected < 0.9 * N, 'the edge matters');
    for (const rough of [true, false]) {
      const found = await engine.score({ ...query, rough });
      assertNear(t, found.expected, expected, (rough ? 1e-3 : 1e-6) * N);
      t.same(found, await fresh.score({ ...query, rough }), 'earlier places leave no trace');
    }
  }
});

t.test('where it does not apply, the sums are exact', async (t) => {
  const density = column(() => 1 + random.uniform());
  for (const [problem, trigger] of [
    [{ events: { ...events, density } }, {}],
    [{ shard: { index: 1, count: 2 } }, {}],
    [{}, { kernel: { sigmaX: 1e-3, sigmaT: 4 } }],
    [{}, { kernel: { sigmaX: 1.3, sigmaT: 1e-9 } }],
  ]) {
    const score = await open(t, problem);
    t.same(await score(trigger, true), await score(trigger, false));
  }
});
