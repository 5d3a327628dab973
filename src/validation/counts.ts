// The likelihood of counts against its plain twin, and against the exact simulator, aggregated.
import { loadAddon } from '../engine/addon.js';
import { referenceLoglik } from '../counts/engine/reference.js';
import { CountLikelihood, problemOf } from '../counts/model/likelihood.js';
import { CountModel } from '../counts/model/model.js';
import { describeCountRun, findCountModes } from '../counts/run.js';
import { logStandardError } from '../findings/mle.js';
import { locate } from '../model/coordinates.js';
import { useAndDispose } from '../support/disposal.js';
import {
  judge,
  STANDARD_ERRORS_ALLOWED,
  type ValidationCheck,
  type ValidationContext,
} from './check.js';
import { griddedOutbreak } from './gridded.js';
import type { Machine } from './likelihoods.js';

const LAYOUT = { across: 5, side: 5, periods: 1000, period: 7 };
const TRUTH = { rate: 3, xi0: 0.6, sigma_x: 3, sigma_t: 7 };
/** What counts are known to lose, as a share, on top of chance. */
const BIAS_ALLOWED = 0.05;
const ALLOWED_PER_CELL = 1e-9;

export async function checkCounts(
  { hasAddon }: Machine,
  context: ValidationContext,
): Promise<ValidationCheck[]> {
  // The row of the CPU's likelihood says why.
  if (!hasAddon) return [];
  context.onStage('counts by region');
  const { seed, signal } = context;
  const { rate, ...parameters } = TRUTH;
  const background = rate * LAYOUT.periods * LAYOUT.period;
  const data = griddedOutbreak(LAYOUT, { seed, background, parameters });
  const { settings } = describeCountRun(data, { seed, edge: 'correct', effects: [] });
  const model = CountModel.build(data.counts!, data.regionShapes!, settings);
  const opened = CountLikelihood.open(model, { threads: 1 });
  const { search } = await useAndDispose(opened, signal, () =>
    findCountModes(opened, settings, {}),
  );
  const [mode] = search.modes;
  const located = locate(model, search.coordinates, mode.x);
  const recovered = Object.entries(TRUTH).map(([name, truth]) => {
    const uncertainty = logStandardError(name, located, mode);
    return judge({
      group: 'fit',
      name: `${name}, fitted to counts`,
      against: 'simulated',
      error: Math.log(located.values[name] / truth),
      uncertainty,
      allowed: BIAS_ALLOWED + STANDARD_ERRORS_ALLOWED * uncertainty,
    });
  });

  const values = { ...located.values, dispersion: 0.1, mixing: 0.05 };
  const exact = referenceLoglik(problemOf(model.data.table), model.at(values).query);
  const twins = loadAddon()
    .instructionSets()
    .map((instructionSet) => {
      const likelihood = CountLikelihood.open(model, { instructionSet });
      const { loglik } = likelihood.fitted(values);
      likelihood.dispose();
      return judge({
        group: 'likelihood',
        name: `counts, ${instructionSet}`,
        against: 'reference',
        error: Math.abs(loglik - exact) / model.n,
        allowed: ALLOWED_PER_CELL,
      });
    });
  return [...twins, ...recovered];
}
