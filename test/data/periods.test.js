import t from 'tap';
import { labelAt } from '../../dist/data/series/series.js';
import { readEvents, readSeries } from '../../dist/index.js';
import { sum } from '../../dist/math/vectors.js';
import { readOutcomes } from '../../dist/temporal/forecast/read-outcomes.js';
import { day, refuses, table } from './files.js';

const level = (i) => 40 + ((i * 7) % 11);
/** Reads pairs of a day and a count, and tells the cases that the file holds. */
async function reports(length, reportAt, options) {
  const rows = Array.from({ length }, (_, i) => reportAt(i)).filter(Boolean);
  const path = table('date,cases', rows.length, (i) => `${day(rows[i][0])},${rows[i][1]}`);
  const series = await readSeries(path, options);
  return { ...series, invented: sum(series.counts) - sum(rows.map(([, count]) => Number(count))) };
}

t.test('weekly reports that move to another weekday stay weekly', async (t) => {
  const series = await reports(12, (i) => [7 * i + (i > 5 ? 2 : 0), level(i)]);
  t.match(series, { period: 7, invented: 0, warnings: [/Moved 6 reports/] });
});

t.test('the first report may be the late one', async (t) => {
  const series = await reports(12, (i) => [7 * i + (i === 0 ? 1 : 0), level(i)]);
  t.strictSame([series.period, labelAt(series, 0)], [7, '2021-03-01']);
});

t.test('a change from daily to weekly reports adds no case', async (t) => {
  const series = await reports(20, (i) => (i < 14 ? [i, level(i)] : [7 * i - 78, 7 * level(i)]));
  t.match(series, { period: 1, invented: 0 });
  t.strictSame(series.counts.slice(14, 21), Array(7).fill(level(14)));
});

t.test("a Monday's report that holds the weekend is shared with it", async (t) => {
  const series = await reports(
    26,
    (i) => i % 7 < 5 && [i, (i % 7 === 0 && i > 0 ? 3 : 1) * level(i)],
  );
  t.equal(series.invented, 0);
  t.strictSame(series.counts.slice(5, 8), Array(3).fill(level(7)));
});

t.test('gaps that would add many cases get a question, and each answer works', async (t) => {
  const read = (gaps) => reports(20, (i) => [i < 14 ? i : 7 * i - 78, level(i)], { gaps });
  await refuses(t, read(), /would add .* --gaps spread.*--gaps zero.*--gaps interpolate/);
  t.equal((await read('spread')).invented, 0);
  t.equal((await read('zero')).invented, 0);
  t.ok((await read('interpolate')).invented > 1000);
});

t.test('one lost day is still interpolated', async (t) => {
  const { counts } = await reports(20, (i) => i !== 9 && [i, level(i)]);
  t.equal(counts[9], Math.round((level(8) + level(10)) / 2));
});

t.test('a running total tells what missing rows held', async (t) => {
  const totals = [20, 41, 63, 0, 0, 98, 124, 151];
  const path = table(
    'Datum,Fälle,bisher',
    8,
    (i) => totals[i] && `${day(i)},${20 + i},${totals[i]}`,
  );
  t.strictSame((await readSeries(path)).counts, [20, 21, 22, 5, 5, 25, 26, 27]);
});

t.test('a numbering of the rows is no running total', async (t) => {
  const path = table(
    'row,date,cases',
    9,
    (i) => `${i},${day(i)},${[1, 1, 1, 1, 9, '', 9, 1, 1][i]}`,
  );
  t.equal((await readSeries(path)).counts[5], 9);
});

const MONTHS = {
  Month: (month) => `${['Jan', 'Feb', 'März', 'avril'][month - 1]} 2021`,
  date: (month) => `2021-0${month}-01`,
  month: (month) => `20210${month}`,
  period: (month) => `0${month}/2021`,
  'year,month': (month) => `2021,${month}`,
};
for (const [header, cells] of Object.entries(MONTHS)) {
  t.test(`a list with months such as ${cells(3)} is read by month`, async (t) => {
    const path = table(`${header},x,y`, 200, (i) => `${cells(1 + (i % 4))},${i},${i % 7}`);
    const series = await readSeries(path);
    t.strictSame(
      [series.counts, labelAt(series, 2 * series.period)],
      [[50, 50, 50, 50], '2021-03-01'],
    );
    const { events, domain } = await readEvents(path, { seed: 1 });
    t.strictSame(domain.window, [0, 119]);
    t.ok(new Set(events.t).size > 80, 'the days are spread');
  });
}

t.test('a list by week has zeros for the weeks that it skips', async (t) => {
  const weeks = [1, 1, 2, 4];
  const series = await readSeries(table('year,week', 4, (i) => `2021,${weeks[i]}`));
  t.strictSame([series.counts, series.period, series.warnings], [[2, 1, 0, 1], 7, []]);
});

t.test('single events a week apart, or with --period 1, keep their dates', async (t) => {
  const times = async (date, options) => [
    ...(
      await readEvents(
        table('date,x,y', 4, (i) => `${date(i)},${i},${i}`),
        options,
      )
    ).events.t,
  ];
  t.strictSame(await times((i) => day(7 * i)), [0, 7, 14, 21]);
  t.strictSame(await times((i) => `2021-0${i + 1}`, { period: 1 }), [0, 31, 59, 90]);
});

t.test('a monthly report that comes late keeps its month', async (t) => {
  const rows = (i) => `2021-0${i + 1}-0${i === 3 ? 3 : 1},${level(i)}`;
  const { counts } = await readSeries(table('date,cases', 8, rows));
  t.strictSame(counts, [...Array(8).keys()].map(level));
});

t.test('a total on the first of a month counts the month before', async (t) => {
  const start = async (stamp) =>
    labelAt(await readSeries(table('date,total', 5, (i) => `2021-0${i + 2}${stamp},${9 * i}`)), 0);
  t.strictSame([await start('-01'), await start('')], ['2021-01-01', '2021-02-01']);
});

t.test('the months after --until are found for a back-test', async (t) => {
  const monthEnd = (i) => new Date(Date.UTC(2021, i + 1, 0)).toISOString().slice(0, 10);
  const path = table('date,new_cases', 12, (i) => `${monthEnd(i)},${i}`);
  const options = { from: '2021-02-01', until: '2021-06-30' };
  t.strictSame(await readOutcomes(path, options, await readSeries(path, options), 60), [6, 7]);
});
