// The rules for counts, which events, series and histories share.
import t from 'tap';
import { readEvents, readSeries } from '../../dist/index.js';
import { Random } from '../../dist/math/random.js';
import { sum } from '../../dist/math/vectors.js';
import { readHistory } from '../../dist/temporal/read-files.js';
import { day, file, refuses, table } from './files.js';

const POINTS = ['9,45', '9.5,46', '10,45.2'];
/** Two uneven courses of cases, and their sums over 8 days. */
const [a, b] = [(i) => 10 + ((i * i) % 5), (i) => 20 + ((i * 3) % 7)];
const [A, B] = [a, b].map((course) => sum([...Array(8).keys()].map(course)));
const cases = async (path, options) => sum((await readSeries(path, options)).counts);
const all = (path) => cases(path, { series: 'all' });

t.test('grouped rows get a question, whatever their count is called', async (t) => {
  const groups = (i) =>
    ['M', 'F'].flatMap((sex) => [0, 10].map((age) => `${day(i)},${sex},${age},${a(i + age)}`));
  await refuses(
    t,
    readSeries(table('fecha,sexo,grupo,positivos', 10, groups)),
    /"positivos".*--count/,
  );
  const points = table('date,lon,lat,sick', 10, (i) =>
    POINTS.map((p, k) => `${day(i)},${p},${a(i + k)}`),
  );
  await refuses(t, readEvents(points), /"sick" with --count/);
  t.equal((await readEvents(points, { count: 'none' })).events.t.length, 30);
});

t.test('a number that may be a count gets a question, even if it never changes', async (t) => {
  const path = table('date,sex,patient_number', 3, (i) => [`${day(i)},M,7`, `${day(i)},F,7`]);
  await refuses(t, readSeries(path), /"patient_number" with --count/);
});

t.test('line lists with numbers of their own get no question', async (t) => {
  for (let seed = 1; seed <= 20; seed++) {
    const random = Random.stream(seed);
    const draw = (n) => random.integer(n);
    const row = () =>
      [1e5 + draw(1e5), day(draw(20)), 'MF'[draw(2)], draw(90), draw(9), draw(6)].join();
    const size = 30 + 10 * seed;
    t.equal(await cases(table('case_number,onset,sex,age,contacts,household', size, row)), size);
  }
});

t.test('a count of something else is not taken for the cases', async (t) => {
  const row = (i) => `${day(i % 9)},${9 + i / 50},${45 + i / 90},${a(i)}`;
  const list = table('onset,lon,lat,contact_count', 40, row);
  t.equal((await readEvents(list)).events.t.length, 40);
  await refuses(t, readSeries(list), /--count none/);
});

t.test('events, series and histories know the same names, and repair a fall alike', async (t) => {
  const totals = [20, 40, 60, 80, 50, 62];
  const path = table('day,x,y,cumulative_cases', 6, (i) => `${i},1,1,${totals[i]}`);
  const { events } = await readEvents(path, { area: 1 });
  const wanted = [10, 10, 10, 10, 10, 12];
  t.strictSame(
    totals.map((_, i) => events.t.filter((time) => time === i).length),
    wanted,
  );
  t.strictSame((await readSeries(path)).counts, wanted);
  t.strictSame((await readHistory(path)).history, { counts: wanted });
});

t.test('a history may have dates, or no times at all, but not weeks', async (t) => {
  const rising = [...Array(14).keys()];
  const history = async (header, row) => (await readHistory(table(header, 14, row))).history.counts;
  t.strictSame(await history('cases', String), rising);
  t.strictSame(await history('date,new_cases', (i) => `${day(13 - i)},${13 - i}`), rising);
  await refuses(
    t,
    history('date,cases', (i) => `${day(7 * i)},4`),
    /needs daily counts/,
  );
});

t.test('a history of times keeps them exactly, and is of one run', async (t) => {
  t.strictSame((await readHistory(file('t\n2.3\n0.7\n'))).history, { times: [0.7, 2.3] });
  await refuses(t, readHistory(file('run,t\n1,0.5\n2,0.7\n')), /several series.*A history is one/);
});

t.test('a total among the groups is not added to them', async (t) => {
  const groups = (name, unknown) => (i) =>
    [`M,${a(i)}`, `${name},${a(i) + b(i) + unknown}`, `F,${b(i)}`].map(
      (cells) => `${day(i)},1,1,${cells}`,
    );
  const named = table('date,x,y,sex,cases', 8, groups('Both sexes', 1));
  t.equal(await cases(named), A + B + 8);
  t.equal((await readEvents(named, { area: 1 })).events.t.length, A + B + 8);
  t.equal(await cases(table('date,x,y,group,cases', 8, groups('00+', 0))), A + B);
});

const places = (...rows) =>
  table('country,province,date,cases', rows.length, (k) =>
    [...Array(8).keys()].map((i) => `${rows[k][0]},${day(i)},${rows[k][1](i)}`),
  );
const both = (i) => a(i) + b(i);

t.test('a total among the places is not added to them', async (t) => {
  for (const name of ['Total,', 'Deutschland,']) {
    t.equal(await all(places(['A,', a], ['B,', b], [name, both])), A + B, name);
  }
  t.equal(await all(places(['X,', both], ['X,a', a], ['X,b', b], ['Y,', () => 1])), A + B + 8);
  t.equal(await cases(places(['X,All', both], ['X,a', a], ['X,b', b]), { series: 'X' }), A + B);
});

t.test('a total is found behind subtotals, and gets a question if it is no sum', async (t) => {
  const nested = (world) => places(['A,', a], ['B,', b], ['Europe,', both], ['World,', world]);
  t.equal(await all(nested(both)), A + B);
  await refuses(t, all(nested((i) => both(i) + 9 + i)), /--series "World"/);
});

t.test('places that only look like totals are added', async (t) => {
  t.equal(await all(places(['All Saints,', a], ['B,', b])), A + B);
  t.equal(await all(places(['A,', a], ['Twin,', a])), 2 * A);
  t.equal(await all(places(['A,', a], ['B,', b], ['Big,', (i) => both(i) + 9])), 2 * (A + B) + 72);
});

t.test('cases and deaths in one column are not added up', async (t) => {
  const rows = (i) => [`A,${day(i)},cases,${a(i)}`, `A,${day(i)},deaths,2`];
  const path = table('country,date,indicator,count', 8, rows);
  await refuses(t, readSeries(path), /"cases" and of "deaths".*--series-column/);
  t.equal(await cases(path, { seriesColumn: 'country,indicator', series: 'A/cases' }), A);
});

t.test('a running total under two names is one place', async (t) => {
  const named = (name) =>
    table('date,country,total_cases', 12, (i) => [
      `${day(i)},${name(i)},${10 * (i + 1)}`,
      `${day(i)},B,${i}`,
    ]);
  t.equal(await all(named((i) => (i < 6 ? 'Czech Republic' : 'Czechia'))), 131);
  t.equal(await all(named((i) => (i % 3 ? 'US' : 'United States'))), 131);
  t.equal(
    await cases(
      named((i) => (i === 7 ? 'Ghanna' : 'Ghana')),
      { series: 'Ghana' },
    ),
    120,
  );
});

t.test('a place that only begins as another ends stays apart, with a warning', async (t) => {
  const path = table('date,series,new_cases', 12, (i) => `${day(i)},wave ${i < 6 ? 1 : 2},10`);
  const { counts, warnings } = await readSeries(path, { series: 'wave 1' });
  t.equal(sum(counts), 60);
  t.match(warnings, [/"wave 2" takes over from "wave 1"/]);
});

t.test('new cases under a new name get a question, and both answers work', async (t) => {
  const named = (old, other) => (i) => `${day(i)},${i < 6 ? old : other},10`;
  const alike = table('date,country,new_cases', 12, named('Turkey', 'Türkiye'));
  await refuses(
    t,
    readSeries(alike, { series: 'Turkey' }),
    /"Turkey\+Türkiye".*--until 2021-03-06/,
  );
  t.equal(await cases(alike, { series: 'Turkey+Türkiye' }), 120);
  t.equal(await cases(alike, { series: 'Turkey', until: '2021-03-06' }), 60);
  const amongOthers = table('date,country,new_cases', 12, (i) => [
    named('Swaziland', 'Eswatini')(i),
    `${day(i)},Ghana,3`,
  ]);
  await refuses(t, readSeries(amongOthers, { series: 'Eswatini' }), /--from 2021-03-07/);
});

t.test('a German vowel may be written with an e', async (t) => {
  const path = table(
    'date,region,cases',
    8,
    (i) => `${day(i)},${i % 3 ? 'Thüringen' : 'Thueringen'},${a(i)}`,
  );
  t.equal(await cases(path, { series: 'Thüringen' }), A);
});

t.test('a total is found among groups that have numbers for names', async (t) => {
  const rows = (i) => [a(i) + b(i), a(i), b(i)].map((count, sex) => `${day(i)},${sex},${count}`);
  t.equal(await cases(table('jour,sexe,cas', 8, rows)), A + B);
});

t.test('a part that is named like a total is not read alone', async (t) => {
  const beside = (name) =>
    table('date,origin,cases', 8, (i) => [
      `${day(i)},${name},${b(i)}`,
      `${day(i)},Imported,${a(i)}`,
    ]);
  await refuses(t, readSeries(beside('National')), /"National".*far from the sum/);
  t.equal(
    await cases(beside('National'), { seriesColumn: 'origin', series: 'National+Imported' }),
    A + B,
  );
  t.equal(await cases(beside('All other origins')), A + B);
  t.equal(await cases(beside('Total')), B);
});

t.test('rows that hold the same cases twice are not added up', async (t) => {
  const breakdowns = table('date,category,group,cases', 8, (i) =>
    [`sex,M,${a(i)}`, `sex,F,${b(i)}`, 'age,young,5', `age,old,${a(i) + b(i) - 5}`].map(
      (row) => `${day(i)},${row}`,
    ),
  );
  await refuses(t, readSeries(breakdowns), /"category" has several breakdowns/);
  const editions = table('date,as_of,cases', 8, (i) =>
    [20, 27].map((k) => `${day(i)},${day(k)},${a(i) + k}`),
  );
  await refuses(t, readSeries(editions), /"as_of" has several editions/);
});

t.test('a table is told from a list even if its first thousand rows have one date', async (t) => {
  const dated = (row) => (i) => `${day(Math.floor(i / 1000))},${row(i)}`;
  const byPostcode = table(
    'date,plz,pos',
    3000,
    dated((i) => `${10_000 + (i % 1000)},${b(i)}`),
  );
  await refuses(t, readSeries(byPostcode), /"pos" with --count/);
  const random = Random.stream(1);
  t.equal(
    await cases(
      table(
        'date,ward,contacts',
        3000,
        dated(() => `${random.integer(900)},${random.integer(9)}`),
      ),
    ),
    3000,
  );
});

t.test('among noisy counts, a large report does not take in the gap before it', async (t) => {
  const counts = [10, 35, 8, 12, 9, 11, 10, '', 30, 9, 12, 8, 10, 11];
  const path = table('date,new_cases', counts.length, (i) => `${day(i)},${counts[i]}`);
  t.strictSame((await readSeries(path)).counts.slice(6, 9), [10, 20, 30]);
});

t.test('names that differ in what matters stay apart', async (t) => {
  for (const [one, other] of [
    ['1-14', '11-4'],
    ['<5', '5+'],
    ['かき', 'かぎ'],
  ]) {
    t.equal(await cases(places([`${one},`, a], [`${other},`, b]), { series: one }), A, one);
  }
});

t.test('a place is found in a column of any name', async (t) => {
  const path = table('Datum,Bundesland,Fälle', 8, (i) => [
    `${day(i)},Thüringen,${a(i)}`,
    `${day(i)},Hessen,1`,
  ]);
  t.equal(await cases(path, { series: 'thuringen' }), A);
});

t.test("a province with its country's name", async (t) => {
  const country = (path, options) => cases(path, { series: 'X', ...options });
  t.equal(await country(places(['X,X', a], ['X,Other', b])), A + B, 'is a part if it is small');
  const doubtful = places(['X,X', b], ['X,Other', a]);
  await refuses(t, country(doubtful), /--series "X\/X".*--series-column "country"/);
  t.equal(await country(doubtful, { series: 'X/X' }), B);
  t.equal(await country(doubtful, { seriesColumn: 'country' }), A + B);
});

t.test("a county with its state's name is a part of it", async (t) => {
  const rows = (i) => [`${day(i)},New York,New York,50`, `${day(i)},Kings,New York,7`];
  t.equal(await cases(table('date,county,state,cases', 4, rows), { series: 'New York' }), 228);
});

t.test('a small row without a province gets a question', async (t) => {
  const path = places(['X,', () => 1], ['X,a', a], ['X,b', b]);
  await refuses(t, readSeries(path, { series: 'X' }), /--series "X\/"/);
  t.equal(await cases(path, { series: 'X/' }), 8);
});

t.test('the cases of a list belong to their country, with a province or without', async (t) => {
  const list = table('date,country,province', 9, (i) => `${day(i % 4)},X,${i % 3 ? 'a' : ''}`);
  t.equal(await cases(list, { series: 'X' }), 9);
});
