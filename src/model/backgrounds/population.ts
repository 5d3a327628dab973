// A background in proportion to the population's density, and level in time.
import { InputError } from '../../support/errors.js';
import type { BackgroundKind, Observations } from './background.js';
import { CovariateBackground } from './covariates.js';
import { RATE, steadyBackground } from './level.js';

export const POPULATION: BackgroundKind = {
  description: 'is in proportion to the population, and the same at all times',
  besideCovariates: 'is in proportion to the population',
  parameters: [RATE],
  takesCovariates: true,
  create(observations) {
    const { events, domain } = observations;
    if (events.density && domain.meanDensity !== undefined) {
      return domain.covariates?.density
        ? new CovariateBackground(observations, true)
        : steadyBackground(observations, relativeDensity);
    }
    throw new InputError(
      'The population background needs the density at each event, and its mean over the whole ' +
        'area, where there were no events too. Give a map of the regions and their densities with ' +
        '--regions and --region-table, or a column with --density and its mean with ' +
        '--mean-density. --background learned needs neither.',
    );
  },
};

/** The density at each event over the area's mean, if both are known. */
export function relativeDensity({ events, domain }: Observations): Float64Array | undefined {
  const { meanDensity } = domain;
  if (meanDensity === undefined) return undefined;
  return events.density?.map((density) => density / meanDensity);
}
