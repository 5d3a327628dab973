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
