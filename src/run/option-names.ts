// The command line reads these names, and should not have to load the model for that.
import { MODEL_OPTION_NAMES } from '../model/likelihood.js';

export const SAMPLING_OPTION_NAMES = [
  ...MODEL_OPTION_NAMES,
  'chains',
  'draws',
  'ess',
  'warmup',
  'sampler',
  'init',
  'fix',
  'priors',
  'minSigmaX',
  'redrawEvery',
  'settle',
  'backend',
  'method',
  'precision',
  'gpusPerChain',
  'ranksPerChain',
] as const;
