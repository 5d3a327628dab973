// The options that choose a model of counts, checked.
import { COUNT_MODES } from '../data/events/input-options.js';
import type { ModelOptions } from '../model/likelihood.js';
import { shown } from '../support/arguments.js';
import { checkChoice } from '../support/checks.js';
import { InputError } from '../support/errors.js';
import { COUNT_EFFECTS, type CountEffect } from './model/effects.js';

/** Both are absent for events. */
export interface CountChoice {
  counts?: 'direct';
  effects?: 'auto' | readonly CountEffect[];
}

export function checkCountChoice(options: ModelOptions): CountChoice {
  const { effects = 'auto', model = 'constant', background = 'population' } = options;
  if (checkChoice('counts', options.counts ?? 'spread', COUNT_MODES) === 'spread') {
    if (options.effects === undefined) return {};
    throw new InputError('--effects are those of counts. Add --counts direct, or leave it out.');
  }
  const flag =
    (model !== 'constant' && `--model ${model}`) ||
    (options.spreadTimes && '--spread-times') ||
    (options.missedAftershocks && '--missed-aftershocks');
  if (flag) {
    throw new InputError(
      `${flag} is for single events. Leave it out, or leave out --counts direct.`,
    );
  }
  if (background === 'paper' || background === 'learned') {
    throw new InputError(
      `--background ${background} smooths single events. Under --counts direct, use population or ` +
        'level; the effects "regions", "seasons" and "trend" learn its shape from the counts.',
    );
  }
  if (effects === 'auto') return { counts: 'direct', effects };
  const given: unknown = effects === ('none' as unknown) ? [] : effects;
  if (!Array.isArray(given)) {
    throw new InputError(`effects must be "auto" or a list, but is ${shown(effects)}.`);
  }
  for (const effect of given) checkChoice('An effect', effect, COUNT_EFFECTS);
  return { counts: 'direct', effects: COUNT_EFFECTS.filter((effect) => given.includes(effect)) };
}
