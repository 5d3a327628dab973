// The likelihood of counts as users meet it, in `loglik` and in the API.
import type { Dataset } from '../data/events/dataset.js';
import { ENGINE_OPTION_NAMES } from '../engine/open-engine.js';
import type { EngineOptions } from '../engine/options.js';
import { checkModelOptions } from '../model/choice.js';
import { MODEL_OPTION_NAMES, type Likelihood, type ModelOptions } from '../model/likelihood.js';
import { checkKnownKeys, checkObject } from '../support/checks.js';
import { CountLikelihood } from './model/likelihood.js';
import { checkValue, checkValues } from '../model/check-values.js';
import { parameterNamed } from '../model/parameter-table.js';
import { pickValues, type Values } from '../model/parameters.js';
import { InputError } from '../support/errors.js';
import { CLUSTERING, EFFECT_PARAMETERS, NO_EFFECTS } from './model/effects.js';
import { CountModel } from './model/model.js';
import { checkCountHardware, countParameters, optionsForCounts } from './options.js';

export interface CountLikelihoodOptions extends ModelOptions, EngineOptions {
  counts: 'direct';
}

/** `n` is the number of cells that are scored. */
export type LikelihoodOfCounts = Pick<Likelihood<Values>, 'n' | 'engine' | 'evaluate' | 'dispose'>;

export function createCountLikelihood(
  data: Dataset,
  options: ModelOptions & EngineOptions,
): LikelihoodOfCounts {
  checkObject('data', data, "`await readEvents(path, { counts: 'direct' })` gives");
  checkKnownKeys('option', options, [...MODEL_OPTION_NAMES, ...ENGINE_OPTION_NAMES]);
  checkCountHardware(options);
  const choice = checkModelOptions(optionsForCounts(data, options));
  const model = CountModel.build(data.counts!, data.regionShapes!, choice);
  const likelihood = CountLikelihood.open(model, options);
  return {
    n: model.n,
    engine: likelihood.engine,
    async evaluate(given, { gradient: hasGradient } = {}) {
      const values = checkCountValues(given, model);
      const { gradient, ...rest } = await likelihood.evaluate(values, { gradient: hasGradient });
      return gradient ? { ...rest, gradient: pickValues(gradient, Object.keys(given)) } : rest;
    },
    dispose: () => likelihood.dispose(),
  };
}

/**
 * Under `auto`, an effect is on if its parameters are given. Without `clustering` the counts are
 * Poisson, and without the steps of R(t) that is 1.
 */
export function checkCountValues(given: Values, { data, reproduction }: CountModel): Values {
  const { table, choice } = data;
  const { effects: asked = 'auto' } = choice;
  if (asked !== 'auto' && asked.includes('regions')) {
    throw new InputError('The effects by region have to be fitted. Leave them out, or use --mle.');
  }
  const isGiven = ({ name }: { name: string }) => name in given;
  const named = Object.entries(EFFECT_PARAMETERS).filter(([, own]) => own.some(isGiven));
  const effects =
    asked === 'auto' ? named.map(([effect]) => effect as keyof typeof EFFECT_PARAMETERS) : asked;
  const level = reproduction?.level ?? {};
  const optional = [CLUSTERING.name, ...Object.keys(level)];
  const needed = countParameters(table, { ...choice, effects }).filter(
    ({ name }) => !optional.includes(name),
  );
  const values: Values = {
    ...NO_EFFECTS,
    ...level,
    clustering: 0,
    ...checkValues(given, needed, optional),
  };
  for (const name of optional.filter((own) => own in given)) {
    values[name] = checkValue(parameterNamed(name), given[name]);
  }
  return values;
}
