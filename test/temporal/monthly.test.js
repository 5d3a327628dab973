// Counts by calendar month, whose clock gives every month the mean length.
import t from 'tap';
import { describeForecast } from '../../dist/cli/forecast-output.js';
import { forecastSeries, readSeries } from '../../dist/index.js';
import { describeSpan, describeTime, seriesAxis } from '../../dist/report/fit-parts.js';
import { forecastReport } from '../../dist/report/forecast-report.js';
import { hubLines } from '../../dist/temporal/forecast/hub-format.js';
import { refuses, table } from '../data/files.js';

const OPTIONS = { kernel: 'gamma:2.5,2', effects: [], runs: 40, seed: 1, threads: 1 };
const month = (i) => new Date(Date.UTC(2020, 6 + i)).toISOString().slice(0, 7);
/** From July 2020 to February 2021. */
const series = await readSeries(
  table('month,cases', 8, (i) => `${month(i)},${20 + ((i * i) % 7)}`),
);
const scenarios = [{ rho: 2, start: '2021-03-01' }];
const forecast = await forecastSeries(series, {
  ...OPTIONS,
  days: 61,
  quantiles: [0.5],
  scenarios,
});

t.test('the days ahead are rounded up to months of the calendar', (t) => {
  t.strictSame(forecast.date, ['2021-03-01', '2021-04-01']);
  t.end();
});

t.test('a scenario may start on the first day ahead', (t) => {
  t.equal(forecast.scenarios[1].start, '2021-03-01');
  t.end();
});

t.test('the text speaks of months', (t) => {
  t.match(describeForecast(forecast), /^1 month from/m);
  t.end();
});

t.test("a report's dates are those of the calendar", (t) => {
  t.equal(describeSpan(forecast.fit, series), 'from 1 July 2020 to 28 February 2021');
  t.equal(describeTime(series, forecast.time[0]), '1 March 2021');
  t.equal(seriesAxis(series).at(forecast.time[1]), Date.UTC(2021, 3));
  const { headline, findings } = forecastReport(forecast, series);
  t.match(headline, /by 30 April 2021$/);
  t.equal(findings[0].meaning, 'more cases in 2 months');
  t.end();
});

t.test("a hub's targets end with their months", (t) => {
  const [, first, second] = hubLines(forecast, series, { location: 'X' });
  t.match(first, '2021-02-28,month inc case,1,X,2021-03-31');
  t.match(second, '2021-02-28,month inc case,2,X,2021-04-30');
  t.end();
});

t.test('months are not summed into weeks', async (t) => {
  await refuses(t, forecastSeries(series, { ...OPTIONS, weekly: true }), /covers 1 month\./);
});
