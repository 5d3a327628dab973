// How well the learned background finds the share due to contagion, on simulated towns with two
// waves. The fits are not told the population.
// Usage: node bench/backgrounds.js [EVENTS,EVENTS,…] [REPLICATES]
import { formatTable } from '../dist/cli/output.js';
import { formatCount, formatPercent } from '../dist/support/format.js';
import { mean, median, quantileOfSorted, sortedCopy } from '../dist/math/statistics.js';
import { sampleInProcess } from '../test/support/calibration.js';
import { simulateTowns } from '../test/support/models.js';

const sizes = (process.argv[2] ?? '2000').split(',').map(Number);
const replicates = Number(process.argv[3] ?? 20);
const KERNEL = { sigma_x: 1, sigma_t: 3 };
const DRAWS = 200;

async function fitOnce(n, xi0, seed) {
  const { events, domain, share } = simulateTowns(n, xi0, seed, KERNEL);
  const data = { events, domain: { area: domain.area, window: domain.window } };
  const { draws, shares } = await sampleInProcess(data, {
    background: 'learned',
    seed,
    draws: DRAWS,
  });
  const covers = (values, truth) => {
    const sorted = sortedCopy(values);
    return Number(
      quantileOfSorted(sorted, 0.025) <= truth && truth <= quantileOfSorted(sorted, 0.975),
    );
  };
  const named = Object.entries({ xi0, ...KERNEL }).map(([name, truth]) =>
    covers(draws[name], truth),
  );
  return { error: median(shares) - share, covered: [covers(shares, share), ...named] };
}

const table = [
  ['events', 'xi0', 'mean error', 'worst error', 'share', 'xi0', 'sigma_x', 'sigma_t'],
];
for (const n of sizes) {
  for (const xi0 of [0, 0.3, 0.6, 0.85]) {
    const fits = [];
    for (let seed = 1; seed <= replicates; seed++) fits.push(await fitOnce(n, xi0, seed));
    const errors = fits.map(({ error }) => error);
    const worst = errors.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
    const coverage = fits[0].covered.map((_, k) =>
      xi0 === 0 ? '-' : `${Math.round(100 * mean(fits.map(({ covered }) => covered[k])))}%`,
    );
    table.push([
      formatCount(n),
      String(xi0),
      ...[mean(errors), worst].map(formatPercent),
      ...coverage,
    ]);
  }
}
console.log(
  `The error of the median share, and the coverage of 95% intervals, in ${replicates} outbreaks`,
);
console.log(formatTable(table, 0));
