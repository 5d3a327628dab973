// format-1/ is a run folder as the first release wrote it. Never regenerate it: every later release
// must open it.
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { assertRelative } from '../support/assert.js';
import { hawkesJson } from '../support/cli.js';

function copyStoredRun(t) {
  const cwd = t.testdir();
  cpSync(new URL('format-1', import.meta.url), cwd, { recursive: true });
  return { cwd, read: (name) => readFileSync(join(cwd, 'run', name), 'utf8') };
}

t.test('a run of format 1 is reported', async (t) => {
  const { cwd, read } = copyStoredRun(t);
  const [draws, before] = [read('draws.csv'), JSON.parse(read('summary.json'))];
  const after = await hawkesJson(['report', 'run'], { cwd });
  assertRelative(t, after.parameters.xi0.median, before.parameters.xi0.median, 1e-12);
  t.equal(read('draws.csv'), draws);
  t.ok(existsSync(join(cwd, 'run', 'report.html')));
});

t.test('a run of format 1 is resumed by another release, and keeps its draws', async (t) => {
  const { cwd, read } = copyStoredRun(t);
  const drawsOf = (text) => text.split('\n').filter((line) => /^-?\d/.test(line));
  const before = drawsOf(read('chain-2.csv'));
  // With more draws asked for, the folder is that of a run that was stopped half-way.
  const record = JSON.parse(read('run.json'));
  record.settings.draws = 40;
  writeFileSync(join(cwd, 'run', 'run.json'), JSON.stringify({ ...record, version: '0.0.1' }));

  t.match(await hawkesJson(['mcmc', 'events.csv', '--out', 'run', '--resume'], { cwd }), {
    draws: 40,
  });
  t.same(drawsOf(read('chain-2.csv')).slice(0, 20), before);
});
