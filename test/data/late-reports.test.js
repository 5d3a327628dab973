import t from 'tap';
import { readSeries } from '../../dist/index.js';
import { day, file } from './files.js';

/** The cases of four days, by delay, as known on the fourth. */
const ADDED = [[5, 3, 2], [4, 6, 1], [7, 2], [3]];
const TOTALS = [[5, 8, 10], [4, 10, 11], [7, 9], [3]];
const cellsOf = (rows) => rows.flatMap((row, i) => row.map((n, delay) => ({ i, delay, n })));
const csv = (header, lines) => file([header, ...lines].join('\n'));
const long = (header, rows, at = day) =>
  csv(
    header,
    cellsOf(rows).map(({ i, delay, n }) => `${at(i)},${at(i + delay)},${n}`),
  );
const wide = (header, rows, blank = '') =>
  csv(
    header,
    rows.map((row, i) => [day(i), ...[0, 1, 2].map((delay) => row[delay] ?? blank)].join()),
  );
const LIST = cellsOf(ADDED).flatMap(({ i, delay, n }) =>
  Array(n).fill(`${day(i)},${day(i + delay)}`),
);
const list = (...more) => csv('onset,report', [...LIST, ...more]);
const read = (path, options) => readSeries(path, { reportedOn: 'report', ...options });

t.test('every layout gives the same triangle', async (t) => {
  const byDelay = { reportedOn: 'delay' };
  const layouts = {
    'a line list': [list()],
    'a list with delays': [
      csv(
        'onset,delay',
        cellsOf(ADDED).flatMap(({ i, delay, n }) => Array(n).fill(`${day(i)},${delay}`)),
      ),
      byDelay,
    ],
    'new reports': [long('date,report,cases', ADDED)],
    'totals so far': [long('reference_date,report,confirm', TOTALS), { cumulative: true }],
    'day numbers': [long('day,report,cases', ADDED, (i) => 10 + i)],
    'a triangle': [wide('date,delay_0,delay_1,delay_2', ADDED), byDelay],
    'a triangle with zeros to come': [wide('date,d0,d1,d2', ADDED, 0), byDelay],
    'a triangle of totals': [wide('date,0,1,2', TOTALS, 'NA'), { ...byDelay, cumulative: true }],
    'a column for each report': [
      csv(
        ['date', ...[0, 1, 2, 3].map(day)].join(),
        ['5,8,10,10', ',4,10,11', ',,7,9', ',,,3'].map((row, i) => `${day(i)},${row}`),
      ),
      byDelay,
    ],
    'age groups with their total': [
      csv(
        'date,report,age,cases',
        cellsOf(ADDED).flatMap(({ i, delay, n }) =>
          [`young,1`, `old,${n - 1}`, `total,${n}`].map(
            (end) => `${day(i)},${day(i + delay)},${end}`,
          ),
        ),
      ),
    ],
    'one of two places': [
      csv(
        'country,date,report,cases',
        cellsOf(ADDED).flatMap(({ i, delay, n }) =>
          [n, 50].map((own, k) => `${['Peru', 'Chile'][k]},${day(i)},${day(i + delay)},${own}`),
        ),
      ),
      { series: 'Peru' },
    ],
  };
  for (const [name, [path, options]] of Object.entries(layouts)) {
    const { counts, reports, warnings } = await read(path, options);
    t.same([counts, reports.totals, warnings], [[10, 11, 9, 3], TOTALS, []], name);
  }
});

t.test('weekly counts have delays in weeks', async (t) => {
  const path = long('week_ending,report,cases', ADDED, (i) => day(5 + 7 * i));
  const { period, reports } = await read(path);
  t.same([period, reports.totals], [7, TOTALS]);
});

t.test('--until hides the later reports', async (t) => {
  const { counts, reports } = await read(list(), { until: day(2) });
  t.same([counts, reports.asOf], [[10, 10, 7], day(2)]);
});

t.test('a list runs to its last report, though no case of that day is known', async (t) => {
  t.same((await read(list(`${day(3)},${day(5)}`))).counts, [10, 11, 9, 4, 0, 0]);
});

t.test('an archive that opens late does not take its first edition for a delay', async (t) => {
  const rows = [0, 1, 2, 3, 4].map((i) => `${day(i)},${day(4)},9`);
  const { reports } = await read(csv('date,report,cases', [...rows, `${day(4)},${day(5)},2`]));
  t.equal(reports.longestDelay, 1);
});

t.test('faults are named', async (t) => {
  const warningsOf = async (path) => (await read(path)).warnings.join();
  t.match(await warningsOf(list(`${day(2)},`)), /No date of report in 1 row/);
  t.match(await warningsOf(list(`${day(2)},${day(1)}`)), /precedes the case in 1 row/);
  const totals = long('date,report,cases', TOTALS);
  t.match(await warningsOf(totals), /--no-cumulative if not/, 'so few reports may be either');
  t.match(await warningsOf(long('date,report,cases', ADDED.with(0, [5, '', 2]))), /1 past report/);
  const busy = Array(20).fill(`${day(3)},${day(3)}`);
  t.match(await warningsOf(list(...busy, `${day(3)},${day(4)}`)), /later cases were left out/);
  const withdrawn = long('date,report,cases', ADDED.with(1, [4, 6, -3]));
  t.match(await warningsOf(withdrawn), /withdrew 3 cases/);
  t.same((await read(withdrawn)).reports.totals[1], [4, 7, 7]);
  await t.rejects(read(list(`${day(2)},2031-03-03`)), /without a known case.*--until/);
  await t.rejects(
    read(list(), { reportedOn: 'onset', time: 'report' }),
    /does not hold times after/,
  );
  await t.rejects(read(list(), { time: 'report' }), /both name/);
  await t.rejects(read(list(), { reportedOn: 'sent' }), /no column "sent" for --reported-on/);
});

t.test('dates of report that are not used get a warning that names the flag', async (t) => {
  t.match((await readSeries(list(), { time: 'onset' })).warnings, [/--reported-on report /]);
  await t.rejects(readSeries(wide('date,delay_0,delay_1,delay_2', ADDED)), /--reported-on delay/);
  const quiet = {
    'the time is that of the report': [list(), 'report'],
    'no report is late': [
      csv(
        'onset,report',
        [0, 1, 1, 2].map((i) => `${day(i)},${day(i)}`),
      ),
    ],
    'the other date is no report': [csv('onset,date_of_death', LIST)],
  };
  for (const [name, [path, time = 'onset']] of Object.entries(quiet)) {
    t.same((await readSeries(path, { time })).warnings, [], name);
  }
});
