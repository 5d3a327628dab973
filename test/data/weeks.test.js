// Numbered weeks, and which end of its period a date is.
import t from 'tap';
import { labelAt } from '../../dist/data/series/series.js';
import { readEvents, readSeries } from '../../dist/index.js';
import { sum } from '../../dist/math/vectors.js';
import { checkSuitsHub } from '../../dist/temporal/forecast/hub-format.js';
import { day, fixture, instantOf, refuses, table } from './files.js';

const level = (i) => 40 + ((i * 7) % 11);
const outline = (series) => [sum(series.counts), series.counts.length, labelAt(series, 0)];
const published = (name, options) => readSeries(fixture(`agencies/${name}.csv`), options);

const FILES = {
  'mmwr-week-53': [19_638, 30, '2014-10-05'],
  'mmwr-no-week-53': [19_546, 30, '2015-10-04'],
  'epiweek-202553': [195, 49, '2025-05-11'],
  'mmwr-week-2026': [2210, 20, '2026-01-04'],
  'year-and-weekofyear': [6190, 312, '2010-01-04'],
  'weekly-one-date-four-days-off': [4352, 60, '2017-10-01'],
};
for (const [name, wanted] of Object.entries(FILES)) {
  t.test(`${name} has its cases in the right weeks`, async (t) => {
    const series = await published(name, { cumulative: false });
    t.strictSame([...outline(series), series.period, series.estimated], [...wanted, 7, []]);
  });
}

/** Takes pairs of a year and a week. */
function weekly(header, weeks, spell = (year, week) => `${year},${week}`) {
  return table(`${header},cases`, weeks.length, (i) => `${spell(...weeks[i])},${level(i)}`);
}
const run = (year, first, last) =>
  Array.from({ length: last - first + 1 }, (_, k) => [year, first + k]);
const padded = (week) => String(week).padStart(2, '0');

t.test('every spelling of a week gives the same days', async (t) => {
  const SPELLINGS = [
    ['period', (year, week) => `${year}-KW${padded(week)}`],
    ['period', (year, week) => `KW ${week}/${year}`],
    ['periode', (year, week) => `${year}-S${padded(week)}`],
    ['time', (year, week) => `${year} week ${week}`],
    ['year_week', (year, week) => `${year}-${padded(week)}`],
    ['week', (year, week) => `${week}/${year}`],
    ['yearweek', (year, week) => year + padded(week)],
    ['Meldejahr,Meldewoche'],
    ['ISO_YEAR,ISO_WEEK'],
    ['year,report_week'],
    ['Jahr,KW', (year, week) => `${year},KW${padded(week)}`],
    ['year,week_of_year'],
    ['wk,yr', (year, week) => `${week},${year}`],
  ];
  for (const [header, spell] of SPELLINGS) {
    const series = await readSeries(weekly(header, run(2018, 9, 16), spell));
    t.strictSame(outline(series).slice(1), [8, '2018-02-26'], header);
  }
});

t.test('the name, week 53 and the flag tell the calendar, and a note names it', async (t) => {
  const start = async (path, options) => labelAt(await readSeries(path, options), 0);
  const code = (year, week) => year + padded(week);
  const spring = run(2026, 1, 8);
  t.equal(await start(weekly('SE', spring, code)), '2026-01-04');
  t.equal(await start(weekly('ano,semana_epidemiologica', spring)), '2026-01-04');
  t.equal(await start(weekly('Current MMWR Year,MMWR WEEK', spring)), '2026-01-04');
  t.equal(await start(weekly('Year,EW', spring)), '2026-01-04');
  t.equal(
    await start(weekly('periodo', spring, (year, week) => `SE ${week}/${year}`)),
    '2026-01-04',
  );
  const plain = weekly('year,week', spring);
  t.equal(await start(plain), '2025-12-29');
  t.match((await readSeries(plain)).notes.join(), /ISO weeks.*--time-format mmwr-week/);
  t.equal(await start(plain, { timeFormat: 'mmwr-week' }), '2026-01-04');
  t.equal(
    await start(weekly('code', spring, code), { time: 'code', timeFormat: 'mmwr-week' }),
    '2026-01-04',
  );
  const iso = [...run(2015, 50, 53), ...run(2016, 1, 4)];
  t.equal(await start(weekly('epiweek', iso, code)), '2015-12-07', 'week 53 outranks a hint');
});

t.test("a week in a flag is one of the file's calendar", async (t) => {
  const { counts } = await published('mmwr-week-2026', {
    cumulative: false,
    from: '2026-W03',
    until: '2026-W04',
  });
  t.strictSame(counts, [103, 104]);
});

t.test("a year's total among its weeks is left out, and a season is no year", async (t) => {
  const weeks = [...run(2018, 50, 52), [2018, 'Total'], ...run(2019, 1, 3)];
  t.strictSame(
    (await readSeries(weekly('year,week', weeks))).counts,
    [0, 1, 2, 4, 5, 6].map(level),
  );
  const seasons = [...run('2018-19', 50, 52), ...run('2019-20', 1, 3)];
  await refuses(t, readSeries(weekly('season,week', seasons)), /only a part of the date/);
});

t.test('no week is invented', async (t) => {
  const years = [...run(2019, 1, 52), ...run(2020, 1, 52), ...run(2021, 1, 3)];
  const series = await readSeries(weekly('year,week', years));
  t.strictSame([series.counts.length, labelAt(series, 7 * 106)], [107, '2021-01-18']);
  t.match(series.notes.join(), /52 in every year/);
  const told = await readSeries(weekly('year,week', years), { timeFormat: 'iso-week' });
  t.strictSame(told.estimated, [104], 'unless the user says that one is missing');
  const code = (year, week) => year + padded(week);
  const unnamed = (codes) => readSeries(weekly('time', codes, code));
  const turn = await unnamed([...run(2022, 48, 52), ...run(2023, 1, 4)]);
  t.strictSame(outline(turn).slice(1), [9, '2022-11-28'], 'nor days between codes of weeks');
  const months = await unnamed([...run(2022, 8, 12), ...run(2023, 1, 4)]);
  t.strictSame(outline(months).slice(1), [9, '2022-08-01'], 'or of months');
  await refuses(t, readSeries(weekly('week', run(2018, 48, 53), code)), /2018 has no ISO week 53/);
  await refuses(t, readSeries(weekly('mmwr_week', run(2015, 48, 53), code)), /no MMWR week 53/);
});

t.test('Saturdays end their weeks, in a series and in a table of events', async (t) => {
  const series = await published('saturday-week-ending', { count: 'value' });
  t.equal(labelAt(series, 7 * series.counts.length + 6), '2024-05-04', 'the first target');
  t.match(series.notes.join(), /last of its 7 days.*--date-marks start/);
  t.doesNotThrow(() => checkSuitsHub(series));
  const path = table('date,x,y,cases', 6, (i) => `${day(5 + 7 * i)},${i},${i % 2},${level(i)}`);
  const first = async (options) => instantOf(await readEvents(path, { seed: 1, ...options }), 0);
  t.equal(await first(), '2021-02-28T00:00:00');
  t.equal(await first({ dateMarks: 'start' }), '2021-03-06T00:00:00');
});

t.test("the hubs' format asks which end of its week a Sunday is", async (t) => {
  const sundays = (name, options) =>
    readSeries(
      table(`${name},cases`, 6, (i) => `${day(6 + 7 * i)},${level(i)}`),
      options,
    );
  const unsaid = await sundays('date');
  t.throws(() => checkSuitsHub(unsaid), /--date-marks start or --date-marks end/);
  for (const [series, start] of [
    [await sundays('date', { dateMarks: 'start' }), '2021-03-07'],
    [await sundays('date', { dateMarks: 'end' }), '2021-03-01'],
    [await sundays('weekendingdate'), '2021-03-01'],
    [await sundays('W/E'), '2021-03-01'],
    [await sundays('week_start_date'), '2021-03-07'],
  ]) {
    t.doesNotThrow(() => checkSuitsHub(series));
    t.equal(labelAt(series, 0), start);
  }
});

t.test('one date that is off takes the week that has no report', async (t) => {
  const read = (at, off, places = ['A']) =>
    readSeries(
      table('date,state,cases', 12, (i) =>
        places.map(
          (place) => `${day(7 * i + (i === at && place === 'A' ? off : 0))},${place},${level(i)}`,
        ),
      ),
      { series: 'all' },
    );
  const { counts } = await read(0, 0);
  for (const [at, off] of [
    [5, 4],
    [5, -6],
    [5, 30],
    [5, -365],
    [11, 4],
    [11, -4],
    [0, -4],
  ]) {
    t.strictSame((await read(at, off)).counts, counts, `week ${at}, ${off} days off`);
  }
  const both = await read(5, -4, ['A', 'B']);
  t.strictSame(
    both.counts,
    counts.map((count) => 2 * count),
    'in one of two places',
  );
});
