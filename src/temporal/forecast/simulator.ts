// One possible future, under one draw of the parameters. The pool's workers load this module.
import type { Simulator } from '../../ensemble/batch.js';
import { replay } from '../fit/counts/replay.js';
import type { FittedModel } from '../fit/fit.js';
import { eventContinuation, type Horizon } from './continue-events.js';
import { dampingBySteps } from './scenarios.js';

export interface Continuation extends Horizon {
  model: FittedModel;
}

/** A run gives the new cases in each period. */
export function prepare({ model, ...horizon }: Continuation): Simulator<Float64Array> {
  if (model.likelihood === 'events') {
    const continueWith = eventContinuation(model.timeline, horizon);
    return (random, run) => continueWith(model.draws[run % model.draws.length], random);
  }
  const { intervention, from, period, periods } = horizon;
  const damping = dampingBySteps(intervention, from, period, periods);
  return (random, run) => {
    const draw = model.draws[run % model.draws.length];
    const { filter } = replay(model.history, draw, { ahead: periods });
    return Float64Array.from(damping, (factors) => {
      filter.predict(factors);
      const count = filter.draw(random);
      filter.weigh(count);
      filter.learn(count);
      return count;
    });
  };
}
