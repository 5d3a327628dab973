// Whole runs on a surrogate that follows redraws.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { wordsOf } from '../report/pages.js';
import { CUT, dates, fitsIn, KNOTS } from './surrogate-runs.js';

const fit = fitsIn(t.testdir());
const drawsOf = ({ folder }) => readFileSync(join(folder, 'draws.csv'), 'utf8');
const reportOf = ({ folder }) => wordsOf(join(folder, 'report.html'));

async function assertResumes(t, found, name, options) {
  const stopper = new AbortController();
  const onProgress = ({ stage, done }) => stage === 'Sampling' && done > 0 && stopper.abort();
  await t.rejects(fit(dates, name, { ...options, signal: stopper.signal, onProgress }));
  t.ok(
    drawsOf(await fit(dates, name, { resume: true, threads: 2 })) === drawsOf(found),
    'it resumes byte for byte',
  );
}

t.test('a cut posterior costs one gradient a redraw', async (t) => {
  const found = await fit(dates, 'cut', CUT);
  t.match(found.sampler, { name: 'surrogate', gradients: 122 });
  await assertResumes(t, found, 'stopped', CUT);
});

t.test('with many knots and redraws, the draws are corrected', async (t) => {
  const found = await fit(dates, 'knots', { ...KNOTS, report: true });
  const { surrogate, evaluations } = found.sampler;
  t.ok(surrogate.correction && evaluations < 2500, JSON.stringify(found.sampler));
  t.match(reportOf(found), /real likelihood accepted or rejected each/);
  await assertResumes(t, found, 'stopped-knots', KNOTS);
});
