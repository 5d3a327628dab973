// Tables of counts as health agencies publish them: wide, sparse, nested, suppressed or uneven.
import t from 'tap';
import { readEventFile } from '../../dist/data/events/event-file.js';
import { labelAt } from '../../dist/data/series/series.js';
import { readEvents, readSeries } from '../../dist/index.js';
import { Random } from '../../dist/math/random.js';
import { drawPoisson } from '../../dist/math/variates.js';
import { sum } from '../../dist/math/vectors.js';
import { day, file, fixture, refuses, table } from './files.js';
import { STRIPS } from './maps.js';

const published = (name, options) => readSeries(fixture(`agencies/${name}.csv`), options);
const cases = async (path, options) => sum((await readSeries(path, options)).counts);
const events = async (path, options) =>
  (await readEvents(path, { regions: STRIPS, seed: 1, ...options })).events.t.length;
const [a, b, c] = [
  (i) => 10 + ((i * i) % 7),
  (i) => 20 + ((i * 3) % 11),
  (i) => 6 + ((i * 5) % 13),
];
const WEEKS = [...Array(20).keys()];
const [A, B, C] = [a, b, c].map((course) => sum(WEEKS.map(course)));
const weekly = (header, rowsAt) =>
  table(`week,${header}`, WEEKS.length, (i) =>
    [rowsAt(i)].flat().map((row) => row && `${day(7 * i)},${row}`),
  );

const FILES = [
  ['year-row-among-weeks', { time: 'start_date' }, 7812, 156],
  ['year-row-among-weeks', {}, 7812, 156],
  ['weeks-across-kw', { series: 'Alpha' }, 47, 30],
  ['column-for-each-district', { series: 'all' }, 755, 30],
  ['rows-only-on-days-with-cases', {}, 517, 120],
  ['nested-subtotals', {}, 814, 20],
  [
    'detections-and-tests',
    { count: 'value', series: 'Northland/detections', seriesColumn: 'country,indicator' },
    1031,
    20,
  ],
];
for (const [name, options, ...wanted] of FILES) {
  t.test(`${name} has ${wanted[0]} cases`, async (t) => {
    const { counts } = await published(name, options);
    t.strictSame([sum(counts), counts.length], wanted);
  });
}

t.test("the date of a model's version is not the time", async (t) => {
  const path = table(
    'data_iniSE,casos,versao_modelo',
    20,
    (i) => `${day(7 * i)},${a(i)},2024-01-02`,
  );
  t.equal(await cases(path), A);
});

t.test('a column for each region', async (t) => {
  const path = weekly('A,B,C,Total', (i) => [a(i), b(i), c(i), a(i) + b(i) + c(i)].join());
  t.equal(await cases(path, { series: 'all' }), A + B + C);
  t.equal(await cases(path, { series: 'B' }), B);
  t.equal(await cases(path, { series: 'A+C' }), A + C);
  t.equal(await events(path), A + B + C);
  const list = table('date,age,weight,rooms', 20, (i) => `${day(i >> 1)},${a(i)},${b(i)},${c(i)}`);
  t.equal(await cases(list, { series: 'all' }), 20, 'the columns of a line list are no places');
  const german = table('Jahr,Monat,Datum,AR,MO', 20, (i) => `2021,3,${day(i)},${a(i)},${b(i)}`);
  t.equal(await cases(german, { series: 'all' }), A + B, 'parts of the date are no places');
  await refuses(
    t,
    cases(
      weekly('A,B,deaths', (i) => [a(i), b(i), c(i)].join()),
      { series: 'all' },
    ),
    /--count/,
  );
  const counties = table('year,week,X6037,X6059', 20, (i) => `2021,${i + 1},${a(i)},${b(i)}`);
  t.equal(await events(counties, { regions: 'us-counties' }), A + B);
  const codes = table('year,week,06037,06059', 20, (i) => `2021,${i + 1},${a(i)},${b(i)}`);
  t.equal(await cases(codes, { series: 'all' }), A + B);
  await refuses(t, events(weekly('A,B,Z', (i) => [a(i), b(i), 1].join())), /lacks 1 region.*"Z"/);
  await refuses(
    t,
    readSeries(
      weekly('positive,tests', (i) => [a(i), b(i)].join()),
      { series: 'all' },
    ),
    /--count/,
  );
});

t.test('a column for each week', async (t) => {
  const HEADINGS = [
    (i) => day(7 * i),
    (i) => `2021-W${i + 1}`,
    (i) => `2021-${String(i + 1).padStart(2, '0')}`,
    (i) => `2021_${i + 1}`,
    (i) => 202101 + i,
    (i) => `Semana ${i + 1}`,
  ];
  for (const heading of HEADINGS) {
    const rows = [
      ['district', heading],
      ['A', a],
      ['B', b],
    ].map(([name, at]) => [name, ...WEEKS.map(at)]);
    const path = file(rows.join('\n'));
    const series = await readSeries(path, { series: 'B' });
    t.strictSame([series.counts, series.period], [WEEKS.map(b), 7], String(heading(0)));
    t.equal(await events(path), A + B);
  }
  const faulty = file(`name,${day(0)},${day(1)}\nA,1,2\nB,3,x4\nC,4,5\n`);
  await refuses(t, readSeries(faulty), /line 3, column "2021-03-02": "x4"/);
});

t.test('a grid of years by weeks or months is one series', async (t) => {
  const upTo = (length) => [...Array(length).keys()];
  const outline = async (...rows) => {
    const series = await readSeries(file(rows.join('\n')));
    return [labelAt(series, 0), series.counts];
  };
  // 2019 has no week 53.
  const [first, second] = [[...upTo(52).map(a), ''], upTo(53).map(b)];
  const wanted = ['2018-12-31', [...first.slice(0, 52), ...second]];
  const weeks = upTo(53).map((i) => `KW${i + 1}`);
  t.strictSame(await outline(['Jahr', weeks], [2019, first], [2020, second]), wanted);
  t.strictSame(
    await outline('week,2019,2020', ...upTo(53).map((i) => [i + 1, first[i], second[i]])),
    wanted,
  );
  const year = upTo(12).map(a);
  t.strictSame(
    await outline(
      'year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,Total',
      [2018, year, sum(year)],
      [2019, year, sum(year)],
    ),
    ['2018-01-01', [...year, ...year]],
  );
  const points = table('t,x,y,w1,w2', 20, (i) => [i + 0.5, a(i), b(i), 3, 4].join());
  t.equal((await readEvents(points)).events.t.length, 20, 'beside a time, w1 is no week');
});

t.test('running totals may start again each year', async (t) => {
  const toDate = (course, i) => sum(WEEKS.slice(i < 10 ? 0 : 10, i + 1).map(course));
  const week = (i) => (i < 10 ? `2022,${43 + i}` : `2023,${i - 9}`);
  const totals = (ofB) =>
    table('year,week,district,cumulative_cases', 20, (i) => [
      `${week(i)},A,${toDate(a, i)}`,
      `${week(i)},B,${ofB(i)}`,
    ]);
  const path = totals((i) => toDate(b, i));
  t.strictSame((await readSeries(path, { series: 'A' })).counts, WEEKS.map(a));
  t.equal(await events(path), A + B);
  const alone = totals((i) => sum(WEEKS.slice(0, i + 1).map(b)));
  t.equal(await events(alone), toDate(a, 19) + B, 'a fall in only some places is a correction');
});

t.test('subtotals at any level are left out', async (t) => {
  const uneven = weekly('virus,subtype,cases', (i) => [
    `Flu A,total,${a(i) + b(i)}`,
    `Flu A,H1,${a(i)}`,
    `Flu A,H3,${b(i)}`,
    `Flu B,Victoria,${c(i)}`,
  ]);
  t.equal(await cases(uneven), A + B + C, 'beside a branch without one');
  const ages = (young) =>
    weekly('age,cases', (i) => [`0-4,${a(i)}`, `5-14,${b(i)}`, `0-14,${young(i)}`, `15+,${c(i)}`]);
  t.equal(await cases(ages((i) => a(i) + b(i))), A + B + C, 'in one column');
  await refuses(t, readSeries(ages((i) => a(i) + b(i) + (i % 3))), /overlapping bands/);
  for (const bands of [
    ['A00-A04', 'A00-A14'],
    ['18-64 yr', '>= 18'],
  ]) {
    const path = weekly('age,cases', (i) => [`${bands[0]},${a(i)}`, `${bands[1]},${b(i)}`]);
    await refuses(t, readSeries(path), /overlapping bands/);
  }
  const crossed = weekly('district,sex,age,cases', (i) =>
    Object.entries({ M: [a(i), b(i)], F: [c(i), 3], Total: [a(i) + c(i), b(i) + 3] }).flatMap(
      ([sex, [young, old]]) => [
        `A,${sex},young,${young}`,
        `A,${sex},old,${old}`,
        `A,${sex},All ages,${young + old}`,
      ],
    ),
  );
  t.equal(await cases(crossed), A + B + C + 60, 'in a cross-table');
  t.equal(await events(crossed), A + B + C + 60);
  const national = weekly('district,cases', (i) => [
    `A,${a(i)}`,
    `B,${b(i)}`,
    `Total,${a(i) + b(i)}`,
  ]);
  t.equal(await events(national), A + B, 'among the regions of a map');
});

t.test('a sum names its parts, and warns of those that may overlap', async (t) => {
  const { notes, warnings } = await readSeries(
    weekly('reporter,cases', (i) => [`Austria,${a(i)}`, `Belgium,${c(i)}`, `EU/EEA,${9 * b(i)}`]),
  );
  t.match(notes.join(), /every level of "reporter": "Austria", "Belgium", "EU.EEA"/);
  t.match(warnings.join(), /sum includes "EU.EEA"/);
  const levels = weekly('areaType,areaName,cases', (i) => [
    `region,London,${b(i)}`,
    `ltla,Camden,${c(i)}`,
  ]);
  t.match(
    (await readSeries(levels, { series: 'all' })).warnings.join(),
    /sum includes "region", "ltla"/,
  );
});

t.test('different measures get a question, and one can be chosen beside rates', async (t) => {
  await refuses(
    t,
    published('detections-and-tests', { count: 'value', series: 'Northland' }),
    /"detections" and of "tests"/,
  );
  const measures = (name, one, other) =>
    weekly(`${name},count`, (i) => [`${one},${a(i)}`, `${other},${b(i) / 4}`]);
  await refuses(t, readSeries(measures('metric', 'ILI', 'ARI')), /cannot be added up/);
  await refuses(t, readSeries(measures('kind', 'Weekly', 'Rate per 100k')), /cannot be added up/);
  const kinds = (one, other) => weekly('type,count', (i) => [`${one},${a(i)}`, `${other},${b(i)}`]);
  for (const pair of [
    ['casos', 'óbitos'],
    ['positive', 'negative'],
    ['hospitalizations', 'deaths'],
    ['Anzahl', 'Inzidenz'],
  ]) {
    await refuses(t, readSeries(kinds(...pair)), /cannot be added up/, pair.join());
  }
  t.equal(await cases(kinds('confirmed', 'probable')), A + B);
  t.equal(await cases(kinds('cases', 'imported cases')), A + B);
  t.equal(await cases(measures('metric', 'ILI', 'positivity'), { series: 'ILI' }), A);
  await refuses(
    t,
    readSeries(measures('metric', 'ILI', 'positivity'), { series: 'positivity' }),
    /line 5.*not a whole number/,
  );
});

t.test('absent rows are zeros where the file writes none', async (t) => {
  for (let seed = 1; seed <= 10; seed++) {
    const random = Random.stream(seed);
    const daily = (rate) => Array.from({ length: 150 }, () => drawPoisson(random, rate));
    const [few, many] = [daily(0.3), daily(2.5)];
    [many[0], many[149]] = [1, 1];
    const path = table('date,state,cases', 150, (i) => [
      few[i] && `${day(i)},A,${few[i]}`,
      many[i] && `${day(i)},B,${many[i]}`,
    ]);
    for (const [series, counts] of [
      ['A', few],
      ['B', many],
    ]) {
      const read = await readSeries(path, { series });
      t.strictSame([read.counts, read.estimated], [counts, []]);
    }
  }
  const peak = [1, 2, 4, 9, 20, 45, 90, 0, 110, 80, 40, 22, 10, 4, 1];
  const lost = await readSeries(table('date,cases', 15, (i) => peak[i] && `${day(i)},${peak[i]}`));
  t.equal(lost.counts[7], 100, 'but not at the peak of an epidemic');
});

t.test('suppressed cells are ranges', async (t) => {
  const { counts, censored, notes } = await published('suppressed-cells');
  t.strictSame(
    [counts.length, censored.length, censored[0]],
    [40, 11, { index: 25, least: 1, most: 4 }],
  );
  t.match(notes.at(-1), /Read 329 cases in 40 periods.*11 suppressed counts of 1 to 4/);
  const MARKS = {
    '< 10': [0, 9],
    '≤3': [0, 3],
    '1-4': [1, 4],
    Suppressed: [0, 9],
    '*': [0, 9],
    '-999999': [0, 9],
    '-99': [0, 9],
  };
  for (const [mark, [least, most]] of Object.entries(MARKS)) {
    const series = await readSeries(weekly('cases', (i) => (i % 7 === 3 ? mark : a(i))));
    t.strictSame(
      series.censored,
      [3, 10, 17].map((index) => ({ index, least, most })),
      mark,
    );
  }
  const mostly = await readSeries(weekly('cases', (i) => (i < 15 ? '1-4' : a(i))));
  t.equal(mostly.censored.length, 15, 'a column that has few numbers is still the count');
  const two = weekly('state,cases', (i) => [
    `A,${i === 2 ? '<5' : a(i)}`,
    `B,${i === 0 ? 0 : b(i)}`,
  ]);
  const summed = await readSeries(two, { series: 'all' });
  t.strictSame(summed.censored, [{ index: 2, least: b(2) + 1, most: b(2) + 4 }]);
  const totals = weekly('cumulative_cases', (i) => [0, '<5', '<5'][i] ?? 6 * i);
  t.equal(await cases(totals), 114, 'a later total holds those that were suppressed');
});

t.test('by region, a zero, a suppressed count and a missing one stay apart', async (t) => {
  const path = weekly('district,cases', (i) => `A,${[7, 0, '<5', 'NA', ''][i] ?? a(i)}`);
  const remarks = { notes: [], warnings: [] };
  const { records, counts } = await readEventFile(path, { regions: STRIPS }, remarks);
  t.strictSame([...records.count.slice(0, 3), ...counts.missing.row], [7, 0, 2, 4, 5]);
  t.strictSame(counts.ranges.get(3), { least: 1, most: 4 });
  t.match(remarks.warnings.join(), /1 suppressed count of 1 to 4/);
});

t.test('rows of unequal length', async (t) => {
  const spans = (...rows) =>
    file(
      [
        'district,calendar_start_date,calendar_end_date,cases',
        ...rows.flat().map((row) => `A,${row}`),
      ].join('\n'),
    );
  const span = (from, days, count) => `${day(from)},${day(from + days - 1)},${count}`;
  const weeks = (some) => some.map((i) => span(7 * i, 7, a(i)));
  const withTotal = spans(weeks(WEEKS), span(0, 140, A));
  t.strictSame((await readSeries(withTotal)).counts, WEEKS.map(a), 'a long row may be a subtotal');
  const threeDates = table('Start Date,End Date,Group,Week Ending Date,cases', 20, (i) => [
    `${day(7 * i)},${day(7 * i + 6)},By Week,${day(7 * i + 6)},${a(i)}`,
    i === 19 && `${day(0)},${day(139)},By Total,,${A}`,
  ]);
  t.equal(await cases(threeDates, { time: 'Start Date' }), A, 'also beside a third date');
  const partly = spans(
    weeks(WEEKS.filter((i) => i !== 5 && i !== 6)),
    span(28, 28, a(4) + a(7) + 30),
  );
  const series = await readSeries(partly);
  t.strictSame(
    [series.counts.slice(4, 8), series.estimated],
    [
      [a(4), 15, 15, a(7)],
      [5, 6],
    ],
  );
  t.equal(await events(partly), sum(series.counts));
  const split = await readSeries(
    spans(weeks(WEEKS), span(140, 3, 4), span(143, 4, 5), span(147, 2, 1)),
  );
  t.strictSame([split.counts.slice(20), split.estimated], [[9, 1], [21]], 'short rows are joined');
  const month = (m) =>
    `2019-${m}-01,${new Date(Date.UTC(2019, m, 0)).toISOString().slice(0, 10)},${a(m)}`;
  const monthly = await readSeries(
    spans('2018-01-01,2018-12-31,120', [1, 2, 3, 4, 5, 6].map(month)),
  );
  t.strictSame(
    [labelAt(monthly, 0), monthly.counts.slice(10, 14)],
    ['2018-01-01', [10, 10, a(1), a(2)]],
  );
});
