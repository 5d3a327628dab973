import { checkKnownKeys, checkPositive } from '../checks.js';
import { InputError } from '../errors.js';

export const MODELS = ['constant', 'varying'] as const;
export type Model = (typeof MODELS)[number];

export const PARAMETER_NAMES = ['mu0', 'tau_t', 'xi0', 'sigma_x', 'sigma_t'] as const;
export type ParameterName = (typeof PARAMETER_NAMES)[number];

export interface SpacetimeParameters {
  /** The weight of the background. */
  mu0: number;
  /** The time scale over which the background is smoothed. */
  tau_t: number;
  /** The mean number of events that one event triggers. */
  xi0: number;
  /** The triggering distance; under `varying`, at a density of 1. */
  sigma_x: number;
  /** The mean triggering delay. */
  sigma_t: number;
}

export function checkParameters(given: Partial<SpacetimeParameters>): SpacetimeParameters {
  checkKnownKeys('parameter', given, PARAMETER_NAMES);
  const missing = PARAMETER_NAMES.filter((name) => given[name] === undefined);
  if (missing.length > 0) {
    throw new InputError(
      `No value for ${missing.join(', ')}. Give all of ${PARAMETER_NAMES.join(', ')}.`,
    );
  }
  return parametersFromArray(PARAMETER_NAMES.map((name) => checkPositive(name, given[name])));
}

/** Arrays of parameters are in the order of PARAMETER_NAMES. */
export function parametersFromArray(values: ArrayLike<number>): SpacetimeParameters {
  return {
    mu0: values[0],
    tau_t: values[1],
    xi0: values[2],
    sigma_x: values[3],
    sigma_t: values[4],
  };
}

export function parametersToArray(parameters: SpacetimeParameters): number[] {
  return PARAMETER_NAMES.map((name) => parameters[name]);
}
