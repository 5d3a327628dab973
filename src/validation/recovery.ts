// Simulate, then fit: the search for the mode, told nothing of the truth, must come back to it.
import { useAndDispose } from '../support/disposal.js';
import { logStandardError } from '../findings/mle.js';
import { measureModes } from '../inference/modes.js';
import { locate } from '../model/coordinates.js';
import { ModelLikelihood } from '../model/model-likelihood.js';
import { Model } from '../model/model.js';
import { posteriorTarget } from '../model/posterior.js';
import { findPeaks } from '../run/find-modes.js';
import { describeRequest } from '../run/mcmc.js';
import {
  judge,
  STANDARD_ERRORS_ALLOWED,
  type ValidationCheck,
  type ValidationContext,
} from './check.js';
import type { Machine } from './likelihoods.js';
import { simulateOutbreak } from './outbreaks.js';

// The simulator's background is not of the fitted form, so mu0 and tau_t have no true values.
const TRUE_PARAMETERS = ['xi0', 'sigma_x', 'sigma_t'] as const;
const EVENTS = 5000;
// The reference sums all pairs, hundreds of times in a fit.
const EVENTS_FOR_REFERENCE = 500;

export async function checkRecovery(
  { hasAddon }: Machine,
  context: ValidationContext,
): Promise<ValidationCheck[]> {
  context.onStage('simulate, then fit');
  const { seed, signal } = context;
  const size = hasAddon ? EVENTS : EVENTS_FOR_REFERENCE;
  const { events, domain, parameters } = simulateOutbreak(size, seed);
  const backend = hasAddon ? 'cpu' : 'reference';
  const { settings } = describeRequest({ events, domain }, { seed, backend });
  const compute = { engine: { backend, threads: 1 }, signal } as const;
  const model = await Model.build({ events, domain }, settings, compute);
  const opened = await ModelLikelihood.open(model, compute.engine);
  const { mode, located } = await useAndDispose(opened, signal, async () => {
    const { coordinates, peaks } = await findPeaks(opened, settings, compute);
    const [mode] = await measureModes(posteriorTarget(opened, coordinates), peaks);
    return { mode, located: locate(model, coordinates, mode.x) };
  });

  return TRUE_PARAMETERS.map((name) => {
    const uncertainty = logStandardError(name, located, mode);
    return judge({
      group: 'fit',
      name: `${name}, fitted by ${settings.backend}`,
      against: 'simulated',
      error: Math.log(located.values[name] / parameters[name]),
      uncertainty,
      allowed: STANDARD_ERRORS_ALLOWED * uncertainty,
    });
  });
}
