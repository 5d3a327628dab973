// Whole runs on a surrogate.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { runMcmc, simulateSpacetime } from '../../dist/index.js';
import { checkMemoryFor } from '../../dist/support/memory.js';
import { wordsOf } from '../report/pages.js';
import { assertNear } from '../support/assert.js';
import { withWholeDays } from '../support/models.js';

const outbreak = simulateSpacetime({ seed: 1, background: 2000, waves: 0, size: 1000 });
const folder = t.testdir();
const fit = (data, name, options) =>
  runMcmc(data, { background: 'level', seed: 1, chains: 2, out: join(folder, name), ...options });
const drawsOf = ({ folder }) => readFileSync(join(folder, 'draws.csv'), 'utf8');

function assertSamePosterior(t, found, exact) {
  for (const [name, wanted] of Object.entries(exact.parameters)) {
    const own = found.parameters[name];
    const error = (ess) => wanted.sd * Math.sqrt(1 / own[ess] + 1 / wanted[ess]);
    // A normal's median and 2.5% point have these errors, in those of its mean.
    assertNear(t, own.median, wanted.median, 3.5 * 1.25 * error('ess_bulk'), name);
    for (const limit of ['q2_5', 'q97_5']) {
      assertNear(
        t,
        own[limit],
        wanted[limit],
        3.5 * 2.7 * error('ess_tail'),
        `${limit} of ${name}`,
      );
    }
  }
}

t.test('a surrogate gives the posterior of an exact sampler, and says what it is', async (t) => {
  const found = await fit(outbreak, 'surrogate', { sampler: 'surrogate' });
  assertSamePosterior(t, found, await fit(outbreak, 'exact'));
  t.ok(found.sampler.surrogate.error <= 0.05 && found.sampler.evaluations < 300);
  t.match(
    wordsOf(join(found.folder, 'report.html')),
    /polynomial that stands in for the log posterior/,
  );
});

const dates = withWholeDays(outbreak);
const CUT = { spreadTimes: true, sampler: 'surrogate', draws: 600 };

t.test('so it does for a cut posterior', async (t) => {
  const found = await fit(dates, 'cut', CUT);
  t.match(found.sampler, { name: 'surrogate', gradients: 122 });
  assertSamePosterior(t, found, await fit(dates, 'exact-cut', { spreadTimes: true, draws: 200 }));

  await t.test('which resumes byte for byte', async (t) => {
    const stopper = new AbortController();
    const onProgress = ({ stage, done }) => stage === 'Sampling' && done > 0 && stopper.abort();
    await t.rejects(
      fit(dates, 'stopped', { ...CUT, threads: 1, signal: stopper.signal, onProgress }),
    );
    t.ok(drawsOf(await fit(dates, 'stopped', { resume: true })) === drawsOf(found));
  });
});

const KNOTS = { reproductionEvery: 25, sampler: 'surrogate', spreadTimes: true, draws: 200 };

t.test('with many knots and redraws, corrected draws are those of an exact sampler', async (t) => {
  const found = await fit(dates, 'knots', KNOTS);
  t.ok(
    found.sampler.surrogate.correction && found.sampler.evaluations < 2500,
    JSON.stringify(found.sampler),
  );
  assertSamePosterior(t, found, await fit(dates, 'exact-knots', { ...KNOTS, sampler: 'nuts' }));
  t.match(wordsOf(join(found.folder, 'report.html')), /real likelihood accepted or rejected each/);

  await t.test('and resume byte for byte', async (t) => {
    const stopper = new AbortController();
    const onProgress = ({ stage, done }) => stage === 'Sampling' && done > 0 && stopper.abort();
    await t.rejects(
      fit(dates, 'stopped-knots', { ...KNOTS, threads: 1, signal: stopper.signal, onProgress }),
    );
    t.ok(drawsOf(await fit(dates, 'stopped-knots', { resume: true })) === drawsOf(found));
  });
});

t.test('too many knots are refused', async (t) => {
  await t.rejects(fit(dates, 'refused', { reproductionEvery: 1 }), /366 knots.*Give 1.3 or more/);
});

t.test('a run over all the pairs of many events says so first, with a time', async (t) => {
  const many = simulateSpacetime({ seed: 1, background: 8000, waves: 0, size: 1000 });
  const stopper = new AbortController();
  const notices = [];
  const onNotice = (text) => (notices.push(text), stopper.abort());
  await t.rejects(fit(many, 'pairs', { method: 'dense', signal: stopper.signal, onNotice }));
  t.match(notices, [/^All pairs of the [\d,]+ events.* the run at least [\d.]+ (s|min)/]);
});

t.test('on a ridge the run says why it samples exactly', async (t) => {
  const few = simulateSpacetime({ seed: 1, background: 100, waves: 0, parameters: { xi0: 0 } });
  const notices = [];
  const options = { sampler: 'surrogate', draws: 20, onNotice: (text) => notices.push(text) };
  const { sampler } = await fit(few, 'ridge', options);
  t.not(sampler.name, 'surrogate');
  t.match(notices.join(), `no surrogate will do: ${sampler.surrogate.failure}`);
  t.match(notices.join(), /the draws should take [\d.]+ m?s to /);
});

t.test('events that the memory cannot hold are refused, with a sample that fits', async (t) => {
  t.throws(() => checkMemoryFor(1e8, {}, 8e9), {
    name: 'InputError',
    message: /may use 8.0 GB.*--sample \d{8}\./,
  });
  t.doesNotThrow(() => checkMemoryFor(3e7, {}, 8e9));
  t.throws(() => checkMemoryFor(3e7, { background: 'learned' }, 8e9), { name: 'InputError' });
});
