export type { Domain, Events } from './data/events.js';
export { createLikelihood } from './engine/create-likelihood.js';
export type {
  EngineInfo,
  EngineOptions,
  EvaluateOptions,
  Evaluation,
  Intensities,
  Likelihood,
  LikelihoodOptions,
} from './engine/likelihood.js';
export { InputError } from './errors.js';
export type { Model, SpacetimeParameters } from './spacetime/parameters.js';
