// Holding out the last events, and scoring them at parameters that were fitted to the earlier ones.
import { sliceCoarse } from '../data/space/coarse-areas.js';
import { countBefore, sliceEvents } from '../data/events/events.js';
import { useAndDispose } from '../support/disposal.js';
import { openEngine } from '../engine/open-engine.js';
import { Random } from '../math/random.js';
import type { ComputeOptions } from './backgrounds/background.js';
import { WHOLE } from './model-likelihood.js';
import { forSpreadTimes, withWholeSteps, type Model, type ModelInput } from './model.js';
import type { Values } from './parameters.js';
import { spreadTimes } from './rounded-times.js';
import { levelCourse } from '../engine/integrals/course.js';
import { Trigger } from './trigger/trigger.js';

export interface HeldOutScore {
  n: number;
  /** Σ log λ − ∫λ over the held-out period, with all earlier events as sources, over n. */
  loglik_per_event: number;
  /** The same for events that fall evenly, at the mean rate of the fitted period. */
  poisson_loglik_per_event: number;
}

/** The events before `testFrom`, in a window that ends there. */
export function trainingPart(all: ModelInput): ModelInput {
  const { events, domain, coarse } = all;
  if (domain.testFrom === undefined) return all;
  const count = countBefore(events.t, domain.testFrom);
  return {
    events: sliceEvents(events, 0, count),
    domain: { ...domain, window: [domain.window[0], domain.testFrom] },
    coarse: coarse && sliceCoarse(coarse, 0, count),
  };
}

/** `all` has the model's events, and then those held out. Undefined if there are none of those. */
export async function scoreHeldOut(
  model: Model,
  values: Values,
  all: ModelInput,
  compute: ComputeOptions,
): Promise<HeldOutScore | undefined> {
  const { testFrom } = all.domain;
  if (testFrom === undefined) return undefined;
  const { timeStep, choice } = model.data;
  const history = model.n;
  let later = {
    ...model.scored,
    events: sliceEvents(all.events, history),
    domain: { ...all.domain, window: [testFrom, all.domain.window[1]] as const },
    coarse: all.coarse && sliceCoarse(all.coarse, history),
  } as Model['scored'];
  // The last step's events count, so the score must pay for all of that step.
  later = choice.spreadTimes ? forSpreadTimes(later) : withWholeSteps(later);
  const { factors, baseline, expected } = await model.background.project(values, later, compute);

  const { events } = all;
  const t = choice.spreadTimes
    ? spreadTimes(events.t, timeStep, Random.stream(choice.seed, 'times'), history)
    : events.t;
  const { window, area } = later.domain;
  const level = { ...model.trigger.parts, reproduction: { course: () => levelCourse(window) } };
  const trigger = new Trigger(level, events);
  // The best guess at a random walk's future is its last value.
  const xi0 = values.xi0 * Math.exp(model.reproduction?.course(values).logs.at(-1) ?? 0);
  const problem = { ...trigger.problem({ ...events, t }), factors, history, window, shard: WHOLE };
  const engine = await openEngine(problem, compute.engine);
  const score = await useAndDispose(engine, compute.signal, () =>
    engine.score({ baseline, ...trigger.query({ ...values, xi0 }) }),
  );

  const n = later.events.t.length;
  const [start, end] = model.scored.domain.window;
  const rate = model.scored.events.t.length / (end - start);
  return {
    n,
    loglik_per_event: (score.logIntensity - score.expected - expected) / n,
    poisson_loglik_per_event: Math.log(rate / area) - (rate * (window[1] - window[0])) / n,
  };
}
