// A model's likelihood on an engine: turns values into queries and scores into gradients, and draws
// the locations and times that are known only roughly.
import type { Events } from '../data/events/events.js';
import { drawLocations } from '../data/space/coarse-locations.js';
import { addFields, type Engine, type Query } from '../engine/engine.js';
import { openEngine } from '../engine/open-engine.js';
import type { EngineInfo, EngineOptions, Shard } from '../engine/options.js';
import { Random } from '../math/random.js';
import { InputError } from '../support/errors.js';
import type { EvaluateOptions, Evaluation, Intensities } from './likelihood.js';
import type { Model } from './model.js';
import type { Values } from './parameters.js';
import { spreadTimes } from './rounded-times.js';

/** What the search for modes and the samplers need of a likelihood, which may span ranks. */
export interface ChainLikelihood {
  readonly model: Model;
  readonly engine: EngineInfo;
  evaluate(values: Values, options?: EvaluateOptions): Promise<Evaluation<Values>>;
  /** The likeliest nuisance parameters, given the others. */
  fitNuisance(values: Values): Promise<Values>;
  /** Draws the coarse locations and the spread times afresh. One number names the whole draw. */
  redraw(key: number): Promise<void>;
  dispose(): void;
}

export const WHOLE: Shard = { index: 0, count: 1 };

/** It takes one call at a time, with checked arguments. Arrays are in the model's order. */
export class ModelLikelihood implements ChainLikelihood {
  readonly engine: EngineInfo;
  private drawn?: Pick<Events, 'x' | 'y'>;

  private constructor(
    readonly model: Model,
    private readonly backend: Engine,
    private readonly shard: Shard,
    /** As last drawn. */
    public events: Events,
  ) {
    this.engine = backend.info;
  }

  static async open(model: Model, options: EngineOptions, shard = WHOLE) {
    const { trigger, background, history, scored, data } = model;
    const events = { ...data.events, t: drawTimes(model, data.choice.seed) };
    const problem = {
      ...trigger.problem(events),
      factors: background.factors(),
      history,
      window: scored.domain.window,
      shard,
    };
    return new ModelLikelihood(model, await openEngine(problem, options), shard, events);
  }

  /** One that also answers `offspring`, which is the host's work whatever the back end. */
  static openForOffspring(model: Model, options: EngineOptions) {
    const { backend, precision, threads, instructionSet } = options;
    const onHost = backend === 'reference' ? backend : 'cpu';
    return ModelLikelihood.open(model, { backend: onHost, precision, threads, instructionSet });
  }

  async evaluate(values: Values, options: EvaluateOptions = {}): Promise<Evaluation<Values>> {
    const { background, trigger } = this.model;
    const { gradient = false, reuseSums = true } = options;
    const query = { baseline: background.baseline(values), ...trigger.query(values) };
    const score = await this.backend.score({ ...query, gradient, afresh: !reuseSums });
    const part = { smootherMass: score.smootherMass, portion: 1 / this.shard.count };
    const expected = background.expected(values, part) + score.expected;
    const evaluation = {
      loglik: score.logIntensity - expected,
      errorBound: score.errorBound + (this.backend.massError + trigger.integralError) * expected,
    };
    if (!score.slopes) return evaluation;
    return {
      ...evaluation,
      gradient: {
        ...background.gradient(values, score.slopes, part),
        ...trigger.gradient(values, score.slopes, score.expected),
      },
    };
  }

  async intensities(values: Values): Promise<Intensities> {
    const score = await this.backend.score({ ...this.sumsAt(values), intensities: true });
    return { background: score.background!, triggered: score.triggered! };
  }

  /** For each event, the sum over the scored events of the chance that it was their source. */
  async offspring(values: Values): Promise<Float64Array> {
    return (await this.backend.score({ ...this.sumsAt(values), offspring: true })).offspring!;
  }

  async fitNuisance(values: Values): Promise<Values> {
    const { nuisance } = this.model.background;
    if (!nuisance) return {};
    if (this.shard.count > 1) {
      throw new InputError(`A shard cannot fit ${nuisance.names[0]} and its like. Give them.`);
    }
    // The background matters here only to the error control, so any plausible one serves.
    const plausible = Object.fromEntries(nuisance.names.map((name) => [name, 1]));
    const { triggered } = await this.intensities({ ...values, ...plausible });
    return nuisance.fit(values, triggered.subarray(this.model.history));
  }

  setLocations(x: Float64Array, y: Float64Array): Promise<void> {
    return this.backend.setLocations(x, y);
  }

  redraw(key: number): Promise<void> {
    const { coarse, choice, events } = this.model.data;
    this.events = { ...events, t: drawTimes(this.model, key) };
    if (coarse) {
      const { x, y } = (this.drawn ??= { x: events.x.slice(), y: events.y.slice() });
      drawLocations(coarse, Random.stream(key, 'locations'), x, y);
      this.events = { ...this.events, x, y };
    }
    if (!choice.spreadTimes) return this.setLocations(this.events.x, this.events.y);
    return this.backend.setEvents(this.model.trigger.points(this.events));
  }

  dispose(): void {
    this.backend.dispose();
  }

  private sumsAt(values: Values): Query {
    const { background, trigger } = this.model;
    return { baseline: background.baseline(values), trigger: trigger.query(values).trigger };
  }
}

function drawTimes({ data, history }: Model, key: number): Float64Array {
  const { events, timeStep, choice } = data;
  if (!choice.spreadTimes) return events.t;
  return spreadTimes(events.t, timeStep, Random.stream(key, 'times'), history);
}

/** The shards' evaluations, added in the order given. */
export function addEvaluations([
  first,
  ...rest
]: readonly Evaluation<Values>[]): Evaluation<Values> {
  return rest.reduce(addFields, structuredClone(first));
}
