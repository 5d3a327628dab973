import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import t from 'tap';
import { readEachSeries } from '../../dist/index.js';
import { day, refuses, table } from '../data/files.js';
import { hawkes, hawkesJson } from '../support/cli.js';

const saturday = (week) => day(5 + 7 * week);
const STATES = { Alabama: 40, 6: 300, US: 900 };
const states = table('date,location,value', 20, (week) =>
  Object.entries(STATES).map(([name, size]) => {
    const isMissing = name === 'Alabama' && week >= 8 && week < 14;
    return `${saturday(week)},${name},${isMissing ? 'NA' : size + 3 * week + ((week * 7) % 11)}`;
  }),
);
const rowsOf = (path) =>
  Papa.parse(readFileSync(path, 'utf8'), { header: true, skipEmptyLines: true }).data;
const distinct = (rows, cell) => [...new Set(rows.map(cell))];

t.test('long tables, wide tables and lists give a series for each place', async (t) => {
  const countsOf = async (path) =>
    (await readEachSeries(path)).series.map(({ name, counts }) => `${name} ${counts}`);
  const expected = ['North 1,2,3,4,5,6', 'South 0,2,0,2,0,0'];
  const south = (i) => (i === 1 || i === 3 ? 2 : 0);
  const long = (i) => [`${day(i)},North,${i + 1}`, `${day(i)},South,${south(i)}`];
  const wide = (i) => `${day(i)},${i + 1},${south(i)}`;
  const list = (i) => [
    ...new Array(i + 1).fill(`${day(i)},North`),
    ...new Array(south(i)).fill(`${day(i)},South`),
  ];
  t.same(await countsOf(table('date,region,cases', 6, long)), expected);
  t.same(await countsOf(table('date,North,South', 6, wide)), expected);
  t.same(await countsOf(table('date,region', 6, list)), expected);
  await refuses(
    t,
    readEachSeries(table('date,cases', 6, (i) => `${day(i)},4`)),
    /holds one series/,
  );
});

t.test('a place without counts is left out by name', async (t) => {
  const rows = (i) => [`${day(i)},A,${9 - i}`, `${day(i)},B,${i % 3}`, `${day(i)},C,NA`];
  const { series, warnings } = await readEachSeries(table('date,region,cases', 6, rows));
  t.equal(series.length, 2);
  t.match(warnings.join(), /Left out "C"/);
});

t.test('fit shows every series, and leaves missing weeks empty', async (t) => {
  const [out, report] = ['fit.csv', 'fit.html'].map((name) => join(t.testdirName, name));
  t.testdir();
  const fit = await hawkesJson([
    'fit',
    states,
    '--series',
    'each',
    '--out',
    out,
    '--report',
    report,
  ]);
  t.match(fit.warnings.join(), /"Alabama": No count on 6 weeks .*taken as missing/);
  t.equal(rowsOf(out).length, 60);
  t.equal(rowsOf(out).filter(({ observed }) => observed === '').length, 6);
  for (const name of Object.keys(STATES)) t.match(readFileSync(report, 'utf8'), `<h3>${name}</h3>`);
});

t.test("FluSight's target brings its reference date, horizons and codes", async (t) => {
  const out = join(t.testdir(), 'hub.csv');
  const hub = [
    '--out',
    out,
    '--overwrite',
    '--out-format',
    'hub',
    '--hub-target',
    'wk inc flu hosp',
  ];
  const forecast = (...flags) => hawkesJson(['forecast', states, '--runs', 100, ...hub, ...flags]);
  const dates = (row) => `${row.reference_date} ${row.horizon} ${row.target_end_date}`;
  const expected = [0, 1, 2, 3].map(
    (horizon) => `${saturday(20)} ${horizon} ${saturday(20 + horizon)}`,
  );

  const { warnings } = await forecast('--series', 'each');
  t.notMatch(warnings.join(), /FluSight/);
  t.same(distinct(rowsOf(out), dates), expected);
  t.same(
    distinct(rowsOf(out), (row) => row.location),
    ['06', '01', 'US'],
  );
  t.equal(rowsOf(out).length, 3 * 4 * 23);
  t.ok(rowsOf(out).every(({ value }) => /^\d+$/.test(value)));

  const single = await forecast('--series', 'US', '--count', 'value', '--hub-location', 'Guam');
  t.same(distinct(rowsOf(out), dates), expected);
  t.match(single.warnings.join(), /FluSight has no location "Guam"/);
});

t.test('a flag of single series is refused by name', async (t) => {
  const { status, stderr } = await hawkes(['forecast', states, '--series', 'each', '--rho', 2]);
  t.not(status, 0);
  t.match(stderr, /--rho is for a single series/);
});
