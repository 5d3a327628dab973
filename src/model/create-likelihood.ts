import {
  createCountLikelihood,
  type CountLikelihoodOptions,
  type LikelihoodOfCounts,
} from '../counts/create-likelihood.js';
import type { Dataset } from '../data/events/dataset.js';
import { checkEventsAndDomain } from '../support/arguments.js';
import { checkInteger, checkKnownKeys } from '../support/checks.js';
import { reorderEvents, timeOrder, type Events } from '../data/events/events.js';
import { ENGINE_OPTION_NAMES } from '../engine/open-engine.js';
import type { Shard } from '../engine/options.js';
import { checkEvents } from './check-events.js';
import { CheckedLikelihood } from './checked-likelihood.js';
import { checkModelOptions } from './choice.js';
import { trainingPart } from './held-out.js';
import {
  MODEL_OPTION_NAMES,
  type Likelihood,
  type LikelihoodOptions,
  type PaperOptions,
} from './likelihood.js';
import { ModelLikelihood } from './model-likelihood.js';
import { Model } from './model.js';
import type { Values } from './parameters.js';

const OPTION_NAMES = [
  'area',
  'window',
  'meanDensity',
  'boundary',
  'covariates',
  'minMagnitude',
  'types',
  'fitFrom',
  'testFrom',
  'shard',
  ...MODEL_OPTION_NAMES,
  ...ENGINE_OPTION_NAMES,
];
export const MOST_SHARDS = 2 ** 20;

/** Plans the likelihood of these events, in any order, for many evaluations. Copies the events. */
export function createLikelihood(
  events: Events,
  options: LikelihoodOptions & PaperOptions,
): Promise<Likelihood>;
export function createLikelihood(
  events: Events,
  options: LikelihoodOptions,
): Promise<Likelihood<Values>>;
/** The same for counts by region, as `readEvents` gives them under `counts: 'direct'`. */
export function createLikelihood(
  data: Dataset,
  options: CountLikelihoodOptions,
): Promise<LikelihoodOfCounts>;
export async function createLikelihood(
  given: Events | Dataset,
  options: LikelihoodOptions | CountLikelihoodOptions,
): Promise<LikelihoodOfCounts> {
  if (options?.counts !== 'direct') return likelihoodOfEvents(given as Events, options);
  return createCountLikelihood(given as Dataset, options);
}

async function likelihoodOfEvents(
  given: Events,
  options: LikelihoodOptions,
): Promise<Likelihood<Values>> {
  checkEventsAndDomain(given, options);
  checkKnownKeys('option', options, OPTION_NAMES);
  const choice = checkModelOptions(options);
  const events = checkEvents(given, options, choice);
  const shard = checkShard(options.shard ?? { index: 0, count: 1 });
  const order = timeOrder(events.t);
  const { area, window, meanDensity, boundary, covariates, minMagnitude } = options;
  const { types, fitFrom, testFrom } = options;
  const domain = {
    area,
    window,
    meanDensity,
    boundary,
    covariates,
    minMagnitude,
    types,
    fitFrom,
    testFrom,
  };
  const all = {
    events: order ? reorderEvents(events, order) : structuredClone(events),
    domain: structuredClone(domain),
  };
  const model = await Model.build(trainingPart(all), choice, { engine: options });
  const likelihood = await ModelLikelihood.open(model, options, shard);
  return new CheckedLikelihood(likelihood, events.t.length, order);
}

function checkShard(shard: Shard): Shard {
  const count = checkInteger('shard.count', shard.count, 1, MOST_SHARDS);
  return { index: checkInteger('shard.index', shard.index, 0, count - 1), count };
}
