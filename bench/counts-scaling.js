// The CPU time of the likelihood of counts, with ten times the cases and with ten times the regions.
import { formatTable } from '../dist/cli/output.js';
import { createLikelihood } from '../dist/index.js';
import { formatCount } from '../dist/support/format.js';
import { griddedOutbreak } from '../dist/validation/gridded.js';

const TRUTH = { xi0: 0.7, sigma_x: 2, sigma_t: 5 };
const REPEATS = 30;

const cpuSeconds = () => Object.values(process.cpuUsage()).reduce((a, b) => a + b) / 1e6;

const rows = [];
for (const [across, factor] of [
  [20, 1],
  [20, 10],
  [63, 1],
]) {
  const layout = { across, side: 5, periods: 104, period: 7 };
  const background = 50 * across ** 2;
  const data = griddedOutbreak(layout, { seed: 1, background, parameters: TRUTH });
  data.counts.cases = data.counts.least = data.counts.cases.map((count) => factor * count);
  const values = { ...TRUTH, rate: (factor * background) / 728, clustering: 0.5 };
  const started = cpuSeconds();
  const likelihood = await createLikelihood(data, { counts: 'direct', threads: 1 });
  const setUp = cpuSeconds() - started;
  const times = [];
  for (let k = 0; k < REPEATS; k++) {
    const before = cpuSeconds();
    await likelihood.evaluate(values, { gradient: true });
    times.push(cpuSeconds() - before);
  }
  likelihood.dispose();
  const cases = data.counts.cases.reduce((a, b) => a + b);
  rows.push([
    formatCount(across ** 2),
    formatCount(cases),
    setUp.toFixed(1),
    (1000 * Math.min(...times)).toFixed(1),
  ]);
}
console.log(
  formatTable([['regions', 'cases', 'setting up (s)', 'value and gradient (ms)'], ...rows], 0),
);
