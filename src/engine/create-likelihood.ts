import { checkEventsAndDomain } from '../arguments.js';
import { checkChoice, checkInteger, checkKnownKeys } from '../checks.js';
import { reorderEvents, timeOrder, type Events } from '../data/events.js';
import { InputError } from '../errors.js';
import { MODELS } from '../spacetime/parameters.js';
import { checkEvents } from './check-events.js';
import { CheckedLikelihood } from './checked-likelihood.js';
import type { Likelihood, LikelihoodOptions, Shard } from './likelihood.js';
import { ENGINE_OPTION_NAMES, openEngine } from './open-engine.js';

const OPTION_NAMES = ['area', 'window', 'model', 'shard', ...ENGINE_OPTION_NAMES];
export const MOST_SHARDS = 2 ** 20;

/** Plans the likelihood of these events, in any order, for many evaluations. Copies the events. */
export async function createLikelihood(
  events: Events,
  options: LikelihoodOptions,
): Promise<Likelihood> {
  checkEventsAndDomain(events, options);
  checkKnownKeys('option', options, OPTION_NAMES);
  const columns = columnsOfModel(events, options);
  checkEvents(columns, options);
  const order = timeOrder(columns.t);
  const engine = await openEngine(
    {
      events: order ? reorderEvents(columns, order) : columns,
      domain: { area: options.area, window: [options.window[0], options.window[1]] },
      shard: checkShard(options.shard ?? { index: 0, count: 1 }),
    },
    options,
  );
  return new CheckedLikelihood(engine, columns.t.length, order);
}

function columnsOfModel({ t, x, y, density }: Events, options: LikelihoodOptions): Events {
  if (checkChoice('model', options.model ?? 'constant', MODELS) === 'constant') return { t, x, y };
  if (!density) {
    throw new InputError(
      'The varying model needs a population density for each event. ' +
        'Name its column with --density, or use the constant model.',
    );
  }
  return { t, x, y, density };
}

function checkShard(shard: Shard): Shard {
  const count = checkInteger('shard.count', shard.count, 1, MOST_SHARDS);
  return { index: checkInteger('shard.index', shard.index, 0, count - 1), count };
}
