import * as fc from 'fast-check';
import t from 'tap';
import { readSeries } from '../../dist/data/series/read-series.js';
import { removeFalls, stepsOf } from '../../dist/data/counts/repair.js';
import { asCounts, labelAt } from '../../dist/data/series/series.js';
import { needsRealData, realData } from '../support/needs.js';
import { file, refuses } from './files.js';

const WIDE = `Province/State,Country/Region,Lat,Long,3/12/20,3/13/20,3/14/20,3/15/20
,France,46.2,2.2,1,3,7,15
Reunion,France,-21.1,55.2,0,1,1,2
Hubei,China,30.9,112.2,10,20,30,45
Jiangxi,China,27.6,115.7,0,2,5,5
Unknown,China,,,0,0,0,1
,"Korea, South",36,128,2,2,4,8
Ship,Canada,0,0,0,0,1,1
Ship,US,0,0,0,1,2,3
`;

const sum = (values) => values.reduce((total, value) => total + value, 0);
const read = (text, options) => readSeries(file(text), options);
const countsOf = async (text, options) => (await read(text, options)).counts;

/** A row for each value, by day from 1 March 2020. Undefined leaves the row out. */
function daily(name, values) {
  const row = (value, i) => `2020-03-${String(i + 1).padStart(2, '0')},${value}\n`;
  return `date,${name}\n${values.map((value, i) => (value === undefined ? '' : row(value, i))).join('')}`;
}

t.test('the wide form', async (t) => {
  const of = (series, more) => countsOf(WIDE, { series, ...more });
  t.same(await of('France'), [1, 2, 4, 8], 'a country with its own row');
  t.same(await of('china'), [10, 12, 13, 16], 'the sum of the provinces');
  t.same(await of('Jiangxi'), [0, 2, 3, 0]);
  t.same(await of('Réunion'), [0, 1, 0, 1]);
  t.same(await of('Korea, South'), [2, 0, 2, 4]);
  t.same(await of('US/Ship'), [0, 1, 1, 1]);
  t.equal(sum(await of('all')), 80);
  const part = await read(WIDE, { series: 'France', from: '2020-03-13', until: '2020-03-14' });
  t.same([part.counts, part.earlier, labelAt(part, 0)], [[2, 4], [1], '2020-03-13']);
  await refuses(t, of(undefined), /several series.*--series/);
  await refuses(t, of('Ship'), /"Canada\/Ship", "US\/Ship"/);
  await refuses(t, of('South Korea'), /no series "South Korea".*"Korea, South"/);
  await refuses(t, of('Farnce'), /no series "Farnce". Did you mean "France"\?/);
  await refuses(t, of('Giangxi'), /Did you mean "Jiangxi"\?/);
  await refuses(
    t,
    read('date,region,cases\n2020-03-01,,1\n', { series: 'A' }),
    /no column of places/,
  );
  await refuses(t, of('France', { from: '2021-01-01' }), /2020-03-12 to 2020-03-15/);
  await refuses(t, of('France', { until: '2019-01-01' }), /No data are left/);
  await refuses(t, of('France', { until: 3 }), /--until must be a day/);
  await refuses(t, of('France', { from: '2020-03-14', until: '2020-03-13' }), /is after/);
  await refuses(t, of('France', { untill: 3 }), /Unknown option "untill"/);
});

t.test('the long form', async (t) => {
  const places = 'state,day,cases\nA,2,5\nB,1,1\nA,1,7\nB,2,0\n';
  t.same(await countsOf(places, { series: 'A' }), [7, 5]);
  t.same(await countsOf(places, { series: 'all' }), [8, 5]);
  const shouted = 'DAY,BEDS,SUMCASES\n1,30,7\n2,31,5\n3,29,2\n';
  t.same(await countsOf(shouted), await countsOf(shouted.replace('SUMCASES', 'sumCases')));
  const italian =
    'data,totale_positivi,nuovi_positivi,totale_casi\n' +
    '2020-02-24T18:00:00,5,5,6\n2020-02-25T17:00:00,7,3,9\n';
  t.same(await countsOf(italian, { until: '2020-02-25' }), [5, 3]);
  t.same(await countsOf(italian, { count: 'totale_casi' }), [6, 3]);
  const zoned = await read('date,cases\n2020-03-01T00:00+01:00,4\n2020-03-02T00:00+01:00,2\n');
  t.equal(labelAt(zoned, 0), '2020-03-01', 'a count keeps the day that is written');

  const rising = daily('cases', [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]);
  await refuses(t, read(rising), /--cumulative.*--no-cumulative/);
  t.equal(sum(await countsOf(rising, { cumulative: true })), 12);
  t.equal(sum(await countsOf(rising, { cumulative: false })), 78);
  await refuses(t, read('day,cases,count\n1,2,3\n'), /"cases", "count".*--count/);
  await refuses(t, read(daily('deaths', [3, 1, 2])), /"deaths" with --count/);
  await refuses(t, read(daily('cases', [3, 'x1', 2])), /line 3, column "cases"/);
  await refuses(t, read('day,total\n1,3\n1,4\n2,5\n'), /two different totals/);
});

t.test('weeks', async (t) => {
  const weeks = (header) =>
    read(`${header}\n2020-03-08,5\n2020-03-15,9\n2020-03-22,12\n2020-03-29,14\n`);
  const starts = async (header) => labelAt(await weeks(header), 0);
  t.match(await weeks('week,cases'), { period: 7, counts: [5, 9, 12, 14] });
  t.equal(await starts('week,cases'), '2020-03-08');
  t.equal(await starts('week_ending,cases'), '2020-03-02');
  t.equal(await starts('date,total_cases'), '2020-03-02');
  const numbered = await read('week,cases\n10,5\n11,9\n12,2\n', { from: 11 });
  t.same([numbered.period, numbered.origin, numbered.counts], [7, 77, [9, 2]]);
});

t.test('gaps are filled and reported', async (t) => {
  const totals = await read(daily('total', [2, 4, undefined, '', 13]));
  t.same(
    [totals.counts, totals.estimated],
    [
      [2, 2, 3, 3, 3],
      [2, 3, 4],
    ],
  );
  t.match(totals.warnings, [/No total on 2 days \(2020-03-03, 2020-03-04\)/]);
  const busy = daily('cases', [100, undefined, 200]);
  t.same(await countsOf(busy), [100, 150, 200]);
  t.same(await countsOf(busy, { gaps: 'zero' }), [100, 0, 200]);
  t.same(await countsOf(daily('cases', [1, undefined, 3, 'NA', 1])), [1, 0, 3, 2, 1]);
  const trimmed = await read(daily('cases', ['', 4, 2, '']));
  t.same(trimmed.counts, [4, 2]);
  t.match(trimmed.warnings, [/2 days \(2020-03-01, 2020-03-04\) at the ends/]);
  const late = await read(daily('total', [9000, 9004, 9010]));
  t.same([late.backlog, late.earlier, late.counts], [9000, [], [4, 6]], 'a backlog is kept apart');
});

t.test('downward corrections', async (t) => {
  const of = (totals, more) => read(daily('total', totals), { cumulative: true, ...more });
  t.same((await of([10, 20, 0, 40])).counts, [10, 10, 10, 10]);
  t.same((await of([10, 20, 300, 40, 50])).counts, [10, 10, 10, 10, 10]);
  const falling = [20, 40, 60, 80, 50, 62];
  const lasting = await of(falling);
  t.same(lasting.counts, [10, 10, 10, 10, 10, 12]);
  t.match(lasting.warnings, [/Corrected downwards on 1 day \(2020-03-05\)/]);
  t.same(await countsOf(daily('new_cases', [20, 20, 20, 20, -30, 12])), lasting.counts);
  t.same((await of(falling, { until: '2020-03-04' })).counts, [20, 20, 20, 20], 'no hindsight');

  const keepsTheLastTotal = (totals) => {
    const last = Math.max(0, totals.at(-1));
    removeFalls(totals);
    const counts = stepsOf(totals);
    return sum(counts) === last && counts.every((count) => count >= 0);
  };
  const anyTotals = fc.array(fc.integer({ min: -5, max: 50 }), { minLength: 1 });
  await t.resolves(
    fc.assert(fc.property(anyTotals, keepsTheLastTotal), { seed: 1, numRuns: 2000 }),
  );
});

t.test('event times', async (t) => {
  const numbers = await read('t,size\n2.5,1\n0.5,4\n4,2\n7.25,3\n', { from: 1, until: 4 });
  t.same([[...numbers.times], [...numbers.earlier], numbers.end], [[1.5, 3], [-0.5], 3]);
  t.same(asCounts(numbers).counts, [0, 1, 1]);
  const dated = await read('time\n2020-03-01 06:00\n2020-03-02 18:00\n2020-03-03 00:00\n', {
    until: '2020-03-02',
  });
  t.same([[...dated.times], dated.end], [[0.25, 1.75], 2]);
  const list = 'onset,age\n2020-03-03,50\n2020-03-01,31\nNA,4\n2020-03-03,8\n';
  t.same(await countsOf(list), [1, 0, 2]);
  t.same(await countsOf(list, { until: '2020-03-04' }), [1, 0, 2, 0]);
  t.match((await read(list)).warnings, [/Dropped 1 row with no time/]);
  await refuses(t, read('run,t\n1,0.5\n2,0.7\n'), /--series/);
});

t.test('a column called data is the time if it holds dates', async (t) => {
  const rows = '2020-03-01,2020-04-01,4\n2020-03-02,2020-04-01,5\n';
  t.same(await countsOf(`Data,aggiornamento,casi\n${rows}`), [4, 5]);
  t.same(await countsOf('data,giorno,casi\n7,2020-03-01,4\n1,2020-03-02,5\n'), [4, 5]);
});

t.test('a place typed with other spaces or apostrophes is one series', async (t) => {
  const names = ["Côte d'Ivoire", 'Côte d’Ivoire', "Côte\u00a0d'Ivoire", "Côte d'Ivoire"];
  const rows = [2, 5, 6, 9].map((count, i) => `2020-03-0${i + 1},${names[i]},${count}\n`).join('');
  t.same(await countsOf(`date,country,new_cases\n${rows}`), [2, 5, 6, 9]);
  t.same(await countsOf(`date,country,cases\n${rows}`, { cumulative: true }), [2, 3, 1, 3]);
});

t.test('--until past the end of the data gets a warning', async (t) => {
  const warnings = async (text, until) => (await read(text, { until })).warnings;
  const counts = daily('new_cases', [5, 3, 4]);
  t.same(await warnings(counts, '2020-03-03'), []);
  t.match(await warnings(counts, '2020-03-04'), [/past the end.*2020-03-03/]);
  const cases = 'onset\n2020-03-01\n2020-03-04\n2020-03-04\n';
  t.same(await warnings(cases, '2020-03-05'), [], 'a lull like those before');
  t.match(await warnings(cases, '2020-04-01'), [/past the last case, at 2020-03-04/]);
  t.same(await warnings(`${cases}2020-05-01\n`, '2020-04-01'), [], 'the list goes on');
});

t.test('files as published', needsRealData, async (t) => {
  const jhu = realData('data/jhu-confirmed-global-vintage-2020-04-05.csv');
  const france = await readSeries(jhu, { series: 'France', until: '2020-03-16' });
  t.equal(sum(france.counts), 6633);
  const italy = await readSeries(realData('data/dpc-covid19-ita-andamento-nazionale.csv'), {
    until: '2020-06-21',
  });
  t.equal(labelAt(italy, italy.counts.indexOf(Math.max(...italy.counts))), '2020-03-21');
});
