// Scores `forecastSeries`, at its defaults, against the real-time forecasts of the European
// COVID-19 Forecast Hub. FOLDER holds forecasts.csv (model, forecast_date, location, horizon,
// observed, q0.025 to q0.975) and reported.csv.gz (forecast_date, location, date, cases).
//   node bench/forecast-hub.js FOLDER [weekly] [daily] [joint]
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import Papa from 'papaparse';
import { formatTable } from '../dist/cli/output.js';
import { forecastEachSeries } from '../dist/index.js';
import { sum } from '../dist/math/vectors.js';
import { forecastSeries } from '../dist/temporal/forecast/forecast.js';
import { QUANTILES, quantilesAt } from '../dist/temporal/forecast/paths.js';
import { scoreOf } from '../dist/temporal/forecast/score.js';

const HORIZONS = [1, 2, 3, 4];
const SATURDAY = 6;
const BASELINE = 'EuroCOVIDhub-baseline';
const RIVALS = ['EuroCOVIDhub-ensemble', 'epiforecasts-EpiNow2'];
/** Every other country in alphabetical order. The model's constants were chosen on these. */
const TUNING = ['AT', 'DE', 'GB', 'NL'];
const GROUPS = {
  'All countries': () => true,
  'The countries used for tuning': ({ location }) => TUNING.includes(location),
  'The other countries': ({ location }) => !TUNING.includes(location),
};

const [folder, ...chosen] = process.argv.slice(2);
const inputs = chosen.length > 0 ? chosen : ['weekly', 'daily'];
if (!folder || !inputs.every((input) => ['weekly', 'daily', 'joint'].includes(input))) {
  throw new Error('Name the folder of the hub data, and then any of weekly, daily and joint.');
}

const parse = (bytes) =>
  Papa.parse(String(bytes), { header: true, dynamicTyping: true, skipEmptyLines: true }).data;
const originOf = (row) => `${row.forecast_date} ${row.location}`;
const targetOf = (row) => `${originOf(row)} ${row.horizon}`;

/** For each forecast date and place, the daily cases of whole weeks, with negatives as zero. */
function readOrigins() {
  const origins = new Map();
  for (const row of parse(gunzipSync(readFileSync(join(folder, 'reported.csv.gz'))))) {
    if (!origins.has(originOf(row))) origins.set(originOf(row), []);
    origins.get(originOf(row)).push(row);
  }
  return [...origins].map(([origin, rows]) => {
    const end = 1 + rows.findLastIndex(({ date }) => new Date(date).getUTCDay() === SATURDAY);
    return { origin, daily: rows.slice(end % 7, end).map(({ cases }) => Math.max(0, cases)) };
  });
}

async function ourPredictions(origins, input) {
  const predictions = new Map();
  for (const { origin, daily } of origins) {
    const week = (_, index) => sum(daily.slice(7 * index, 7 * index + 7));
    const weeks = Array.from({ length: daily.length / 7 }, week);
    const series = input === 'daily' ? { counts: daily } : { counts: weeks, period: 7 };
    const options = { days: 7 * HORIZONS.length, weekly: true, seed: 1, threads: 1 };
    const [{ cases }] = (await forecastSeries(series, options)).scenarios;
    for (const horizon of HORIZONS) {
      predictions.set(`${origin} ${horizon}`, quantilesAt(cases, horizon - 1));
    }
  }
  return predictions;
}

/** From the daily counts of all of a date's countries together. */
async function jointPredictions(origins) {
  const predictions = new Map();
  for (const places of Map.groupBy(origins, ({ origin }) => origin.split(' ')[0]).values()) {
    const days = Math.min(...places.map(({ daily }) => daily.length));
    const { series } = await forecastEachSeries(
      places.map(({ daily }) => ({ counts: daily.slice(-days) })),
      { days: 7 * HORIZONS.length, weekly: true, seed: 1, runs: 1000 },
    );
    places.forEach(({ origin }, i) => {
      for (const horizon of HORIZONS) {
        predictions.set(`${origin} ${horizon}`, quantilesAt(series[i].cases, horizon - 1));
      }
    });
  }
  return predictions;
}

function quantilesOfRow(row) {
  return Object.fromEntries(Object.entries(QUANTILES).map(([name, p]) => [name, row[`q${p}`]]));
}

/** Each model is compared with the baseline on the targets that it forecast. */
function describeScore(predictions, baselineRows) {
  const rows = baselineRows.filter((row) => predictions.has(targetOf(row)));
  const outcomes = rows.map(({ observed }) => observed);
  const own = rows.map((row) => predictions.get(targetOf(row)));
  const { wis, coverage } = scoreOf(own, outcomes);
  const baseline = scoreOf(rows.map(quantilesOfRow), outcomes);
  return `${(wis / baseline.wis).toFixed(3)} (${(100 * coverage[90]).toFixed(1)}%)`;
}

const hubRows = parse(readFileSync(join(folder, 'forecasts.csv'))).filter(
  ({ observed }) => observed >= 0,
);
const rowsOf = (name) => hubRows.filter(({ model }) => model === name);
const origins = readOrigins();
const models = new Map();
for (const input of inputs) {
  const predict = input === 'joint' ? jointPredictions : ourPredictions;
  models.set(`${input} counts`, await predict(origins, input));
}
for (const name of RIVALS) {
  models.set(name, new Map(rowsOf(name).map((row) => [targetOf(row), quantilesOfRow(row)])));
}

console.log("WIS over the baseline's (outcomes in the 90% interval), by weeks ahead");
for (const [title, isInGroup] of Object.entries(GROUPS)) {
  const baselineAt = (ahead) =>
    rowsOf(BASELINE).filter((row) => row.horizon === ahead && isInGroup(row));
  const lines = [...models].map(([name, predictions]) => [
    name,
    ...HORIZONS.map((ahead) => describeScore(predictions, baselineAt(ahead))),
  ]);
  console.log(`\n${formatTable([[title, ...HORIZONS.map(String)], ...lines])}`);
}
