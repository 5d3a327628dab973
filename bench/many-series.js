// How often the intervals of a joint fit and forecast hold, on simulated epidemics of several kinds.
//   node bench/many-series.js [REPEATS]
import { formatTable } from '../dist/cli/output.js';
import { forecastEachSeries } from '../dist/index.js';
import { mean } from '../dist/math/statistics.js';
import { epidemics, KERNEL, known } from '../test/support/many-series.js';

const KINDS = {
  'common trend': { places: 8, days: 280 },
  'no common trend': { places: 8, days: 280, common: 0, own: 0.1 },
  'two series': { places: 2, days: 280 },
  seasons: { places: 4, days: 980, season: 0.15, common: 0.05 },
  'few cases': { places: 8, days: 280, start: 0.5 },
  daily: { places: 4, days: 112, period: 1, weekdays: [1.3, 1.2, 1.1, 1.1, 1.1, 0.7, 0.5] },
};
const DAYS_AHEAD = 28;
const repeats = Number(process.argv[2] ?? 20);

const lines = [];
for (const [name, kind] of Object.entries(KINDS)) {
  const [holds, covered, scores] = [[], [], []];
  for (let seed = 1; seed <= repeats; seed++) {
    const places = epidemics({ ...kind, seed });
    const { fit, backtest } = await forecastEachSeries(
      known(places, DAYS_AHEAD / places[0].period),
      {
        kernel: KERNEL,
        days: DAYS_AHEAD,
        runs: 300,
        finalCounts: true,
        later: known(places),
        seed,
      },
    );
    fit.series.forEach(({ reproduction }, i) => {
      const truth = mean(places[i].reproduction.slice(-DAYS_AHEAD - fit.period, -DAYS_AHEAD));
      holds.push(+(reproduction.at(-1).lower <= truth && truth <= reproduction.at(-1).upper));
    });
    covered.push(backtest.score.coverage[90]);
    scores.push(backtest.score.wis / backtest.baseline.wis);
  }
  const percent = (shares) => `${(100 * mean(shares)).toFixed(0)}%`;
  lines.push([
    name,
    percent(holds),
    percent(covered),
    Math.exp(mean(scores.map(Math.log))).toFixed(2),
  ]);
}
console.log(
  formatTable([
    ['In the 90% interval', 'latest R', 'cases', "WIS over the last value's"],
    ...lines,
  ]),
);
