// Checks the values that a user gives for a model's parameters.
import { shown } from '../support/arguments.js';
import { checkKnownKeys, checkPositive } from '../support/checks.js';
import { InputError } from '../support/errors.js';
import type { ModelChoice } from './choice.js';
import type { ChainLikelihood } from './model-likelihood.js';
import type { Model } from './model.js';
import { isOfTypes, parametersOf } from './parameter-table.js';
import type { Parameter, Values } from './parameters.js';
import { SIGMA_R } from './trigger/reproduction.js';

/** Whether a model has such a parameter depends on the events. */
const DEPENDS_ON_EVENTS = /^(alpha$|gamma$|mark_|beta_|weight_|walk_)/;

export function checkValue(
  { name, isReal, floor, ceiling, mayBeZero }: Omit<Parameter, 'meaning' | 'prior'>,
  given: unknown,
): number {
  if (isReal) {
    if (Number.isFinite(given)) return given as number;
    throw new InputError(`${name} must be a number, but is ${shown(given)}.`);
  }
  if (mayBeZero && given === 0) return 0;
  const value = checkPositive(name, given);
  if (typeof ceiling === 'number' && value >= ceiling) {
    throw new InputError(`${name} must be below ${ceiling}, but is ${value}.`);
  }
  if (value > (floor ?? 0)) return value;
  throw new InputError(`${name} must be above ${floor}, but is ${value}.`);
}

/** A value for each of these parameters. Others that `given` may have are left out. */
export function checkValues(
  given: Values,
  parameters: readonly Parameter[],
  others: readonly string[] = [],
) {
  const names = parameters.map(({ name }) => name);
  checkKnownKeys('parameter', given, [...names, ...others]);
  const missing = names.filter((name) => given[name] === undefined);
  if (missing.length > 0) {
    throw new InputError(`No value for ${missing.join(', ')}. Give all of ${names.join(', ')}.`);
  }
  return Object.fromEntries(parameters.map((own) => [own.name, checkValue(own, given[own.name])]));
}

/** What can be checked before the events are read. */
export function checkNamedValues(given: Values, choice: ModelChoice): void {
  // The types' parameters take the place of others.
  if (Object.keys(given).some(isOfTypes)) return;
  const others = Object.keys(given).filter((name) => DEPENDS_ON_EVENTS.test(name));
  if (choice.reproductionEvery) others.push(SIGMA_R.name);
  checkValues(given, parametersOf({ ...choice, reproductionEvery: undefined }), others);
}

/** Nuisance parameters may be left out altogether, and so may those of R(t), which is then 1. */
export function checkModelValues(given: Values, model: Model): Values {
  const { nuisance } = model.background;
  const walk = model.reproduction?.names.map((name) => ({ name, isReal: true })) ?? [];
  const completed = model.reproduction ? { ...model.reproduction.level, ...given } : given;
  const others = [...(nuisance?.names ?? []), ...walk.map(({ name }) => name)];
  const values = checkValues(completed, model.parameters, others);
  for (const step of walk) values[step.name] = checkValue(step, completed[step.name]);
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
