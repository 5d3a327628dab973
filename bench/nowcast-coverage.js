// How often the 90% intervals hold on simulated outbreaks with late reports: those of the last day's
// cases and the last week's, and with `fit` those of R and of the next week's cases.
//   node bench/nowcast-coverage.js [OUTBREAKS] [fit]
import { formatTable } from '../dist/cli/output.js';
import { forecastSeries, nowcastSeries } from '../dist/index.js';
import { mean } from '../dist/math/statistics.js';
import { sum } from '../dist/math/vectors.js';
import { KERNEL, knownOn, lateOutbreak } from '../test/support/late-reports.js';

const [outbreaks = 100, fits] = process.argv.slice(2);
const OUTBREAKS = {
  growing: { background: 3, alpha: 1.2 },
  sparse: { background: 1, alpha: 0.6 },
};
const holds = ({ q5, q95 }, truth, i = -1) => Number(q5.at(i) <= truth && truth <= q95.at(i));

async function trial(settings, seed) {
  const now = 63 + (seed % 7);
  const outbreak = lateOutbreak({ ...settings, seed, days: now + 8 });
  const series = knownOn(now, outbreak);
  const upTo = (day) => sum(outbreak.counts.slice(0, day + 1));
  const [day, week] = [1, 7].map((days) => nowcastSeries(series, { sum: days, runs: 400, seed }));
  const found = {
    'last day': holds(day.cases, outbreak.counts[now]),
    'last week': holds(week.cases, upTo(now) - upTo(now - 7)),
    'its median / truth': week.cases.median.at(-1) / Math.max(1, upTo(now) - upTo(now - 7)),
  };
  if (!fits) return found;
  const options = { kernel: KERNEL, effects: [], days: 7, runs: 500, seed, threads: 1 };
  const { fit, scenarios } = await forecastSeries(series, options);
  const { lower, upper } = fit.parameters.alpha;
  const R = Number(lower <= settings.alpha && settings.alpha <= upper);
  return { ...found, R, 'total in a week': holds(scenarios[0].total, upTo(now + 7)) };
}

const rows = [];
for (const [name, outbreak] of Object.entries(OUTBREAKS)) {
  for (const reporting of ['steady', 'closed at weekends', 'ever slower']) {
    const trials = [];
    for (let seed = 0; seed < outbreaks; seed++) {
      trials.push(await trial({ ...outbreak, reporting }, seed));
    }
    const keys = Object.keys(trials[0]);
    if (rows.length === 0) rows.push(['', ...keys]);
    const means = keys.map((key) => mean(trials.map((one) => one[key])).toFixed(2));
    rows.push([`${name}, ${reporting}`, ...means]);
  }
}
console.log(formatTable(rows));
