// A model of some events, put together from its parts: a background and a trigger.
import { pickCoarse } from '../data/space/coarse-areas.js';
import { reorder, reorderEvents } from '../data/events/events.js';
import { InputError } from '../support/errors.js';
import { midpoints } from '../math/statistics.js';
import { sum } from '../math/vectors.js';
import type { Background, ComputeOptions, Observations } from './backgrounds/background.js';
import { addBackgrounds, forType, type WholeBackground } from './backgrounds/by-type.js';
import { followCovariates, prolongCovariates } from './backgrounds/covariates.js';
import { BACKGROUNDS } from './backgrounds/table.js';
import type { ModelChoice } from './choice.js';
import { Blindness } from './detection/blindness.js';
import { fitDetection, type DetectionLaw } from './detection/law.js';
import type { Catalogue } from './detection/shocks.js';
import {
  coarsenTimes,
  FINE_GROUPS,
  profileTimes,
  triggerExposure,
  type TimeProfile,
} from './exposure.js';
import { parametersOf, termsOf } from './parameter-table.js';
import type { Parameter, Values, Exposure } from './parameters.js';
import { meanRatioOver } from './regression.js';
import { defaultMinSigmaX, findRepeats } from './repeats.js';
import { findTimeStep } from './rounded-times.js';
import { measureScales } from './scales.js';
import {
  checkStrata,
  fillStrata,
  findTargets,
  historyOf,
  pick,
  scoredEvents,
  strataOf,
  type StratumEvents,
  type Targets,
} from './strata.js';
import { levelCourse, type Course } from '../engine/integrals/course.js';
import { cumulativeOffspring, integrateOffspring } from '../engine/integrals/offspring.js';
import { pairNames } from './trigger/mixing.js';
import { XI0 } from './trigger/productivity.js';
import { Reproduction } from './trigger/reproduction.js';
import { DELAYS, DISTANCES, hasHeavyTails } from './trigger/table.js';
import { Trigger } from './trigger/trigger.js';
import { Yields } from './yields.js';

/** Sorted by time, and without any that are held out. */
export type ModelInput = Pick<Observations, 'events' | 'domain' | 'coarse'>;

/** All that a model is made from, as plain data that can be sent to another thread. */
export interface ModelData extends Observations {
  choice: ModelChoice;
  /** For the background of each stratum. */
  precomputed?: unknown[];
  /** With missed aftershocks. */
  detection?: DetectionLaw;
}

export interface Stratum extends StratumEvents {
  background: Background;
}

/** So many events stand for all in the mean productivity, which only shapes the coordinates. */
const TYPICAL_SOURCES = 512;
/** Fewer take milliseconds to sum exactly. The most is kManyEvents in the addon. */
const EVENTS_WITH_KEPT_SUMS = { least: 10_000, most: 2 ** 23 };
/** A kept slope costs a sweep for each mark, which only the surrogate of many events repays. */
const KEPT_MARK_SLOPES = { leastEvents: 50_000, mostMarks: 3 };

export class Model {
  readonly parameters: readonly Parameter[];
  /** How many events come before `fitFrom`. They excite the others, but are not scored. */
  readonly history: number;
  /** The others that are not imported, and those events with their period. */
  readonly targets: Targets;
  readonly scored: Observations;
  /** One for each type, or one in all. */
  readonly strata: readonly Stratum[];
  /** Of all the strata together. */
  readonly background: WholeBackground;
  readonly trigger: Trigger;
  readonly reproduction?: Reproduction;
  readonly blindness?: Blindness;
  /** The parameters to which events are proportional: the backgrounds', and then the trigger's. */
  readonly weights: readonly string[];
  private readonly profile: TimeProfile;
  private readonly meanProductivity: (values: Values) => Exposure;
  private runs?: { times: Float64Array; yields: Yields };

  constructor(readonly data: ModelData) {
    const { events, domain, isVarying, choice, precomputed, detection } = data;
    const { types } = domain;
    const whole = scoredEvents(data);
    [this.targets, this.scored, this.history] = [whole.targets, whole.scored, historyOf(data)];
    const { window } = this.scored.domain;
    const t = this.middleTimes();
    this.profile = profileTimes(t, window, choice.reproductionEvery && FINE_GROUPS);
    const kind = BACKGROUNDS[choice.background];
    this.strata = (types ? strataOf(data) : [whole]).map((own, k) => {
      const profile = own.targets ? profileTimes(pick(t, own.targets), window) : this.profile;
      const background = kind.create(own.scored, profile, precomputed?.[k]);
      const weight = kind.parameters[0].name;
      return { ...own, background: types ? forType(background, weight, types[k]) : background };
    });
    const amongScored = (own: Stratum) => ({
      ...own,
      places: findTargets(this.scored.events, 0, own.type),
    });
    this.background = types
      ? addBackgrounds(this.strata.map(amongScored))
      : this.strata[0].background;
    if (choice.reproductionEvery) {
      const { t } = this.scored.events;
      this.reproduction = new Reproduction(t, window, choice.reproductionEvery, undefined, types);
    }
    const knots = this.reproduction?.times ?? window;
    this.blindness = detection && new Blindness(detection, events as Catalogue, knots);
    this.trigger = new Trigger(
      {
        delay: DELAYS[choice.delay],
        distance: DISTANCES[choice.distance],
        isVarying,
        minMagnitude: domain.minMagnitude,
        types,
        boundary: choice.edge === 'correct' ? domain.boundary : undefined,
        reproduction: this.reproduction ?? { course: () => levelCourse(window) },
      },
      events,
    );
    this.parameters = parametersOf(choice, termsOf(events, domain));
    this.weights = [
      ...this.strata.map((_, k) => this.parameters[k].name),
      ...(types ? pairNames(types) : [XI0.name]),
    ];
    const typical = Uint32Array.from(midpoints(TYPICAL_SOURCES), (share) => share * this.n);
    this.meanProductivity = meanRatioOver(this.trigger.columns, typical);
  }

  static async build(input: ModelInput, options: ModelChoice, compute: ComputeOptions) {
    const { model, background, delay, distance, edge, reproductionEvery } = options;
    const { spreadTimes, missedAftershocks, seed, minSigmaX } = options;
    const timeStep = findTimeStep(input.events.t);
    if (spreadTimes) checkRounded(timeStep);
    const leastDistance = BACKGROUNDS[background].precompute ? leastDistanceOf(input, options) : 0;
    const { events, domain, coarse } = input;
    const isVarying = model === 'varying';
    const hasLongSequences = DELAYS[delay].tailOnset !== undefined;
    return Model.ofObservations(
      { events, domain, coarse, timeStep, leastDistance, isVarying, hasLongSequences },
      {
        model,
        background,
        delay,
        distance,
        edge,
        reproductionEvery,
        spreadTimes,
        missedAftershocks,
        seed,
        minSigmaX,
      },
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
    const strata = strataOf(observations);
    checkStrata(strata);
    const precomputed = [];
    for (const { scored } of strata) precomputed.push(await kind.precompute?.(scored, options));
    const detection = choice.missedAftershocks
      ? await fitDetection(given.events as Catalogue)
      : undefined;
    return new Model({ ...observations, choice, precomputed, detection });
  }

  /** With the history. */
  get n(): number {
    return this.data.events.t.length;
  }

  /** Whether the engine keeps the trigger's sums between evaluations, and they are worth saving. */
  get keepsSums(): boolean {
    const { least, most } = EVENTS_WITH_KEPT_SUMS;
    return !hasHeavyTails(this.data.choice) && this.n >= least && this.n <= most;
  }

  /** Whether it keeps the slopes by the marks too, for the many gradients that move only R(t). */
  get keepsMarkSlopes(): boolean {
    const { leastEvents, mostMarks } = KEPT_MARK_SLOPES;
    if (!this.keepsSums || !this.reproduction || this.n < leastEvents) return false;
    return this.trigger.markCount <= mostMarks;
  }

  /** Whether the engine has rough sums that are worth using. */
  get hasRoughSums(): boolean {
    return this.keepsSums && !this.data.isVarying;
  }

  /**
   * The same model of other events: those at the sorted `times`, put at the events' `places`. It is
   * for rough work, so it has a constant reproduction number, no edge correction and no missed events.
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
    fillStrata(sample);
    const choice: ModelChoice = { ...this.data.choice, edge: 'ignore', missedAftershocks: false };
    delete choice.reproductionEvery;
    return Model.ofObservations(sample, choice, options);
  }

  /**
   * Of the weights, in their order. They are rough. With types they are for each event of the type
   * that a weight yields, and as if each type of source had an equal part in those.
   */
  exposures(values: Values): Exposure[] {
    const { strata } = this;
    const inTime = triggerExposure(this.profile, this.trigger.parts, values);
    const ofSources = this.meanProductivity(values);
    const elasticities = { ...inTime.elasticities, ...ofSources.elasticities };
    const counts = strata.map(({ scored }) => scored.events.t.length);
    const sources = counts.map((count) => (count / sum(counts)) * strata.length * this.n);
    const ofPairs = sources.flatMap((ofSource) =>
      counts.map((ofTarget) => inTime.value * ofSources.value * (ofSource / ofTarget)),
    );
    return [
      ...strata.map(({ background }) => background.exposure(values)),
      ...ofPairs.map((value) => ({ value, elasticities })),
    ];
  }

  /**
   * The triggered part of the expected number of events in the scored period. Many calls near one
   * `anchor`, such as the mode, are quicker with it.
   */
  contagionShare(values: Values, anchor?: Values): number {
    if (this.blindness) {
      // The thinned integral is too dear for each draw, but the whole is close to the count.
      const background = this.blindness.meanSeen * this.background.total(values);
      return Math.max(0, 1 - background / this.scored.events.t.length);
    }
    const { times, yields } = this.runsOfEvents();
    const course = this.trigger.parts.reproduction.course(values);
    const delay = this.trigger.integrand(values, true);
    const triggered = integrateOffspring(times, yields.at(values, anchor), delay, course).total;
    return triggered / (this.background.total(values) + triggered);
  }

  /** An event's mean offspring within the boundary, where R is 1. `anchor` is as above. */
  meanYield(values: Values, anchor?: Values): number {
    return sum(this.runsOfEvents().yields.at(values, anchor)) / this.n;
  }

  /**
   * The events expected from the start of the scored period up to each time of `at`, by origin,
   * given that the model's events came at `t`. Both are sorted.
   */
  cumulativeRate(values: Values, t: Float64Array, at: Float64Array) {
    const { trigger, blindness } = this;
    const sources = trigger.sources(values);
    const { weight: own } = trigger.observedWeights(values, sources);
    const weight = blindness?.withMissed(own, values) ?? own;
    const course = this.seenCourse(values);
    const triggered = cumulativeOffspring(t, weight, trigger.integrand(values, true), course, at);
    for (let i = 0; i < at.length; i++) triggered[i] *= sources.productivity;
    const background = this.background.cumulative(values, pick(t, this.targets), at);
    const seen = blindness?.meanSeen;
    return { background: seen ? background.map((count) => seen * count) : background, triggered };
  }

  /** R(t), times the share of the events that is seen. */
  seenCourse(values: Values): Course {
    const course = this.trigger.parts.reproduction.course(values);
    return this.blindness?.thin(course) ?? course;
  }

  /** Each draw needs its share, so close times are taken as one. */
  private runsOfEvents() {
    if (this.runs) return this.runs;
    const { times, counts } = coarsenTimes(this.middleTimes(), this.history);
    return (this.runs = { times, yields: new Yields(this.trigger, counts) });
  }

  /** Times that are drawn within their step stand, on average, at its middle. */
  private middleTimes(): Float64Array {
    const { events, timeStep, choice } = this.data;
    return choice.spreadTimes ? events.t.map((time) => time + timeStep / 2) : events.t;
  }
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
