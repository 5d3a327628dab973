// The mean outcome of many simulated epidemics, and its check.
import { runEpidemics, summariseRuns } from '../../dist/temporal/runs.js';
import { checkEpidemicSetup } from '../../dist/temporal/simulate.js';
import { assertNear } from '../support/assert.js';

export async function outcomeOf(options, runs) {
  const simulation = checkEpidemicSetup(options);
  const results = await runEpidemics(simulation, { runs, seed: 1, inline: true });
  return summariseRuns(results, simulation.epidemic);
}

export function assertMean(t, { mean, se }, wanted, what, slack = 0) {
  assertNear(t, mean, wanted, 3.5 * se + slack * wanted, what);
}
