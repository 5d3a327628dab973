// A model's likelihood on an engine: turns values into queries and scores into gradients, and draws
// the locations and times that are known only roughly.
import type { Events } from '../data/events/events.js';
import { drawLocations } from '../data/space/coarse-locations.js';
import { addFields, type Engine, type Query, type Score } from '../engine/engine.js';
import type { EngineInfo, EngineOptions, Shard } from '../engine/options.js';
import { Random } from '../math/random.js';
import { InputError } from '../support/errors.js';
import { openEngineFor } from './detection/blind-engine.js';
import type { RunEvaluateOptions, Evaluation, Intensities } from './likelihood.js';
import type { Model } from './model.js';
import { addValues, type Values } from './parameters.js';
import { spreadTimes } from './rounded-times.js';
import { pick } from './strata.js';

/** What the search for modes and the samplers need of a likelihood, which may span ranks. */
export interface ChainLikelihood {
  readonly model: Model;
  readonly engine: EngineInfo;
  evaluate(values: Values, options?: RunEvaluateOptions): Promise<Evaluation<Values>>;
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
    /** One for each of the model's strata. They take turns, since each uses all the threads. */
    private readonly backends: readonly Engine[],
    private readonly shard: Shard,
    /** As last drawn. */
    public events: Events,
  ) {
    this.engine = backends[0].info;
  }

  static async open(model: Model, options: EngineOptions, shard = WHOLE) {
    const { trigger, strata, scored, data } = model;
    const events = { ...data.events, t: drawTimes(model, data.choice.seed) };
    const common = { ...trigger.problem(events), window: scored.domain.window, shard };
    const backends: Engine[] = [];
    try {
      for (const { targets, background } of strata) {
        const problem = { ...common, targets, factors: background.factors() };
        backends.push(await openEngineFor(trigger, model.blindness, problem, options));
      }
    } catch (error) {
      for (const backend of backends) backend.dispose();
      throw error;
    }
    return new ModelLikelihood(model, backends, shard, events);
  }

  /** One that also answers `offspring`, which is the host's work whatever the back end. */
  static openForOffspring(model: Model, options: EngineOptions) {
    const { backend, precision, threads, instructionSet } = options;
    const onHost = backend === 'reference' ? backend : 'cpu';
    return ModelLikelihood.open(model, { backend: onHost, precision, threads, instructionSet });
  }

  async evaluate(values: Values, options: RunEvaluateOptions = {}): Promise<Evaluation<Values>> {
    const { strata, trigger, keepsMarkSlopes } = this.model;
    const { gradient = false, reuseSums = true, rough } = options;
    const seen = this.model.blindness?.meanSeen ?? 1;
    const total: Evaluation<Values> = { loglik: 0, errorBound: 0 };
    for (const [k, { background, type }] of strata.entries()) {
      const backend = this.backends[k];
      const query = { baseline: background.baseline(values), ...trigger.query(values, type) };
      const wanted = { gradient, afresh: !reuseSums, rough, keepsMarkSlopes };
      const score = await backend.score({ ...query, ...wanted });
      const { value, slope } = score.smootherMass;
      const smootherMass = { value: seen * value, slope: seen * slope };
      const part = { smootherMass, portion: seen / this.shard.count };
      const expected = background.expected(values, part) + score.expected;
      total.loglik += score.logIntensity - expected;
      total.errorBound += score.errorBound + (backend.massError + trigger.integralError) * expected;
      if (!score.slopes) continue;
      total.gradient ??= {};
      addValues(total.gradient, background.gradient(values, score.slopes, part));
      addValues(total.gradient, trigger.gradient(values, score.slopes, score.expected, type));
    }
    return total;
  }

  async intensities(values: Values, rough = false): Promise<Intensities> {
    const { background, triggered } = await this.columnsAt(values, { intensities: true, rough });
    return { background: background!, triggered: triggered! };
  }

  /** For each event, the sum over the scored events of the chance that it was their source. */
  async offspring(values: Values, rough = false): Promise<Float64Array> {
    return (await this.columnsAt(values, { offspring: true, rough })).offspring!;
  }

  async fitNuisance(values: Values): Promise<Values> {
    const { nuisance } = this.model.background;
    if (!nuisance) return {};
    if (this.shard.count > 1) {
      throw new InputError(`A shard cannot fit ${nuisance.names[0]} and its like. Give them.`);
    }
    // The background matters here only to the error control, so any plausible one serves.
    const plausible = Object.fromEntries(nuisance.names.map((name) => [name, 1]));
    const { triggered } = await this.intensities(
      { ...values, ...plausible },
      this.model.hasRoughSums,
    );
    return nuisance.fit(values, pick(triggered, this.model.targets));
  }

  async setLocations(x: Float64Array, y: Float64Array): Promise<void> {
    await Promise.all(this.backends.map((backend) => backend.setLocations(x, y)));
  }

  async redraw(key: number): Promise<void> {
    const { coarse, choice, events } = this.model.data;
    this.events = { ...events, t: drawTimes(this.model, key, this.events.t) };
    if (coarse) {
      const { x, y } = (this.drawn ??= { x: events.x.slice(), y: events.y.slice() });
      drawLocations(coarse, Random.stream(key, 'locations'), x, y);
      this.events = { ...this.events, x, y };
    }
    if (!choice.spreadTimes) return this.setLocations(this.events.x, this.events.y);
    const points = this.model.trigger.points(this.events);
    await Promise.all(this.backends.map((backend) => backend.setEvents(points)));
  }

  dispose(): void {
    for (const backend of this.backends) backend.dispose();
  }

  /** A stratum's intensities are zero at the events of the others, so the columns add up. */
  private async columnsAt(
    values: Values,
    wanted: Pick<Query, 'intensities' | 'offspring' | 'rough'>,
  ) {
    const { strata, trigger } = this.model;
    let total: Score | undefined;
    for (const [k, { background, type }] of strata.entries()) {
      const baseline = background.baseline(values);
      const query = { baseline, trigger: trigger.query(values, type).trigger, ...wanted };
      const score = await this.backends[k].score(query);
      total = total ? addFields(total, score) : score;
    }
    return total!;
  }
}

/** An `earlier` draw is overwritten. */
function drawTimes({ data, history }: Model, key: number, earlier?: Float64Array): Float64Array {
  const { events, timeStep, choice } = data;
  if (!choice.spreadTimes) return events.t;
  return spreadTimes(events.t, timeStep, Random.stream(key, 'times'), history, earlier);
}

/** The shards' evaluations, added in the order given. */
export function addEvaluations([
  first,
  ...rest
]: readonly Evaluation<Values>[]): Evaluation<Values> {
  return rest.reduce(addFields, structuredClone(first));
}
