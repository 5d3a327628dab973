// Simulate, then fit: the search for the mode, told nothing of the truth, must come back to it.
import { measureModes, type Mode } from '../inference/modes.js';
import { dot, multiply } from '../math/vectors.js';
import { findPeaks, type Search } from '../run/find-peaks.js';
import { openOn, withLikelihood, type Job } from '../run/job.js';
import { posteriorTarget } from '../run/posterior.js';
import { resolveSettings } from '../run/settings.js';
import { INDEX, locate, type Coordinates } from '../spacetime/coordinates.js';
import { profileTimes } from '../spacetime/exposure.js';
import { findRepeats } from '../spacetime/repeats.js';
import { measureScales, type Scales } from '../spacetime/scales.js';
import { judge, STANDARD_ERRORS_ALLOWED, type Check, type Context } from './check.js';
import { simulateOutbreak, type Hardware } from './likelihoods.js';

// The simulator's background is not of the fitted form, so mu0 and tau_t have no true values.
const TRUE_PARAMETERS = ['xi0', 'sigma_x', 'sigma_t'] as const;
const EVENTS = 5000;
// The reference sums all pairs, hundreds of times in a fit.
const EVENTS_FOR_REFERENCE = 500;

export async function checkRecovery({ hasAddon }: Hardware, context: Context): Promise<Check[]> {
  context.onStage('simulate, then fit');
  const { seed } = context;
  const size = hasAddon ? EVENTS : EVENTS_FOR_REFERENCE;
  const { events, domain, parameters } = simulateOutbreak(size, 'constant', seed);
  const scales = measureScales(events, domain, 'constant');
  const settings = resolveSettings(
    { seed, backend: hasAddon ? 'cpu' : 'reference' },
    { scales, repeats: findRepeats(events), isCoarse: false },
  );
  const profile = profileTimes(events.t, domain.window);
  const coordinates: Coordinates = { kind: 'shares', profile, minSigmaX: 0 };
  const mode = await findMode({ events, domain, settings }, scales, coordinates, context);

  const { logs, pullBack } = locate(coordinates, mode.x);
  return TRUE_PARAMETERS.map((name) => {
    const slopes = pullBack(logs.map((_, i) => Number(i === INDEX[name])));
    const uncertainty = Math.sqrt(dot(slopes, multiply(mode.covariance, slopes)));
    return judge({
      group: 'fit',
      name: `${name}, fitted by ${settings.backend}`,
      against: 'simulated',
      error: logs[INDEX[name]] - Math.log(parameters[name]),
      uncertainty,
      allowed: STANDARD_ERRORS_ALLOWED * uncertainty,
    });
  });
}

async function findMode(job: Job, scales: Scales, coordinates: Coordinates, { signal }: Context) {
  const withDensity: Search['withDensity'] = async (part, use) =>
    withLikelihood(await openOn({ threads: 1 })(part), signal, (likelihood) =>
      use(posteriorTarget(likelihood, job.settings.priors, coordinates)),
    );
  return withDensity(job, async (density): Promise<Mode> => {
    const peaks = await findPeaks(density, { job, scales, coordinates, withDensity });
    const [mode] = await measureModes(density, peaks);
    return mode;
  });
}
