// The parameters that users know by name: which a model has, and what each name means.
import { CLUSTERING, COUNT_EFFECTS, parametersOfEffects } from '../counts/model/effects.js';
import type { Domain, Events } from '../data/events/events.js';
import { weightOfType } from './backgrounds/by-type.js';
import { COVARIATE_PREFIX, covariateParameter } from './backgrounds/covariates.js';
import { BACKGROUNDS } from './backgrounds/table.js';
import type { ModelChoice } from './choice.js';
import type { Parameter } from './parameters.js';
import { PAIR_PREFIX, pairNames, pairParameter } from './trigger/mixing.js';
import { ALPHA, GAMMA, MARK_PREFIX, markParameter, XI0 } from './trigger/productivity.js';
import { SIGMA_R } from './trigger/reproduction.js';
import { DELAYS, DISTANCES } from './trigger/table.js';

/** The columns that the events bring. */
export interface Terms {
  marks: string[];
  covariates: string[];
  hasMagnitudes: boolean;
  types?: readonly string[];
}

type Parts = Pick<ModelChoice, 'background' | 'delay' | 'distance' | 'reproductionEvery'>;

const NO_TERMS: Terms = { marks: [], covariates: [], hasMagnitudes: false };

export const PAPER_PARAMETER_NAMES = ['mu0', 'tau_t', 'xi0', 'sigma_x', 'sigma_t'];

const WITH_FIXED_NAMES = [
  ...[BACKGROUNDS, DELAYS, DISTANCES].flatMap((table) =>
    Object.values<{ parameters: readonly Parameter[] }>(table).flatMap((part) => part.parameters),
  ),
  XI0,
  ALPHA,
  GAMMA,
  SIGMA_R,
  CLUSTERING,
  ...parametersOfEffects(COUNT_EFFECTS),
];

export const CEILINGS = new Map(
  WITH_FIXED_NAMES.flatMap(({ name, ceiling }: Parameter) => (ceiling ? [[name, ceiling]] : [])),
);

export function termsOf({ marks = {}, magnitude }: Events, { covariates, types }: Domain): Terms {
  return {
    marks: Object.keys(marks),
    covariates: Object.keys(covariates?.columns ?? {}),
    hasMagnitudes: magnitude !== undefined,
    types,
  };
}

/** The background's come first, and its weight, or each type's, is the very first. */
export function parametersOf(parts: Parts, terms = NO_TERMS): Parameter[] {
  const { marks, covariates, hasMagnitudes, types } = terms;
  const [weight, ...ofBackground] = BACKGROUNDS[parts.background].parameters;
  return [
    ...(types?.map((type) => weightOfType(weight, type, types.length)) ?? [weight]),
    ...ofBackground,
    ...covariates.map((name) => covariateParameter(COVARIATE_PREFIX + name)),
    ...(types ? pairNames(types).map((name) => pairParameter(name, types.length)) : [XI0]),
    ...(parts.reproductionEvery ? [SIGMA_R] : []),
    ...(hasMagnitudes ? [ALPHA] : []),
    ...marks.map((name) => markParameter(MARK_PREFIX + name)),
    ...DISTANCES[parts.distance].parameters,
    ...(hasMagnitudes && DISTANCES[parts.distance].hasTail ? [GAMMA] : []),
    ...DELAYS[parts.delay].parameters,
  ];
}

/** Whether it is the log rate ratio of a covariate or a mark. */
export function isCoefficient(name: string): boolean {
  return name.startsWith(MARK_PREFIX) || name.startsWith(COVARIATE_PREFIX);
}

/** Whether it is the offspring of a pair of types, or the weight of a type's background. */
export function isOfTypes(name: string): boolean {
  return name.startsWith(PAIR_PREFIX) || weightIn(name) !== undefined;
}

function weightIn(name: string): Parameter | undefined {
  const weights = Object.values(BACKGROUNDS).map(({ parameters }) => parameters[0]);
  return weights.find((weight) => name.startsWith(`${weight.name}_`));
}

/** A name means the same in every model that has it. */
export function parameterNamed(name: string): Parameter {
  if (name.startsWith(MARK_PREFIX)) return markParameter(name);
  if (name.startsWith(PAIR_PREFIX)) return pairParameter(name);
  const weight = weightIn(name);
  if (weight) return weightOfType(weight, name.slice(weight.name.length + 1));
  return WITH_FIXED_NAMES.find((known) => known.name === name) ?? covariateParameter(name);
}
