// A model of some events, put together from its parts: a background and a trigger.
import { pickCoarse } from '../data/coarse-areas.js';
import { reorder, reorderEvents } from '../data/events.js';
import { InputError } from '../errors.js';
import type { Background, ComputeOptions, Observations } from './backgrounds/background.js';
import { BACKGROUNDS, type BackgroundName } from './backgrounds/table.js';
import { profileTimes, type Exposure, type TimeProfile } from './exposure.js';
import type { ModelName, Parameter, Values } from './parameters.js';
import { defaultMinSigmaX, findRepeats } from './repeats.js';
import { findTimeStep } from './rounded-times.js';
import { measureScales } from './scales.js';
import {
  cumulativeOffspring,
  PRODUCTIVITY,
  TRIGGER_PARAMETERS,
  triggerExposure,
} from './trigger.js';

export interface ModelChoice {
  model: ModelName;
  background: BackgroundName;
  /** Whether rounded times are drawn within their step. */
  spreadTimes: boolean;
  /** Of the first such draw. */
  seed: number;
  /** The floor under sigma_x. Default: what the coordinates resolve. */
  minSigmaX?: number;
}

/** Sorted by time. */
export type ModelInput = Pick<Observations, 'events' | 'domain' | 'coarse'>;

/** All that a model is made from, as plain data that can be sent to another thread. */
export interface ModelData extends Observations {
  choice: ModelChoice;
  precomputed?: unknown;
}

/** The parameters that users know by name, the background's first. */
export function parametersOf(background: BackgroundName): Parameter[] {
  return [...BACKGROUNDS[background].parameters, ...TRIGGER_PARAMETERS];
}

export function parameterNames(background: BackgroundName): string[] {
  return parametersOf(background).map(({ name }) => name);
}

export class Model {
  readonly parameters: readonly Parameter[];
  readonly background: Background;
  /** The parameters to which the background and the triggered events are proportional. */
  readonly weights: readonly [background: string, trigger: string];
  private readonly profile: TimeProfile;

  constructor(readonly data: ModelData) {
    const { events, domain, timeStep, choice, precomputed } = data;
    const t = choice.spreadTimes ? events.t.map((time) => time + timeStep / 2) : events.t;
    this.profile = profileTimes(t, domain.window);
    this.parameters = parametersOf(choice.background);
    this.weights = [this.parameters[0].name, PRODUCTIVITY.name];
    this.background = BACKGROUNDS[choice.background].create(data, this.profile, precomputed);
  }

  static async build(input: ModelInput, choice: ModelChoice, options: ComputeOptions) {
    const { model, background, spreadTimes, seed, minSigmaX } = choice;
    const kind = BACKGROUNDS[background];
    const timeStep = findTimeStep(input.events.t);
    if (spreadTimes) checkRounded(timeStep);
    const leastDistance = kind.precompute ? leastDistanceOf(input, choice) : 0;
    const { events, domain, coarse } = input;
    return Model.ofObservations(
      { events, domain, coarse, timeStep, leastDistance, isVarying: model === 'varying' },
      { model, background, spreadTimes, seed, minSigmaX },
      options,
    );
  }

  private static async ofObservations(
    given: Observations,
    choice: ModelChoice,
    options: ComputeOptions,
  ): Promise<Model> {
    const observations = choice.spreadTimes ? withRoomForLastStep(given) : given;
    const precomputed = await BACKGROUNDS[choice.background].precompute?.(observations, options);
    return new Model({ ...observations, choice, precomputed });
  }

  get n(): number {
    return this.data.events.t.length;
  }

  /** The same model of other events: those at the sorted `times`, put at the events' `places`. */
  ofSample(times: Uint32Array, places: Uint32Array, options: ComputeOptions): Promise<Model> {
    const { events, domain, coarse, timeStep, leastDistance, isVarying, choice } = this.data;
    const sample = {
      events: { ...reorderEvents(events, places), t: reorder(events.t, times) },
      domain,
      coarse: coarse && pickCoarse(coarse, places),
      timeStep,
      leastDistance,
      isVarying,
    };
    return Model.ofObservations(sample, choice, options);
  }

  /** Of the two weights, in their order. */
  exposures(values: Values): [Exposure, Exposure] {
    return [this.background.exposure(values), triggerExposure(this.profile, values)];
  }

  /** The triggered part of the expected number of events in the window. */
  contagionShare(values: Values): number {
    const [background, triggered] = this.exposures(values).map(
      ({ value }, k) => values[this.weights[k]] * value,
    );
    return triggered / (background + triggered);
  }

  /** The events expected up to each time of `at`, by origin, given events at `t`. Both are sorted. */
  cumulativeRate(values: Values, t: Float64Array, at: Float64Array) {
    return {
      background: this.background.cumulative(values, t, at),
      triggered: cumulativeOffspring(values, t, at),
    };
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

function withRoomForLastStep(observations: Observations): Observations {
  const { events, domain, timeStep } = observations;
  const end = Math.max(domain.window[1], events.t[events.t.length - 1] + timeStep);
  return { ...observations, domain: { ...domain, window: [domain.window[0], end] } };
}
