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
export { listDevices, type Device } from './engine/devices.js';
export { readEvents } from './data/read-events.js';
export type { Dataset } from './data/dataset.js';
export type { InputOptions } from './data/input-options.js';
