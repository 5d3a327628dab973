// A whole run with types and imports: from the file to the summary, the sources, the report and a forecast.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { likeliestTree } from '../../dist/findings/sources.js';
import { forecastRun, readEvents, runMcmc, simulateSpacetime } from '../../dist/index.js';
import { eventsCsv } from '../../dist/model/simulation/files.js';
import { assertNear, assertRelative } from '../support/assert.js';

const folder = t.testdir();
const out = join(folder, 'run');
let files = 0;

function read(text, options) {
  const path = join(folder, `${++files}.csv`);
  writeFileSync(path, text);
  return readEvents(path, { seed: 1, ...options });
}

function rowsOf(name) {
  const [header, ...lines] = readFileSync(join(out, name), 'utf8').trim().split('\n');
  const cellsOf = (line) => line.split(',').map((cell) => (cell === '' ? undefined : Number(cell)));
  return lines
    .map(cellsOf)
    .map((cells) => Object.fromEntries(header.split(',').map((key, k) => [key, cells[k]])));
}

const truth = { xi_A_A: 0.5, xi_A_B: 0.3, xi_B_A: 0, xi_B_B: 0.2, sigma_x: 1, sigma_t: 3 };
const simulation = simulateSpacetime({
  ...{ seed: 1, types: ['A', 'B'], imported: 60, background: 120, waves: 0, size: 60 },
  ...{ edge: 'correct', parameters: truth },
});
const { parent, events } = simulation;
const columns = { types: 'type', imported: 'imported', window: [0, 365], bbox: [0, 0, 60, 60] };
const data = await read([...eventsCsv(simulation)].join(''), columns);
const fix = { xi_B_A: 0, sigma_x: 1, sigma_t: 3 };
const sampling = { chains: 2, draws: 150, threads: 1, seed: 1 };
const summary = await runMcmc(data, { background: 'level', fix, out, ...sampling });

t.test('the summary has the matrix, with its zero and its radius', async (t) => {
  const { matrix, spectral_radius } = summary.mixing;
  t.same(summary.types, ['A', 'B']);
  t.equal(summary.n_fitted, summary.n - summary.n_imported);
  for (const [entry, wanted] of [
    [matrix[0][0], 0.5],
    [matrix[0][1], 0.3],
    [matrix[1][1], 0.2],
  ]) {
    assertNear(t, entry.median, wanted, entry.q97_5 - entry.q2_5);
  }
  t.equal(matrix[1][0].q97_5, 0);
  assertNear(t, spectral_radius.median, matrix[0][0].median, 0.01, 'the radius of a triangle');
  t.same(summary.branching_ratio, spectral_radius);
  t.ok(summary.residuals.p_value > 0.001);
});

t.test('the sources are possible, and right as often as they say', async (t) => {
  const [links, triggered] = [rowsOf('sources.csv'), rowsOf('triggered.csv')];
  t.notOk(links.some(({ row }) => events.imported[row - 1]));
  t.notOk(links.some(({ row, source }) => events.type[source - 1] > events.type[row - 1]));
  t.ok(
    triggered.every(
      ({ probability }, i) => (probability === undefined) === (events.imported[i] === 1),
    ),
  );
  const first = links.filter(({ rank }) => rank === 1);
  t.ok(first.every(({ row, source }) => triggered[row - 1].source === source));
  for (const own of [first, links.filter(({ rank }) => rank > 1)]) {
    const stated = own.reduce((sum, { probability }) => sum + probability, 0);
    const right = own.filter(({ row, source }) => parent[row - 1] === source - 1).length;
    assertNear(t, right, stated, 2.5 * Math.sqrt(stated));
  }
});

t.test('the report shows the matrix and the tree', async (t) => {
  const page = readFileSync(join(out, 'report.html'), 'utf8');
  for (const text of ['Who triggers whom', '>from B<', 'The likeliest tree'])
    t.ok(page.includes(text), text);
});

t.test('a forecast goes on with each type, and with the imports', async (t) => {
  const [{ total, by_type }] = (await forecastRun(out, { days: 365, runs: 100, seed: 1 }))
    .scenarios;
  assertNear(t, by_type.A.mean + by_type.B.mean, total.mean, 1e-9);
  assertRelative(t, total.mean, summary.n, 0.25, 'another year like the last');
  assertRelative(
    t,
    by_type.B.mean,
    events.type.reduce((a, b) => a + b),
    0.25,
    'type B',
  );
});

t.test('the tree has no loop, and no link that is less likely than the background', async (t) => {
  const sources = { width: 1, event: [1, 0, 1], probability: [0.6, 0.7, 0.2] };
  const tree = likeliestTree(
    { events: { t: [0, 0, 1] } },
    { probability: [0.9, 0.9, 0.3], sources },
  );
  t.same(tree.source, [-1, 0, -1]);
});

const table = (header, cells) =>
  [header, ...cells.map((cell, i) => `${i},${i % 3},${i % 2},${cell}`)].join('\n');

t.test('imported events are read from words, flags or counts', async (t) => {
  const imported = async (header, cells, more) =>
    (await read(table(header, cells), { imported: 'abroad', ...more })).events.imported;
  t.same([...(await imported('t,x,y,abroad', ['Yes', 'no', '', '1', 'local']))], [1, 0, 0, 1, 0]);
  const ofCounts = await imported('t,x,y,cases,abroad', ['3,1', '2,0', '4,4'], { count: 'cases' });
  t.same(
    [ofCounts.slice(0, 3).reduce((a, b) => a + b), ...ofCounts.slice(3)],
    [1, 0, 0, 1, 1, 1, 1],
  );
  await t.rejects(imported('t,x,y,abroad', ['no', 'maybe', 'no']), { message: /"maybe" in row 2/ });
  await t.rejects(imported('t,x,y,cases,abroad', ['3,1', '2,3', '1,0'], { count: 'cases' }), {
    message: /from 0 to the row's count, 2/,
  });
});

t.test('types may be numbers, and must be a few that can be told apart', async (t) => {
  const typed = (cells, more) => read(table('t,x,y,kind', cells), { types: 'kind', ...more });
  const { events: own, domain } = await typed(['2', '1', '2']);
  t.same(
    [domain.types, [...own.type]],
    [
      ['1', '2'],
      [1, 0, 1],
    ],
  );
  await t.rejects(typed(['a', 'a', 'a']), { message: /needs from 2 to 12 types/ });
  await t.rejects(typed(['a', '', 'b']), { message: /is missing in row 2/ });
  await t.rejects(typed(['a', 'a_a', 'a']), { message: /would give the parameter xi_a_a_a/ });
  await t.rejects(typed(['a', 'b', 'a'], { marks: 'kind' }), { message: /out of --marks/ });
});
