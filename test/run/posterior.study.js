// Whether the sampler's draws are those of the posterior, over many fits.
import t from 'tap';
import { drawLocations } from '../../dist/data/space/coarse-locations.js';
import { bulkEss } from '../../dist/inference/diagnostics.js';
import { testUniform } from '../../dist/math/kolmogorov.js';
import { Random } from '../../dist/math/random.js';
import { mean, standardDeviation } from '../../dist/math/statistics.js';
import { simulateSpacetime } from '../../dist/model/simulate.js';
import { assertNear } from '../support/assert.js';
import { calibrationRanks, PARAMETER_NAMES, sampleInProcess } from '../support/calibration.js';
import { gridCells } from '../support/models.js';
import { runMcmc } from '../../dist/analysis.js';

t.test('simulation-based calibration', async (t) => {
  const ranks = [];
  for (let seed = 1; seed <= 60; seed++) {
    const model = seed % 2 ? 'constant' : 'varying';
    ranks.push(await calibrationRanks(seed, { model, kept: 200 }));
  }
  PARAMETER_NAMES.forEach((name, i) => {
    const { pValue } = testUniform(ranks.map((row) => row[i]));
    t.ok(pValue > 0.005, `${name}: p = ${pValue}`);
  });
});

function coarsen({ events, domain }, side) {
  const coarse = gridCells(events, side);
  const redrawn = (seed) => {
    const [x, y] = [events.x.slice(), events.y.slice()];
    drawLocations(coarse, Random.stream(seed, 'test'), x, y);
    return { events: { t: events.t, x, y }, domain };
  };
  return { coarse, redrawn };
}

t.test(
  'the cut posterior matches a long chain for each of many draws of the locations',
  async (t) => {
    const { coarse, redrawn } = coarsen(simulateSpacetime({ seed: 7, background: 25 }), 10);
    const chains = [];
    for (let seed = 1; seed <= 80; seed++) {
      const options = { seed, sampler: 'metropolis', warmup: 50, draws: 150 };
      chains.push((await sampleInProcess(redrawn(seed), options)).draws);
    }
    const { draws } = await sampleInProcess({ ...redrawn(0), coarse }, { seed: 1, draws: 3000 });
    for (const name of ['xi0', 'sigma_x', 'sigma_t']) {
      const centre = mean(draws[name].map(Math.log));
      const moments = { mean: Math.log, variance: (value) => (Math.log(value) - centre) ** 2 };
      for (const [moment, of] of Object.entries(moments)) {
        const brute = chains.map((chain) => mean(chain[name].map(of)));
        const own = draws[name].map(of);
        const error = Math.hypot(
          standardDeviation(brute) / Math.sqrt(brute.length),
          standardDeviation(own) / Math.sqrt(bulkEss([own])),
        );
        assertNear(t, mean(own), mean(brute), 3.5 * error, `${moment} of log ${name}`);
      }
    }
  },
);

const QUICK = { seed: 1, chains: 2, draws: 400, threads: 1, report: false };

function fit(t, data, options) {
  return runMcmc(data, { ...QUICK, out: t.testdir(), ...options });
}

t.test('mixes on the ridge of mu0 with tau_t, with 150 events, and says what it is', async (t) => {
  const { events, domain } = simulateSpacetime({ seed: 8, background: 60, waves: 0 });
  const priors = { tau_t: { median: 3650, logSd: 1.5 } };
  const { parameters, warnings } = await fit(t, { events, domain }, { priors, draws: 1000 });
  for (const { rhat, ess_bulk } of Object.values(parameters)) t.ok(rhat < 1.01 && ess_bulk > 800);
  t.match(warnings.join('\n'), /do not identify mu0, tau_t well[^]*fix only mu0\/tau_t/);
});

t.test('warns of rival modes', async (t) => {
  // Half the pairs are close in space and half in time, so that two kernels fit equally well.
  const random = Random.stream(10);
  const rows = Array.from({ length: 40 }, (_, k) => {
    const [time, x, y] = [300, 200, 200].map((range) => range * random.uniform());
    const distance = k % 2 ? 0.01 : 1;
    const delay = k % 2 ? 5 : 5e-4;
    return [
      [time, x, y],
      [time + delay, x + distance, y - distance],
    ];
  })
    .flat()
    .sort(([a], [b]) => a - b);
  const [time, x, y] = [0, 1, 2].map((i) => Float64Array.from(rows, (row) => row[i]));
  const data = { events: { t: time, x, y }, domain: { area: 4e4, window: [0, 365] } };
  const priors = { sigma_x: { median: 0.3, logSd: 1.1 }, sigma_t: { median: 0.05, logSd: 4 } };
  const { warnings, modes } = await fit(t, data, { priors });
  t.match(warnings.join('\n'), /rival modes, with sigma_t near/, JSON.stringify(modes));
});
