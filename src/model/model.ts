// A model of some events, put together from its parts: a background and a trigger.
import { pickCoarse, sliceCoarse } from '../data/space/coarse-areas.js';
import { countBefore, reorder, reorderEvents, sliceEvents } from '../data/events/events.js';
import { InputError } from '../support/errors.js';
import { midpoints } from '../math/statistics.js';
import type { Background, ComputeOptions, Observations } from './backgrounds/background.js';
import { followCovariates, prolongCovariates } from './backgrounds/covariates.js';
import { BACKGROUNDS } from './backgrounds/table.js';
import type { ModelChoice } from './choice.js';
import {
  coarsenTimes,
  expectedOffspring,
  FINE_GROUPS,
  profileTimes,
  triggerExposure,
  type CoarseTimes,
  type TimeProfile,
} from './exposure.js';
import { parametersOf, termsOf } from './parameter-table.js';
import type { Parameter, Values, Exposure } from './parameters.js';
import { meanRatioOver } from './regression.js';
import { defaultMinSigmaX, findRepeats } from './repeats.js';
import { findTimeStep } from './rounded-times.js';
import { measureScales } from './scales.js';
import { levelCourse } from '../engine/integrals/course.js';
import { cumulativeOffspring } from '../engine/integrals/offspring.js';
import { XI0 } from './trigger/productivity.js';
import { Reproduction } from './trigger/reproduction.js';
import { DELAYS, DISTANCES } from './trigger/table.js';
import { Trigger } from './trigger/trigger.js';

/** Sorted by time, and without any that are held out. */
export type ModelInput = Pick<Observations, 'events' | 'domain' | 'coarse'>;

/** All that a model is made from, as plain data that can be sent to another thread. */
export interface ModelData extends Observations {
  choice: ModelChoice;
  precomputed?: unknown;
}

/** So many events stand for all in the mean productivity, which only shapes the coordinates. */
const TYPICAL_SOURCES = 512;

export class Model {
  readonly parameters: readonly Parameter[];
  /** How many events come before `fitFrom`. They excite the others, but are not scored. */
  readonly history: number;
  /** The others, and their period. */
  readonly scored: Observations;
  readonly background: Background;
  readonly trigger: Trigger;
  readonly reproduction?: Reproduction;
  /** The parameters to which the background and the triggered events are proportional. */
  readonly weights: readonly [background: string, trigger: string];
  private readonly profile: TimeProfile;
  private readonly meanProductivity: (values: Values) => Exposure;
  private coarseTimes?: CoarseTimes;

  constructor(readonly data: ModelData) {
    const { events, domain, isVarying, choice, precomputed } = data;
    this.scored = scoredPart(data);
    this.history = this.n - this.scored.events.t.length;
    const { window } = this.scored.domain;
    const t = this.middleTimes();
    this.profile = profileTimes(t, window, choice.reproductionEvery && FINE_GROUPS);
    const ofScored =
      this.history === 0 ? this.profile : profileTimes(t.subarray(this.history), window);
    this.background = BACKGROUNDS[choice.background].create(this.scored, ofScored, precomputed);
    if (choice.reproductionEvery) {
      this.reproduction = new Reproduction(this.scored.events.t, window, choice.reproductionEvery);
    }
    this.trigger = new Trigger(
      {
        delay: DELAYS[choice.delay],
        distance: DISTANCES[choice.distance],
        isVarying,
        minMagnitude: domain.minMagnitude,
        boundary: choice.edge === 'correct' ? domain.boundary : undefined,
        reproduction: this.reproduction ?? { course: () => levelCourse(window) },
      },
      events,
    );
    this.parameters = parametersOf(choice, termsOf(events, domain));
    this.weights = [this.parameters[0].name, XI0.name];
    const typical = Uint32Array.from(midpoints(TYPICAL_SOURCES), (share) => share * this.n);
    this.meanProductivity = meanRatioOver(this.trigger.columns, typical);
  }

  static async build(input: ModelInput, options: ModelChoice, compute: ComputeOptions) {
    const { model, background, delay, distance, edge, reproductionEvery } = options;
    const { spreadTimes, seed, minSigmaX } = options;
    const timeStep = findTimeStep(input.events.t);
    if (spreadTimes) checkRounded(timeStep);
    const leastDistance = BACKGROUNDS[background].precompute ? leastDistanceOf(input, options) : 0;
    const { events, domain, coarse } = input;
    const isVarying = model === 'varying';
    const hasLongSequences = DELAYS[delay].tailOnset !== undefined;
    return Model.ofObservations(
      { events, domain, coarse, timeStep, leastDistance, isVarying, hasLongSequences },
      { model, background, delay, distance, edge, reproductionEvery, spreadTimes, seed, minSigmaX },
      compute,
    );
  }

  private static async ofObservations(
    given: Observations,
    choice: ModelChoice,
    options: ComputeOptions,
  ): Promise<Model> {
    const observations = choice.spreadTimes ? forSpreadTimes(given) : given;
    const kind = BACKGROUNDS[choice.background];
    const precomputed = await kind.precompute?.(scoredPart(observations), options);
    return new Model({ ...observations, choice, precomputed });
  }

  /** With the history. */
  get n(): number {
    return this.data.events.t.length;
  }

  /**
   * The same model of other events: those at the sorted `times`, put at the events' `places`. It is
   * for rough work, so it has a constant reproduction number and no edge correction.
   */
  ofSample(times: Uint32Array, places: Uint32Array, options: ComputeOptions): Promise<Model> {
    const { events, domain, coarse, timeStep, leastDistance, isVarying, hasLongSequences } =
      this.data;
    const moved = { ...reorderEvents(events, places), t: reorder(events.t, times) };
    const sample = {
      events: followCovariates(moved, domain),
      domain,
      coarse: coarse && pickCoarse(coarse, places),
      timeStep,
      leastDistance,
      isVarying,
      hasLongSequences,
    };
    const choice: ModelChoice = { ...this.data.choice, edge: 'ignore' };
    delete choice.reproductionEvery;
    return Model.ofObservations(sample, choice, options);
  }

  /** Of the two weights, in their order. They are rough. */
  exposures(values: Values): [Exposure, Exposure] {
    const inTime = triggerExposure(this.profile, this.trigger.parts, values);
    const ofSources = this.meanProductivity(values);
    const ofTrigger = {
      value: inTime.value * ofSources.value * (this.n / (this.n - this.history)),
      elasticities: { ...inTime.elasticities, ...ofSources.elasticities },
    };
    return [this.background.exposure(values), ofTrigger];
  }

  /** The triggered part of the expected number of events in the scored period. */
  contagionShare(values: Values): number {
    // Each draw needs this, so it takes close times as one.
    this.coarseTimes ??= coarsenTimes(this.middleTimes(), this.history);
    const triggered = expectedOffspring(this.trigger, this.coarseTimes, values);
    return triggered / (this.background.total(values) + triggered);
  }

  /**
   * The events expected from the start of the scored period up to each time of `at`, by origin,
   * given that the model's events came at `t`. Both are sorted.
   */
  cumulativeRate(values: Values, t: Float64Array, at: Float64Array) {
    const { trigger } = this;
    const sources = trigger.sources(values);
    const { weight } = trigger.observedWeights(values, sources);
    const mixture = trigger.parts.delay.mixture(values);
    const course = trigger.parts.reproduction.course(values);
    const triggered = cumulativeOffspring(t, weight, mixture, course, at);
    for (let i = 0; i < at.length; i++) triggered[i] *= sources.productivity;
    const background = this.background.cumulative(values, t.subarray(this.history), at);
    return { background, triggered };
  }

  /** Times that are drawn within their step stand, on average, at its middle. */
  private middleTimes(): Float64Array {
    const { events, timeStep, choice } = this.data;
    return choice.spreadTimes ? events.t.map((time) => time + timeStep / 2) : events.t;
  }
}

function scoredPart(all: Observations): Observations {
  const { events, domain, coarse } = all;
  if (domain.fitFrom === undefined) return all;
  const history = countBefore(events.t, domain.fitFrom);
  return {
    ...all,
    events: sliceEvents(events, history),
    domain: { ...domain, window: [domain.fitFrom, domain.window[1]] },
    coarse: coarse && sliceCoarse(coarse, history),
  };
}

function checkRounded(timeStep: number): void {
  if (timeStep > 0) return;
  throw new InputError(
    'The times lie on no grid, so --spread-times has no step to draw them in. Leave it out.',
  );
}

function leastDistanceOf({ events, domain }: ModelInput, choice: ModelChoice): number {
  const scales = measureScales(events, domain, choice.model);
  const minSigmaX = choice.minSigmaX ?? defaultMinSigmaX(findRepeats(events), scales);
  return minSigmaX / scales.densityFactor;
}

/** Takes each rounded time to stand for the whole step that starts at it. */
export function withWholeSteps(observations: Observations): Observations {
  const { events, domain, timeStep } = observations;
  const end = Math.max(domain.window[1], events.t[events.t.length - 1] + timeStep);
  const covariates = domain.covariates && prolongCovariates(domain.covariates, end);
  return { ...observations, domain: { ...domain, covariates, window: [domain.window[0], end] } };
}

/** Also gives each event the covariates of the middle of its step, since it is drawn within that. */
export function forSpreadTimes(observations: Observations): Observations {
  const longer = withWholeSteps(observations);
  const { events, domain, timeStep } = longer;
  if (!domain.covariates) return longer;
  const middles = events.t.map((time) => time + timeStep / 2);
  return { ...longer, events: followCovariates(events, domain, middles) };
}
