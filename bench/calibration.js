// Simulation-based calibration, then coverage under the default priors with a background in waves.
// Usage: node bench/calibration.js [REPLICATES]
import { formatTable } from '../dist/cli/output.js';
import { testUniform } from '../dist/math/kolmogorov.js';
import { mean } from '../dist/math/statistics.js';
import { simulateSpacetime } from '../dist/model/simulate.js';
import { calibrationRanks, PARAMETER_NAMES, sampleInProcess } from '../test/support/calibration.js';

const replicates = Number(process.argv[2] ?? 640);
const CASES = [
  { model: 'constant', sampler: 'auto', count: replicates },
  { model: 'varying', sampler: 'auto', count: replicates / 2 },
  { model: 'constant', sampler: 'nuts', count: replicates / 8 },
];

async function repeat(count, firstSeed, run) {
  const results = [];
  for (let k = 0; k < count; k++) results.push(await run(firstSeed + k));
  return results;
}

function coverage(ranks) {
  return `${Math.round(100 * mean(ranks.map((rank) => Number(Math.abs(rank - 0.5) < 0.45))))}%`;
}

const calibration = [['model', 'sampler', 'replicates', ...PARAMETER_NAMES]];
for (const [k, { model, sampler, count }] of CASES.entries()) {
  const ranks = await repeat(count, 1e6 * (k + 1), (seed) =>
    calibrationRanks(seed, { model, sampler }),
  );
  const cells = PARAMETER_NAMES.map((_, i) => {
    const own = ranks.map((row) => row[i]);
    return `${coverage(own)} (${testUniform(own).pValue.toFixed(2)})`;
  });
  calibration.push([model, sampler, String(ranks.length), ...cells]);
}
console.log('Coverage of 90% intervals (p-value of the KS test of uniform ranks)');
console.log(formatTable(calibration, 2));

const NAMES = ['xi0', 'sigma_x', 'sigma_t'];
const recovery = [['model', 'replicates', ...NAMES]];
for (const model of ['constant', 'varying']) {
  const ranks = await repeat(replicates / 8, 1, async (seed) => {
    const { events, domain, parameters } = simulateSpacetime({ model, seed, background: 100 });
    const { draws } = await sampleInProcess({ events, domain }, { model, seed, draws: 200 });
    return NAMES.map((name) => mean(draws[name].map((value) => Number(value < parameters[name]))));
  });
  const cells = NAMES.map((_, i) => coverage(ranks.map((row) => row[i])));
  recovery.push([model, String(ranks.length), ...cells]);
}
console.log('\nCoverage of 90% intervals under the default priors, with two waves');
console.log(formatTable(recovery));
