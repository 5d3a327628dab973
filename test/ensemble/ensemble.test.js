import t from 'tap';
import { streamOfRun } from '../../dist/ensemble/batch.js';
import { runEnsemble } from '../../dist/ensemble/run-ensemble.js';
import { bandOf, checkCurvesFit, columnsOfBands, spreadOf } from '../../dist/ensemble/summary.js';
import { InputError } from '../../dist/support/errors.js';
import { assertNear } from '../support/assert.js';
import { prepare } from './walk.js';

const module = new URL('./walk.js', import.meta.url);
const walk = (options, input) =>
  runEnsemble({ module, input: { days: 4, ...input }, runs: 101, seed: 1, ...options });

t.test('a run depends on the seed, the label and its number alone', async (t) => {
  const progress = [];
  const here = await walk({ inline: true });
  t.strictSame(await walk({ threads: 1 }), here);
  t.strictSame(await walk({ threads: 3, onProgress: (done) => progress.push(done) }), here);
  t.equal(progress.at(-1), 101);
  t.strictSame(prepare({ days: 4 })(streamOfRun(1, 77), 77), here[77]);
  t.notSame((await walk({ inline: true, label: 'other' }))[0], here[0]);
});

t.test('failures keep their kind, and a signal stops a run that never ends', async (t) => {
  const failure = (promise) => promise.catch((error) => error);
  t.type(await failure(walk({ threads: 2 }, { refuseRun: 50 })), InputError);
  t.type(await failure(walk({ threads: 1 }, { crashRun: 50 })), RangeError);
  const signal = AbortSignal.timeout(300);
  t.equal((await failure(walk({ threads: 1, signal }, { hang: true }))).name, 'TimeoutError');
  await t.rejects(walk({ bytesPerRun: 1e18 }), /GB of memory/);
  t.throws(() => checkCurvesFit(1e6, 365), /at most 54,794 runs/);
});

t.test('bands of a random walk follow the normal law', async (t) => {
  const band = bandOf(await walk({ inline: true, runs: 10_000 }));
  assertNear(t, band.mean[3], 0, 0.08);
  assertNear(t, band.q2_5[0], -1.96, 0.11);
  assertNear(t, band.q97_5[3], 3.92, 0.22);
  t.same(Object.keys(columnsOfBands({ x: band })), ['x', 'x_q2_5', 'x_q97_5']);
  t.match(spreadOf([3, 1, 5, 7]), { mean: 4, median: 4, se: Math.sqrt(20 / 3) / 2 });
  t.match(spreadOf([0.1, 0.1, 0.1]), { mean: 0.1, sd: 0 });
});
