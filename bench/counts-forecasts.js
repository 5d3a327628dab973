// Two checks of --counts direct on outbreaks from the exact simulator, in 100 square districts of
// side 5: recovery from calendar months, and how often the 90% intervals of a forecast of four weeks
// hold. `node bench/counts-forecasts.js [OUTBREAKS]`. Draws come from the curvature at the mode.
import { fitAllPeriods, sharedVariance } from '../dist/counts/findings/cells.js';
import { forecastCounts } from '../dist/counts/forecast/forecast.js';
import { CountLikelihood } from '../dist/counts/model/likelihood.js';
import { CountModel } from '../dist/counts/model/model.js';
import { describeCountRun, findCountModes } from '../dist/counts/run.js';
import { tally, withPeriods } from '../dist/data/region-counts/count-table.js';
import { logStandardError } from '../dist/findings/mle.js';
import { multiplyLower } from '../dist/inference/matrices.js';
import { Random } from '../dist/math/random.js';
import { mean } from '../dist/math/statistics.js';
import { addScaled, sum } from '../dist/math/vectors.js';
import { locate } from '../dist/model/coordinates.js';
import { griddedOutbreak } from '../dist/validation/gridded.js';

const SEEDS = Array.from({ length: Number(process.argv[2] ?? 20) }, (_, k) => 101 + k);
const RATE = 3;
const AHEAD = 4;
const ENGINE = { threads: 1 };

function outbreak(periods, period, parameters, seed) {
  const background = RATE * periods * period;
  return griddedOutbreak(
    { across: 10, side: 5, periods, period },
    { seed, background, parameters },
  );
}

/** The map is the same throughout, so its rings are measured once. */
let first;

async function fit(data, seed) {
  const { settings } = describeCountRun(data, { seed, edge: 'correct', effects: [] });
  first ??= CountModel.build(data.counts, data.regionShapes, settings);
  const model = first.over(data.counts);
  const likelihood = CountLikelihood.open(model, ENGINE);
  const { coordinates, modes } = (await findCountModes(likelihood, settings, {})).search;
  likelihood.dispose();
  return { model, mode: modes[0], at: (x) => locate(model, coordinates, x) };
}

function byMonth(daily, periods) {
  const dayOf = (month) => (Date.UTC(2020, month) - Date.UTC(2020, 0)) / 864e5;
  const edges = Float64Array.from({ length: periods + 1 }, (_, month) => dayOf(month));
  const cases = new Float64Array(daily.regions * periods).map((_, cell) => {
    const [start, month] = [Math.floor(cell / periods) * daily.periods, cell % periods];
    return sum(daily.cases.subarray(start + edges[month], start + edges[month + 1]));
  });
  return { ...daily, periods, edges, fitted: [1, periods], cases, least: cases };
}

const truth = { xi0: 0.6, sigma_x: 3, sigma_t: 25 };
const monthly = [];
for (const seed of SEEDS) {
  const data = outbreak(3653, 1, truth, seed);
  const { mode, at } = await fit({ ...data, counts: byMonth(data.counts, 120) }, seed);
  monthly.push({ mode, located: at(mode.x) });
}
console.log(
  `120 months: the mean error, and the intervals of ${SEEDS.length} that hold the truth.`,
);
for (const [name, value] of Object.entries({ ...truth, rate: RATE })) {
  const errorOf = ({ located }) => Math.log(located.values[name] / value);
  const holds = (own) =>
    Math.abs(errorOf(own)) < 1.96 * logStandardError(name, own.located, own.mode);
  const bias = 100 * Math.expm1(mean(monthly.map(errorOf)));
  console.log(`${name} ${value}: ${bias.toFixed(1)}%, ${monthly.filter(holds).length}`);
}

const held = { total: [], week: [], district: [] };
for (const seed of SEEDS) {
  const data = outbreak(104 + AHEAD, 7, { xi0: 0.7, sigma_x: 2, sigma_t: 5 }, seed);
  const table = { ...withPeriods(data.counts, 104), fitted: [1, 104] };
  const { model, mode, at } = await fit({ ...data, counts: table }, seed);
  const random = Random.stream(seed, 'draws');
  const draw = () =>
    multiplyLower(
      mode.factor,
      mode.x.map(() => random.normal()),
    );
  const origin = {
    table,
    shapes: data.regionShapes,
    choice: model.data.choice,
    units: { time: 'days', space: 'km' },
    draws: Array.from({ length: 20 }, () => at(addScaled(mode.x, 1, draw())).values),
    sharedVariance: sharedVariance(table, fitAllPeriods(model, table, at(mode.x), ENGINE)),
  };
  const { forecast } = await forecastCounts(origin, { days: 7 * AHEAD, runs: 200, seed });
  const [{ total, by_period, by_zone }] = forecast.scenarios;
  const { cases, byPeriod, byRegion } = tally(data.counts, [104, 104 + AHEAD]);
  const holds = ({ q5, q95 }, count) => Number(q5 <= count && count <= q95);
  held.total.push(holds(total, cases));
  held.week.push(...by_period.map((own, k) => holds(own, byPeriod[104 + k])));
  held.district.push(...by_zone.map((own, k) => holds(own, byRegion[k])));
}
for (const [name, own] of Object.entries(held)) {
  console.log(`Forecasts by ${name}: ${sum(own)} of ${own.length} intervals hold.`);
}
