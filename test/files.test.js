import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { ProgressBar } from '../dist/cli/progress.js';
import { checkOutputs, csvLine, csvOfColumns, writeAtomically } from '../dist/support/files.js';

t.test('a failed write leaves the old file and nothing else', async (t) => {
  const folder = t.testdir({ 'a.csv': 'old' });
  const path = join(folder, 'a.csv');
  function* failing() {
    yield 'new';
    throw Object.assign(new Error('no space'), { code: 'ENOSPC' });
  }
  t.throws(() => writeAtomically(path, failing()), /a\.csv: the disk or your quota is full/);
  t.equal(readFileSync(path, 'utf8'), 'old');
  t.same(readdirSync(folder), ['a.csv']);
  writeAtomically(path, csvOfColumns({ a: [1, 2], b: ['x', undefined] }));
  t.equal(readFileSync(path, 'utf8'), 'a,b\n1,x\n2,\n');
});

t.test('bad output paths are refused', async (t) => {
  const folder = t.testdir({ 'a.csv': 'old' });
  t.throws(() => checkOutputs({ '--out': join(folder, 'a.csv') }), /--overwrite/);
  const input = join(folder, 'a.csv');
  t.throws(() => checkOutputs({ '--out': input }, true, [input]), /Give --out a file of its own/);
  t.throws(() => checkOutputs({ '--out': join(input, 'b.csv') }), /is not a folder/);
  t.throws(() => checkOutputs({ '--out': '' }), /Name a file/);
  t.doesNotThrow(() => checkOutputs({ '--out': input }, true));
  t.throws(() => checkOutputs({ '--out': folder }, true), /is a folder/);
  t.throws(() => checkOutputs({ '--out': join(folder, 'missing', 'a.csv') }), /does not exist/);
});

t.test('text in CSV stays text', async (t) => {
  t.equal(csvLine(['=1+1', '@a', ' +b', '-5', -5]), "'=1+1,'@a,' +b,-5,-5\n");
  t.equal(csvLine(['a,b', 'say "hi"', 'two\nlines']), '"a,b","say ""hi""","two\nlines"\n');
});

t.test('progress shows the time left, and only on a terminal', async (t) => {
  process.env.TERM = 'xterm';
  const show = (isTTY) => {
    const written = [];
    let now = 0;
    const bar = new ProgressBar({ isTTY, write: (text) => written.push(text) }, () => now);
    bar.update('Sampling', 20, 100);
    now = 6000;
    bar.update('Sampling', 50, 100);
    bar.clear();
    return written;
  };
  t.match(show(true)[1], /Sampling \[#{12}-{12}\] 50%, 10 s left$/);
  t.same(show(false), []);
});
