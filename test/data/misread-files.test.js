// Small made-up files in the layouts of real publishers, each of which is easy to misread.
import t from 'tap';
import { labelAt } from '../../dist/data/series/series.js';
import { fitSeries, forecastSeries, readEvents, readSeries } from '../../dist/index.js';
import { sum } from '../../dist/math/vectors.js';
import { assertNear } from '../support/assert.js';
import { file, fixture, instantOf, refuses } from './files.js';

const events = (name) => readEvents(fixture(`misread/${name}`), { seed: 1 });
const series = (name, options) => readSeries(fixture(`misread/${name}`), options);

const SPANS = {
  'event-date-and-timestamp.csv': [14, '2021-01-04T00:00:00', '2021-11-25T00:00:00'],
  'clock-column.txt': [14, '2021-06-01T00:00:00', '2021-06-04T22:54:17'],
  'date-and-time.parquet': [10, '2020-03-01T06:00:00', '2020-03-10T15:00:00'],
  'year-mon-day.csv': [14, '2019-01-05T00:00:00', '2021-05-25T00:00:00'],
  'dates-1904.xlsx': [8, '2020-03-01T00:00:00', '2020-03-08T00:00:00'],
  'acq-date-time.csv': [14, '2021-06-01T00:00:00', '2021-06-04T22:54:00'],
  'date-and-time-1904.xlsx': [8, '2020-03-01T06:00:00', '2020-03-08T16:30:00'],
  'year-mo-da.tsv': [14, '2021-06-01T00:00:00', '2021-06-04T22:54:17'],
  'zmap.dat': [14, '2021-06-01T00:00:00', '2021-06-04T22:54:17'],
  'catalog.quakeml.xml': [3, '2021-06-01T10:00:00', '2021-06-03T10:00:00'],
  'zipped-table.zip': [14, '2021-06-01T00:00:00', '2021-06-04T22:54:17'],
  'standard-time.csv': [4, '2020-03-01T16:00:00', '2020-03-10T15:00:00'],
};
for (const [name, span] of Object.entries(SPANS)) {
  t.test(`${name} has its events at the right times`, async (t) => {
    const dataset = await events(name);
    t.strictSame([dataset.events.t.length, instantOf(dataset, 0), instantOf(dataset, -1)], span);
    t.equal(dataset.units.space, 'km');
  });
}

const CASES = [
  ['event-date-and-timestamp.csv', {}, 14, 1],
  ['date-sex-value.csv', { count: 'value' }, 555, 1],
  ['two-spellings.csv', { series: "Cote d'Ivoire" }, 390, 1],
  ['weekly-one-late.csv', {}, 387, 7],
  ['blank-means-zero.csv', {}, 318, 7],
  ['with-world-row.csv', { series: 'all' }, 2544, 1],
  ['location-and-country.csv', { series: 'United States' }, 16, 1],
  ['own-row.csv', { series: 'Northland', timeFormat: 'mdy' }, 60, 1],
  ['decimal-year-weeks.csv', {}, 147, 7],
];
for (const [name, options, cases, period] of CASES) {
  t.test(`${name} has ${cases} cases`, async (t) => {
    const read = await series(name, options);
    t.strictSame([sum(read.counts), read.period], [cases, period]);
  });
}

t.test('a series takes the date of the event over that of the upload', async (t) => {
  t.equal(labelAt(await series('event-date-and-timestamp.csv'), 0), '2021-01-04');
});

t.test('grouped rows with a column of values get a question', async (t) => {
  await refuses(t, series('date-sex-value.csv'), /"value" with --count/);
});

t.test('a name in two columns gets a question, and either answer works', async (t) => {
  const read = (options) => series('location-and-country.csv', options);
  await refuses(t, read({ series: 'Georgia' }), /"Country" and "Location".*--series-column/);
  const country = await read({ series: 'Georgia', seriesColumn: 'Country' });
  const state = await read({ series: 'United States/Georgia' });
  t.strictSame([labelAt(country, 0), labelAt(state, 0)], ['2022-03-08', '2022-03-07']);
});

t.test('degrees of GDA2020 are projected', async (t) => {
  assertNear(t, (await events('gda2020.geojson')).domain.area, 245, 1, 'square km');
});

t.test('a list by month is forecast by month', async (t) => {
  const monthly = await series('month-only.csv');
  t.strictSame(monthly.counts, Array(8).fill(20));
  const options = { kernel: 'exponential:5', effects: [], days: 60, runs: 40, threads: 1, seed: 1 };
  const { date, scenarios } = await forecastSeries(monthly, options);
  t.strictSame(date, ['2019-09-01', '2019-10-01']);
  assertNear(t, scenarios[0].cases.median[0], 20, 5, 'cases in the next month');
});

t.test('events known by their month are drawn within it', async (t) => {
  const dataset = await events('month-only.csv');
  const dates = [...dataset.events.t.keys()].map((i) => instantOf(dataset, i));
  const ofMonth = (month) => dates.filter((date) => date.startsWith(`2019-0${month}`)).length;
  t.strictSame([1, 2, 3, 4, 5, 6, 7, 8].map(ofMonth), Array(8).fill(20));
  t.ok(dates.filter((date) => date.includes('-01T')).length < 15, 'no spike on the first');
});

t.test('the window of a fit', async (t) => {
  const afternoon = await series('afternoon-events-quiet.csv');
  const times = [...afternoon.times];
  const fit = (input) => fitSeries(input, { kernel: 'exponential', seed: 1 });
  const alphaOf = async (input) => (await fit(input)).parameters.alpha.estimate;
  const numeric = await alphaOf(await readSeries(file(`t\n${times.join('\n')}\n`)));

  t.test('opens at the first event, for dates as for numbers', async (t) => {
    assertNear(t, numeric, 0.46, 0.03, 'alpha from numbers');
    assertNear(t, await alphaOf(afternoon), numeric, 1e-6, 'alpha from dates');
  });
  t.test('opens at the first of plain times that lie far from 0', async (t) => {
    const { parameters, curve } = await fit({ times: times.map((time) => time + 1000) });
    assertNear(t, parameters.alpha.estimate, numeric, 1e-4, 'alpha');
    assertNear(t, curve.time[0], times[0] + 1000, 1e-9, 'the start of the curve');
    assertNear(t, sum(curve.fitted), 95, 0.01, 'the fitted cases');
  });
  t.test('opens where the user says', async (t) => {
    const fromMidnight = await alphaOf({ times, start: 0 });
    assertNear(t, fromMidnight, 1.05, 0.01, 'alpha after 13 quiet hours');
    const read = await series('afternoon-events-quiet.csv', { from: '2022-05-03' });
    t.equal(await alphaOf(read), fromMidnight);
  });
  t.test('opens at 0 if the first wait is like the others', async (t) => {
    const early = times.map((time) => time - times[0] + 0.005);
    t.equal(await alphaOf({ times: early }), await alphaOf({ times: early, start: 0 }));
  });
});
