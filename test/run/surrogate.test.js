// Whole runs on a surrogate.
import { join } from 'node:path';
import t from 'tap';
import { simulateSpacetime } from '../../dist/index.js';
import { checkMemoryFor } from '../../dist/support/memory.js';
import { wordsOf } from '../report/pages.js';
import { dates, fitsIn, outbreak } from './surrogate-runs.js';

const fit = fitsIn(t.testdir());

const reportOf = ({ folder }) => wordsOf(join(folder, 'report.html'));

t.test('a surrogate needs few evaluations, and the report says what it is', async (t) => {
  const found = await fit(outbreak, 'surrogate', { sampler: 'surrogate', report: true });
  t.ok(found.sampler.surrogate.error <= 0.05 && found.sampler.evaluations < 300);
  t.match(reportOf(found), /polynomial that stands in for the log posterior/);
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

t.test('events that the memory cannot hold are refused, with a sample that fits', async (t) => {
  t.throws(() => checkMemoryFor(1e8, {}, 8e9), {
    name: 'InputError',
    message: /may use 8.0 GB.*--sample \d{8}\./,
  });
  t.doesNotThrow(() => checkMemoryFor(3e7, {}, 8e9));
  t.throws(() => checkMemoryFor(3e7, { background: 'learned' }, 8e9), { name: 'InputError' });
});
