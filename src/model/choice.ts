// The options that choose a model, checked.
import { checkChoice, checkInteger } from '../checks.js';
import { InputError } from '../errors.js';
import { freshSeed } from '../math/random.js';
import { BACKGROUND_NAMES } from './backgrounds/table.js';
import type { ModelOptions } from './likelihood.js';
import type { ModelChoice } from './model.js';
import { MODELS } from './parameters.js';

export const MODEL_OPTION_NAMES = ['model', 'background', 'spreadTimes', 'seed'] as const;

export function checkModelOptions(options: ModelOptions): ModelChoice {
  const { spreadTimes = false } = options;
  if (typeof spreadTimes !== 'boolean') {
    throw new InputError(`spreadTimes must be true or false, but is ${String(spreadTimes)}.`);
  }
  return {
    model: checkChoice('model', options.model ?? 'constant', MODELS),
    background: checkChoice('background', options.background ?? 'paper', BACKGROUND_NAMES),
    spreadTimes,
    seed: checkInteger('seed', options.seed ?? freshSeed(), 0),
  };
}
