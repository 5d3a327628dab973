// Whole runs on a surrogate.
import { join } from 'node:path';
import t from 'tap';
import { simulateSpacetime } from '../../dist/index.js';
import { checkMemoryFor } from '../../dist/support/memory.js';
import { wordsOf } from '../report/pages.js';
import { CUT, dates, fitsIn, outbreak } from './surrogate-runs.js';

const fit = fitsIn(t.testdir());

const reportOf = ({ folder }) => wordsOf(join(folder, 'report.html'));

t.test('a surrogate needs few evaluations, and the report says what it is', async (t) => {
  const found = await fit(outbreak, 'surrogate', { sampler: 'surrogate', report: true });
  t.ok(found.sampler.surrogate.error <= 0.05 && found.sampler.evaluations < 300);
  t.match(reportOf(found), /polynomial that stands in for the log posterior/);
});

t.test('weights that are held leave no offset between a surrogate and its redraws', async (t) => {
  const found = await fit(dates, 'learned', { ...CUT, background: 'learned', draws: 20 });
  t.ok(found.sampler.surrogate.redraw_error < 0.05, JSON.stringify(found.sampler));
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
  const options = {
    sampler: 'surrogate',
    chains: 1,
    warmup: 10,
    draws: 20,
    onNotice: (text) => notices.push(text),
  };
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
