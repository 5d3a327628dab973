// Holding out the last events, and scoring them at parameters that were fitted to the earlier ones.
import { sliceCoarse } from '../data/space/coarse-areas.js';
import { countBefore, sliceEvents } from '../data/events/events.js';
import { useAndDispose } from '../support/disposal.js';
import { Random } from '../math/random.js';
import type { ComputeOptions, Observations } from './backgrounds/background.js';
import { openEngineFor } from './detection/blind-engine.js';
import { Blindness } from './detection/blindness.js';
import type { Catalogue } from './detection/shocks.js';
import { WHOLE } from './model-likelihood.js';
import { forSpreadTimes, withWholeSteps, type Model, type ModelInput } from './model.js';
import type { Values } from './parameters.js';
import { spreadTimes } from './rounded-times.js';
import { strataOf } from './strata.js';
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

/** `all` has the model's events, and then those held out. Undefined if none of those is scored. */
export async function scoreHeldOut(
  model: Model,
  values: Values,
  all: ModelInput,
  compute: ComputeOptions,
): Promise<HeldOutScore | undefined> {
  const { testFrom } = all.domain;
  if (testFrom === undefined) return undefined;
  const { timeStep, choice, detection } = model.data;
  const history = model.n;
  const domain = { ...all.domain, fitFrom: testFrom };
  const observed = { ...model.scored, events: all.events, coarse: all.coarse, domain };
  // The last step's events count, so the score must pay for all of that step.
  const whole = choice.spreadTimes ? forSpreadTimes(observed) : withWholeSteps(observed);

  const { events } = all;
  const t = choice.spreadTimes
    ? spreadTimes(events.t, timeStep, Random.stream(choice.seed, 'times'), history)
    : events.t;
  const { area } = domain;
  const window = [testFrom, whole.domain.window[1]] as const;
  const level = { ...model.trigger.parts, reproduction: { course: () => levelCourse(window) } };
  const blindness = detection && new Blindness(detection, events as Catalogue, window);
  const trigger = new Trigger(level, events);
  // The best guess at a random walk's future is its last value.
  const gain = Math.exp(model.reproduction?.course(values).logs.at(-1) ?? 0);
  const ahead = { ...values };
  for (const name of model.weights.slice(model.strata.length)) ahead[name] *= gain;
  const common = { ...trigger.problem({ ...events, t }), window, shard: WHOLE };
  const [start, end] = model.scored.domain.window;

  let [n, loglik, poisson] = [0, 0, 0];
  for (const [k, { type, targets, scored }] of strataOf(whole).entries()) {
    const fitted = model.strata[k];
    const count = scored.events.t.length;
    // An engine needs an event to score, but the integrals do not depend on which.
    const stand = count > 0 ? { targets, scored } : lastEventOf(whole, scored);
    const carried = await fitted.background.project(values, stand.scored, compute);
    const problem = { ...common, targets: stand.targets, factors: carried.factors };
    const engine = await openEngineFor(trigger, blindness, problem, compute.engine);
    const score = await useAndDispose(engine, compute.signal, () =>
      engine.score({ baseline: carried.baseline, ...trigger.query(ahead, type) }),
    );
    const rate = fitted.scored.events.t.length / (end - start);
    n += count;
    loglik += (count > 0 ? score.logIntensity : 0) - score.expected;
    loglik -= (blindness?.meanSeen ?? 1) * carried.expected;
    poisson += count * Math.log(rate / area) - rate * (window[1] - window[0]);
  }
  if (n === 0) return undefined;
  return { n, loglik_per_event: loglik / n, poisson_loglik_per_event: poisson / n };
}

function lastEventOf({ events, coarse }: Observations, empty: Observations) {
  const last = events.t.length - 1;
  const own = { events: sliceEvents(events, last), coarse: coarse && sliceCoarse(coarse, last) };
  return { targets: Uint32Array.of(last), scored: { ...empty, ...own } };
}
