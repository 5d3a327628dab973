// A model's likelihood on an engine: joins the background's part of ℓ to the trigger's, and draws
// the locations and times that are known only roughly.
import { isDeepStrictEqual } from 'node:util';
import { drawLocations } from '../data/space/coarse-locations.js';
import { reorder, restoreOrder, type Events } from '../data/events/events.js';
import { addFields, type Baseline } from '../engine/engine.js';
import type { KernelBox } from '../engine/interpolated-trigger.js';
import type { EngineInfo, EngineOptions, Shard } from '../engine/options.js';
import { InputError } from '../support/errors.js';
import { Random } from '../math/random.js';
import type { EvaluateOptions, Evaluation, Intensities } from './likelihood.js';
import type { Model } from './model.js';
import type { Values } from './parameters.js';
import { sortSpread, spreadTimes, type SpreadOrder } from './rounded-times.js';
import { GeneralScorer, type GeneralProblem } from './scorers/general-scorer.js';
import { openPlainScorer } from './scorers/plain-scorer.js';
import type { Scorer } from './scorers/scorer.js';

/** A box within which each event's trigger sum is interpolated, and values in its middle. */
export interface Interpolation {
  box: KernelBox;
  values: Values;
}

export interface ChainEvaluateOptions extends EvaluateOptions {
  /** The result then has no error bound. A shard ignores it. */
  interpolation?: Interpolation;
}

/** What the search for modes and the samplers need of a likelihood, which may span ranks. */
export interface ChainLikelihood {
  readonly model: Model;
  readonly engine: EngineInfo;
  evaluate(values: Values, options?: ChainEvaluateOptions): Promise<Evaluation<Values>>;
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
  /** As last drawn, in the model's order. */
  events: Events;
  /** The scorer's order, where spread times make it differ from the model's. */
  private order?: SpreadOrder;
  private interpolatedBox?: KernelBox;
  private drawn?: Pick<Events, 'x' | 'y'>;

  private constructor(
    readonly model: Model,
    private readonly scorer: Scorer,
    private readonly shard: Shard,
  ) {
    this.engine = scorer.info;
    this.events = model.data.events;
  }

  static async open(model: Model, options: EngineOptions, shard = WHOLE) {
    const scorer = await (model.isPlain
      ? openPlainScorer(model, options, shard)
      : GeneralScorer.open(problemOf(model, shard), options));
    return ModelLikelihood.start(model, scorer, shard);
  }

  /** One that also answers `offspring`. */
  static async openForOffspring(model: Model, options: EngineOptions) {
    const problem = problemOf(model, WHOLE);
    problem.needsOffspring = true;
    return ModelLikelihood.start(model, await GeneralScorer.open(problem, options), WHOLE);
  }

  private static async start(model: Model, scorer: Scorer, shard: Shard) {
    const likelihood = new ModelLikelihood(model, scorer, shard);
    if (model.data.choice.spreadTimes) await likelihood.redrawTimes(model.data.choice.seed);
    return likelihood;
  }

  async evaluate(values: Values, options: ChainEvaluateOptions = {}): Promise<Evaluation<Values>> {
    const { background } = this.model;
    const { gradient = false, reuseSums = true, interpolation } = options;
    const request = {
      gradient,
      afresh: !reuseSums,
      shares: gradient && !!background.needsShares,
      isInterpolated: interpolation && (await this.interpolate(interpolation)),
    };
    const scored = await this.scorer.score(values, this.baselineAt(values), request);
    const score = { ...scored.baseline, portion: 1 / this.shard.count };
    if (score.shares && this.order) score.shares = restoreOrder(score.shares, this.order.ofScored);
    const expected = background.expected(values, score) + scored.offspring;
    const evaluation = {
      loglik: scored.logIntensity - expected,
      errorBound: scored.errorBound + this.scorer.massError * expected,
    };
    if (!gradient) return evaluation;
    return {
      ...evaluation,
      gradient: { ...background.gradient(values, score), ...scored.gradient },
    };
  }

  async intensities(values: Values): Promise<Intensities> {
    const { background, triggered } = await this.scorer.intensities(
      values,
      this.baselineAt(values),
    );
    return { background: this.inModelOrder(background), triggered: this.inModelOrder(triggered) };
  }

  /** For each event, the sum over the scored events of the chance that it was their source. */
  async offspring(values: Values): Promise<Float64Array> {
    if (!this.scorer.offspring) throw new Error('Use openForOffspring.');
    return this.inModelOrder(await this.scorer.offspring(values, this.baselineAt(values)));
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
    const order = this.order?.ofAll;
    if (!order) return this.scorer.setLocations(x, y);
    return this.scorer.setLocations(reorder(x, order), reorder(y, order));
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
    this.scorer.dispose();
  }

  /** Whether the scorer is now ready for it. Shards are not, since their events change with sigma_x. */
  private async interpolate({ box, values }: Interpolation): Promise<boolean> {
    if (!this.scorer.interpolate || this.shard.count > 1) return false;
    if (isDeepStrictEqual(box, this.interpolatedBox)) return true;
    await this.scorer.interpolate(box, values, this.baselineAt(values));
    this.interpolatedBox = box;
    return true;
  }

  private redrawTimes(key: number): Promise<void> {
    const { history, data } = this.model;
    const t = spreadTimes(data.events.t, data.timeStep, Random.stream(key, 'times'), history);
    this.events = { ...this.events, t };
    const { sorted, order } = sortSpread(this.events, history);
    this.order = order;
    return this.scorer.setEvents(sorted);
  }

  private baselineAt(values: Values): Baseline {
    const baseline = this.model.background.baseline(values);
    if (this.order) baseline.values &&= reorder(baseline.values, this.order.ofScored);
    return baseline;
  }

  private inModelOrder(column: Float64Array): Float64Array {
    return this.order ? restoreOrder(column, this.order.ofAll) : column;
  }
}

function problemOf({ trigger, history, scored }: Model, shard: Shard): GeneralProblem {
  return { trigger, history, window: scored.domain.window, shard };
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
