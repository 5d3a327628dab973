import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { readEvents } from '../../dist/index.js';
import { outbreak, weekOf, writeMap } from './support.js';

const folder = t.testdir();
const shapes = outbreak().regionShapes.slice(0, 2);
const regions = writeMap(folder, shapes, (key) => ({ population: key === 'r1' ? 100 : 300 }));

function write(name, lines) {
  writeFileSync(join(folder, name), lines.join('\n'));
  return join(folder, name);
}

const read = (lines, options) =>
  readEvents(write('counts.csv', lines), { regions, counts: 'direct', ...options });

/** A null has no row. */
function weekly(first, second, header = 'district,week,cases') {
  const rowsOf = (key, cells) =>
    cells.flatMap((cell, k) => (cell === null ? [] : `${key},${weekOf(k)},${cell}`));
  return [header, ...rowsOf('r1', first), ...rowsOf('r2', second)];
}

t.test('missing and suppressed cells are unknown, not zero', async (t) => {
  const { counts, warnings } = await read(weekly([0, 7, 'NA', 9, 6], [8, '<5', 0, null, 5]));
  t.same([...counts.least], [0, 7, -1, 9, 6, 8, 1, 0, -1, 5]);
  t.equal(counts.most[6], 4);
  t.equal(counts.cases[2], 7, 'the count before stands in as a source');
  t.match(warnings, [/2 cells are unknown/]);
  t.same([...counts.population], [100, 300]);
  t.same(counts.fitted, [1, 5]);
});

t.test('a file that leaves out its zeros has zeros there', async (t) => {
  const { counts, notes } = await read(weekly([1, 2, null, 3, 1], [null, 4, 1, null, 2]));
  t.same([...counts.least], [1, 2, 0, 3, 1, 0, 4, 1, 0, 2]);
  t.match(notes.join(' '), /3 cells without a row as zero/);
});

t.test('months have their own lengths, and a list of cases is counted by day', async (t) => {
  const months = ['01', '02', '03', '04'].flatMap((month) => [
    `r1,2020-${month},3`,
    `r2,2020-${month},0`,
  ]);
  t.same([...(await read(['district,month,cases', ...months])).counts.edges], [0, 31, 60, 91, 121]);
  const cases = ['r1,2020-01-01', 'r1,2020-01-02', 'r1,2020-01-02', 'r2,2020-01-05'];
  const { counts } = await read(['district,date', ...cases]);
  t.same([...counts.cases], [1, 2, 0, 0, 0, 0, 0, 0, 0, 1]);
});

t.test('imports are sources, and are not among the cases to explain', async (t) => {
  const lines = weekly(
    ['5,2', '4,0', '3,3', '0,0'],
    ['1,0', '2,1', '0,0', '6,0'],
    'district,week,cases,abroad',
  );
  const { counts } = await read(lines, { imported: 'abroad', count: 'cases' });
  t.same([...counts.cases], [5, 4, 3, 0, 1, 2, 0, 6]);
  t.same([...counts.least], [3, 4, 0, 0, 1, 1, 0, 6]);
});

t.test('a cell takes the covariates of the row that holds its middle', async (t) => {
  const regionTable = write('table.csv', [
    'district,start,stop,rain',
    'r1,2020-01-01,2020-01-21,1',
    'r1,2020-01-22,2020-03-01,2',
    'r2,2020-01-01,2020-01-25,5',
    'r2,2020-01-26,2020-03-01,3',
  ]);
  const { counts } = await read(weekly([0, 1, 2, 3], [4, 5, 6, 7]), {
    regionTable,
    covariates: 'rain',
  });
  t.same([...counts.covariates.rain], [1, 1, 2, 2, 5, 5, 5, 3]);
});

t.test('what counts cannot have is refused, with the remedy', async (t) => {
  const lines = weekly([0, 1, 2, 3, 4], [4, 5, 6, 7, 8]);
  await t.rejects(read(lines, { regions: undefined }), /needs a map.*--regions/);
  await t.rejects(read(lines, { sample: 5 }), /--sample is for single events/);
  await t.rejects(read(lines, { marks: 'district' }), /--marks is for single events/);
  await t.rejects(read(lines, { testFrom: weekOf(3) }), /at least 3 periods/);
  const bare = writeMap(t.testdir(), shapes, () => ({}));
  await t.rejects(read(lines, { regions: bare }), /--background level/);
});

t.test('without the option, counts become events, and a note recommends it', async (t) => {
  const { events, notes } = await read(weekly([0, 1, 2, 3], [4, 5, 6, 7]), {
    counts: undefined,
    seed: 1,
  });
  t.equal(events.t.length, 28);
  t.match(notes.join(' '), /--counts direct/);
});
