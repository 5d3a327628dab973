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
