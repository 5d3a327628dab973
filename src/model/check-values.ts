// Checks the values that a user gives for a model's parameters.
import { checkKnownKeys, checkPositive } from '../checks.js';
import { InputError } from '../errors.js';
import { BACKGROUNDS, type BackgroundName } from './backgrounds/table.js';
import type { ChainLikelihood } from './model-likelihood.js';
import { parameterNames, type Model } from './model.js';
import type { Values } from './parameters.js';

/** A positive value for each of these names. Others that `given` may have are left out. */
export function checkValues(
  given: Values,
  names: readonly string[],
  others: readonly string[] = [],
) {
  checkKnownKeys('parameter', given, [...names, ...others]);
  const missing = names.filter((name) => given[name] === undefined);
  if (missing.length > 0) {
    throw new InputError(`No value for ${missing.join(', ')}. Give all of ${names.join(', ')}.`);
  }
  return Object.fromEntries(names.map((name) => [name, checkPositive(name, given[name])]));
}

/** What can be checked before the events are read, which decide the nuisance parameters. */
export function checkNamedValues(given: Values, background: BackgroundName): void {
  const mayBeNuisance = BACKGROUNDS[background].precompute ? Object.keys(given) : [];
  checkValues(given, parameterNames(background), mayBeNuisance);
}

/** Nuisance parameters may be left out altogether. */
export function checkModelValues(given: Values, { parameters, background }: Model): Values {
  const { nuisance } = background;
  const names = parameters.map(({ name }) => name);
  const values = checkValues(given, names, nuisance?.names);
  const hasNuisance = nuisance?.names.some((name) => name in given);
  return hasNuisance ? { ...values, ...nuisance?.check(given) } : values;
}

export function lacksNuisance(values: Values, { background }: Model): boolean {
  return background.nuisance?.names.some((name) => !(name in values)) ?? false;
}

/** Nuisance parameters that are left out take their likeliest values. */
export async function completeValues(values: Values, likelihood: ChainLikelihood): Promise<Values> {
  if (!lacksNuisance(values, likelihood.model)) return values;
  return { ...values, ...(await likelihood.fitNuisance(values)) };
}
