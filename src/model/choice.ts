// The options that choose a model, checked.
import { checkCountChoice, type CountChoice } from '../counts/choice.js';
import { checkChoice, checkInteger, checkPositive } from '../support/checks.js';
import { InputError } from '../support/errors.js';
import { freshSeed } from '../math/random.js';
import { BACKGROUND_NAMES, type BackgroundName } from './backgrounds/table.js';
import type { ModelOptions } from './likelihood.js';
import { MODELS, type ModelName } from './parameters.js';
import {
  DELAY_NAMES,
  DISTANCE_NAMES,
  EDGES,
  type DelayName,
  type DistanceName,
  type EdgeName,
} from './trigger/table.js';

export interface ModelChoice extends CountChoice {
  model: ModelName;
  background: BackgroundName;
  delay: DelayName;
  distance: DistanceName;
  edge: EdgeName;
  /** The time between the knots of R(t), if it changes. */
  reproductionEvery?: number;
  /** Whether rounded times are drawn within their step. */
  spreadTimes: boolean;
  /** Absent unless it is true. */
  missedAftershocks?: boolean;
  /** Of the first draw of the times. */
  seed: number;
  /** The floor under sigma_x. Default: what the coordinates resolve. */
  minSigmaX?: number;
}

const PAPER_PARTS = { background: 'paper', delay: 'exponential', distance: 'gaussian' };
const ETAS_PARTS = { background: 'level', delay: 'omori', distance: 'power-law' };

export function checkModelOptions(options: ModelOptions): ModelChoice {
  const { spreadTimes = false, missedAftershocks = false, reproductionEvery } = options;
  for (const [name, value] of Object.entries({ spreadTimes, missedAftershocks })) {
    if (typeof value === 'boolean') continue;
    throw new InputError(`${name} must be true or false, but is ${String(value)}.`);
  }
  if (spreadTimes && missedAftershocks) {
    throw new InputError(
      '--missed-aftershocks needs the exact time since each shock, which --spread-times would draw ' +
        'afresh. Leave out one of them.',
    );
  }
  if (reproductionEvery !== undefined) checkPositive('reproductionEvery', reproductionEvery);
  const model = checkChoice('model', options.model ?? 'constant', MODELS);
  const preset = model === 'etas' ? ETAS_PARTS : PAPER_PARTS;
  return {
    model,
    background: checkChoice(
      'background',
      options.background ?? (options.counts === 'direct' ? 'population' : preset.background),
      BACKGROUND_NAMES,
    ),
    delay: checkChoice('delay', options.delay ?? preset.delay, DELAY_NAMES),
    distance: checkChoice('distance', options.distance ?? preset.distance, DISTANCE_NAMES),
    edge: checkChoice('edge', options.edge ?? 'ignore', EDGES),
    reproductionEvery,
    spreadTimes,
    ...(missedAftershocks && { missedAftershocks }),
    ...checkCountChoice(options),
    seed: checkInteger('seed', options.seed ?? freshSeed(), 0),
  };
}
