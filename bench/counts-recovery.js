// Outbreaks from the exact simulator, counted by week in 400 square districts of side 5, and fitted
// with --counts direct: the mean error of each estimate, and how often its 95% interval holds.
// `node bench/counts-recovery.js [OUTBREAKS]`. The intervals are those of the curvature at the mode.
import { formatTable } from '../dist/cli/output.js';
import { CountLikelihood } from '../dist/counts/model/likelihood.js';
import { CountModel } from '../dist/counts/model/model.js';
import { describeCountRun, findCountModes } from '../dist/counts/run.js';
import { logStandardError } from '../dist/findings/mle.js';
import { mean } from '../dist/math/statistics.js';
import { locate } from '../dist/model/coordinates.js';
import { griddedOutbreak } from '../dist/validation/gridded.js';

const OUTBREAKS = Number(process.argv[2] ?? 30);
const LAYOUT = { across: 20, side: 5, periods: 104, period: 7 };
const RATE = 12.4;
const CASES = [
  { xi0: 0.7, sigma_x: 2, sigma_t: 5 },
  { xi0: 0.7, sigma_x: 1.67, sigma_t: 5 },
  { xi0: 0.7, sigma_x: 0.7, sigma_t: 5 },
  { xi0: 0.4, sigma_x: 2, sigma_t: 12 },
  { xi0: 0.85, sigma_x: 5, sigma_t: 4 },
  { xi0: 0.5, sigma_x: 5, sigma_t: 3 },
];
const NAMES = ['xi0', 'sigma_x', 'sigma_t', 'rate'];

/** The map is the same throughout, so its rings are measured once. */
let first;

async function fit(parameters, seed) {
  const background = RATE * LAYOUT.periods * LAYOUT.period;
  const data = griddedOutbreak(LAYOUT, { seed, background, parameters });
  const { settings } = describeCountRun(data, { seed, edge: 'correct', effects: [] });
  first ??= CountModel.build(data.counts, data.regionShapes, settings);
  const model = first.over(data.counts);
  const likelihood = CountLikelihood.open(model, { threads: 1 });
  const { search } = await findCountModes(likelihood, settings, {});
  likelihood.dispose();
  const [mode] = search.modes;
  const located = locate(model, search.coordinates, mode.x);
  const truth = { ...parameters, rate: RATE };
  return NAMES.map((name) => {
    const error = Math.log(located.values[name] / truth[name]);
    return { error, holds: Math.abs(error) < 1.96 * logStandardError(name, located, mode) };
  });
}

const rows = [];
for (const parameters of CASES) {
  const fits = [];
  for (let seed = 101; seed <= 100 + OUTBREAKS; seed++) fits.push(await fit(parameters, seed));
  const cells = NAMES.map((_, k) => {
    const bias = Math.expm1(mean(fits.map((own) => own[k].error)));
    return `${(100 * bias).toFixed(1)}%, ${fits.filter((own) => own[k].holds).length}`;
  });
  rows.push([Object.values(parameters).join(', '), ...cells]);
}
console.log(`The mean error, and the intervals of ${OUTBREAKS} that hold the truth.`);
console.log(formatTable([['xi0, sigma_x, sigma_t', ...NAMES], ...rows]));
