// One possible future, under one draw of the parameters. The pool's workers load this module.
import type { Simulator } from '../../ensemble/batch.js';
import { drawPoisson } from '../../math/variates.js';
import { replay } from '../fit/counts/replay.js';
import type { FittedModel } from '../fit/fit.js';
import { drawImportRate } from '../fit/imports.js';
import { eventContinuation, type Horizon } from './continue-events.js';
import { dampingBySteps } from './scenarios.js';

export interface Continuation extends Horizon {
  model: FittedModel;
}

/** A run gives the new cases in each period. */
export function prepare({ model, ...horizon }: Continuation): Simulator<Float64Array> {
  if (model.likelihood === 'events') {
    const continueWith = eventContinuation(model, horizon);
    return (random, run) => continueWith(model.draws[run % model.draws.length], random);
  }
  const { intervention, from, period, periods } = horizon;
  const damping = dampingBySteps(intervention, from, period, periods);
  return (random, run) => {
    const draw = model.draws[run % model.draws.length];
    const { filter } = replay(model.history, draw, { ahead: periods });
    const importRate = drawImportRate(model.imports, random);
    return Float64Array.from(damping, (factors) => {
      const imports = importRate && drawPoisson(random, importRate * period * factors.background);
      filter.predict(factors, imports);
      const count = filter.draw(random);
      filter.weigh(count);
      filter.learn(count, 0, imports);
      return count + imports;
    });
  };
}
