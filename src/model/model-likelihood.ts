// A model's likelihood on an engine: turns parameters into a query, and its score into ℓ.
import { drawLocations } from '../data/coarse-locations.js';
import { reorder, reorderEvents, restoreOrder, timeOrder, type Events } from '../data/events.js';
import {
  addFields,
  INTENSITY_FLOOR,
  type Engine,
  type EventSums,
  type Query,
} from '../engine/engine.js';
import { openEngine } from '../engine/open-engine.js';
import type { EngineInfo, EngineOptions, Shard } from '../engine/options.js';
import { InputError } from '../errors.js';
import { Random } from '../math/random.js';
import type { EvaluateOptions, Evaluation, Intensities } from './likelihood.js';
import type { Model } from './model.js';
import type { Values } from './parameters.js';
import { spreadTimes } from './rounded-times.js';
import { expectedOffspring, triggerGradient, triggerOf } from './trigger.js';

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

const WHOLE: Shard = { index: 0, count: 1 };

/** It takes one call at a time, with checked arguments. Arrays are in the model's order. */
export class ModelLikelihood implements ChainLikelihood {
  readonly engine: EngineInfo;
  /** As last drawn, in the model's order. */
  private events: Events;
  /** The engine's order, where spread times make it differ from the model's. */
  private order?: Uint32Array;
  private drawn?: Pick<Events, 'x' | 'y'>;

  private constructor(
    readonly model: Model,
    private readonly sums: Engine,
    private readonly shard: Shard,
  ) {
    this.engine = sums.info;
    this.events = sourcesOf(model);
  }

  static async open(model: Model, options: EngineOptions, shard = WHOLE) {
    const { domain, choice } = model.data;
    const problem = { events: sourcesOf(model), window: domain.window, shard };
    const likelihood = new ModelLikelihood(model, await openEngine(problem, options), shard);
    if (choice.spreadTimes) await likelihood.redrawTimes(choice.seed);
    return likelihood;
  }

  async evaluate(values: Values, options: EvaluateOptions = {}): Promise<Evaluation<Values>> {
    const { background } = this.model;
    const { gradient = false, reuseSums = true } = options;
    const query = this.queryAt(values);
    query.gradient = gradient;
    query.afresh = !reuseSums;
    query.eventSums = gradient && background.nuisance !== undefined;
    const score = await this.sums.score(query);
    const backgroundShares = score.sums && this.inModelOrder(sharesOf(query, score.sums));
    const own = { ...score, portion: 1 / this.shard.count, backgroundShares };
    const expected = background.expected(values, own) + expectedOffspring(values, score);
    const evaluation = {
      loglik: score.logIntensity - expected,
      errorBound: score.errorBound + this.sums.massError * expected,
    };
    if (!gradient) return evaluation;
    const slopes = { ...background.gradient(values, own), ...triggerGradient(values, score) };
    return { ...evaluation, gradient: slopes };
  }

  async intensities(values: Values): Promise<Intensities> {
    const query = this.queryAt(values);
    const sums = (await this.sums.score({ ...query, eventSums: true })).sums as EventSums;
    return {
      background: this.inModelOrder(scaleUp(sums.baseline, query.baseline.logFactor)),
      triggered: this.inModelOrder(scaleUp(sums.trigger, query.trigger.logFactor)),
    };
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
    return nuisance.fit(values, triggered);
  }

  setLocations(x: Float64Array, y: Float64Array): Promise<void> {
    const { order } = this;
    if (!order) return this.sums.setLocations(x, y);
    return this.sums.setLocations(reorder(x, order), reorder(y, order));
  }

  redraw(key: number): Promise<void> {
    const { coarse, choice, events } = this.model.data;
    if (coarse) {
      const { x, y } = (this.drawn ??= { x: events.x.slice(), y: events.y.slice() });
      drawLocations(coarse, Random.stream(key, 'locations'), x, y);
      this.events = { ...this.events, x, y };
    }
    if (choice.spreadTimes) return this.redrawTimes(key);
    return this.setLocations(this.events.x, this.events.y);
  }

  dispose(): void {
    this.sums.dispose();
  }

  private redrawTimes(key: number): Promise<void> {
    const { events, timeStep } = this.model.data;
    const t = spreadTimes(events.t, timeStep, Random.stream(key, 'times'));
    this.events = { ...this.events, t };
    this.order = timeOrder(t);
    return this.sums.setEvents(this.order ? reorderEvents(this.events, this.order) : this.events);
  }

  private queryAt(values: Values): Query {
    const baseline = this.model.background.baseline(values);
    if (this.order && baseline.values) baseline.values = reorder(baseline.values, this.order);
    return { baseline, trigger: triggerOf(values) };
  }

  private inModelOrder(column: Float64Array): Float64Array {
    return this.order ? restoreOrder(column, this.order) : column;
  }
}

/** The shards' evaluations, added in the order given. */
export function addEvaluations([
  first,
  ...rest
]: readonly Evaluation<Values>[]): Evaluation<Values> {
  const total = structuredClone(first);
  for (const { loglik, errorBound, gradient } of rest) {
    total.loglik += loglik;
    total.errorBound += errorBound;
    if (total.gradient && gradient) addFields(total.gradient, gradient);
  }
  return total;
}

/** Densities shape the trigger only under `varying`, whatever else they are there for. */
function sourcesOf({ data: { events, choice } }: Model): Events {
  const { t, x, y, density } = events;
  return choice.model === 'varying' ? { t, x, y, density } : { t, x, y };
}

/** The baseline's share of each intensity, written over its sums. On the floor it is zero. */
function sharesOf(query: Query, { baseline, trigger }: EventSums): Float64Array {
  const baselineFactor = Math.exp(query.baseline.logFactor);
  const triggerFactor = Math.exp(query.trigger.logFactor);
  for (let i = 0; i < baseline.length; i++) {
    const part = baselineFactor * baseline[i];
    const intensity = part + triggerFactor * trigger[i];
    baseline[i] = intensity > INTENSITY_FLOOR ? part / intensity : 0;
  }
  return baseline;
}

/** In place, and through logarithms, since the factor alone may overflow. */
function scaleUp(sums: Float64Array, logFactor: number): Float64Array {
  for (let i = 0; i < sums.length; i++) sums[i] = Math.exp(logFactor + Math.log(sums[i]));
  return sums;
}
