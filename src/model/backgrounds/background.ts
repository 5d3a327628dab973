// What a background must provide. A new one is a file beside this, and a line in table.ts.
import type { CoarseLocations } from '../../data/space/coarse-locations.js';
import type { Domain, Events } from '../../data/events/events.js';
import type { Baseline, Factor, Mass, Slopes } from '../../engine/engine.js';
import type { EngineOptions } from '../../engine/options.js';
import type { Prior } from '../../inference/priors.js';
import type { TimeProfile } from '../exposure.js';
import type { Parameter, Values, Exposure } from '../parameters.js';

/** The events, sorted by time, and what is known of where and when they could have been. */
export interface Observations {
  events: Events;
  domain: Domain;
  coarse?: CoarseLocations;
  /** The step to which the times are rounded, or 0. */
  timeStep: number;
  /** The shortest triggering distance that the model allows, or 0. */
  leastDistance: number;
  /** Whether that distance is shorter where the events' densities are higher. */
  isVarying: boolean;
  /** Whether the offspring of one event may go on for much of the window. */
  hasLongSequences: boolean;
}

export interface ComputeOptions {
  engine: EngineOptions;
  signal?: AbortSignal;
}

export interface BackgroundKind<Precomputed = unknown> {
  /** The first is its weight, to which the whole background is proportional. */
  parameters: readonly Parameter[];
  /** Completes "a background that …". */
  description: string;
  /** What is left of that beside covariates, if anything. */
  besideCovariates?: string;
  takesCovariates?: boolean;
  /** Whether it rises and falls with the events. */
  followsTime?: boolean;
  /** Work that is done once, and whose result is plain data that threads can share. */
  precompute?(observations: Observations, options: ComputeOptions): Promise<Precomputed>;
  create(observations: Observations, profile: TimeProfile, precomputed: Precomputed): Background;
}

/** What a shard's score tells of the background's integral. */
export interface ShardScore {
  smootherMass: Mass;
  /** The part of an integral that falls to this shard. */
  portion: number;
}

/** A background carried on beyond the events that it was fitted to. */
export interface CarriedBackground {
  /** These two are of the later events. The baseline has no bandwidth. */
  factors: Factor[];
  baseline: Baseline;
  /** The background events in their window. */
  expected: number;
}

/** `later` is a background of the later events. */
export function carry(later: Background, values: Values): Promise<CarriedBackground> {
  const [factors, baseline] = [later.factors(), later.baseline(values)];
  return Promise.resolve({ factors, baseline, expected: later.total(values) });
}

/** A part of a background: `rate` events in a unit of time, and how they are spread in space. */
export type BackgroundLayer = {
  rate: number;
  /** With types: the one that it belongs to, whose events stand for all below. */
  of?: { type: number; scored: Observations };
} & (
  | { over: 'area' }
  /** `weight` is each event's chance of being from this layer, up to a factor. */
  | { over: 'population'; weight?: Float64Array }
  /** The regions or cells of the events' coarse locations. */
  | { over: 'own places' }
  /** Gaussians around the events, of sd bandwidth/√density. */
  | { over: 'kernels'; bandwidth: number; density?: Float64Array; weight?: Float64Array }
  | { over: 'region'; key: string; period: Domain['window'] }
);

export interface Background {
  /** Its part of an engine's problem, and of a query. */
  factors(): Factor[];
  baseline(values: Values): Baseline;
  /** The expected number of background events in the window. */
  expected(values: Values, score: ShardScore): number;
  /** Of the log-likelihood, by the unconstrained scales of this part's parameters. */
  gradient(values: Values, slopes: Slopes, score: ShardScore): Values;
  /** The expected number again, without a score. */
  total(values: Values): number;
  /** Roughly that, for each event seen and each unit of the weight. It must cost little. */
  exposure(values: Values): Exposure;
  /** The expected background events up to each time of `at`, given events at `t`. Both are sorted. */
  cumulative(values: Values, t: Float64Array, at: Float64Array): Float64Array;
  /** What followed the fitted events in time stays at its mean, since later ones must not shape it. */
  project(values: Values, later: Observations, options: ComputeOptions): Promise<CarriedBackground>;
  /** What follows the events in time is at its mean here too. places.ts gives them shapes. */
  layers(values: Values): BackgroundLayer[];
  nuisance?: Nuisance;
  /** Present if the background is learned from the events. */
  survey?(values: Values, options: ComputeOptions): Promise<BackgroundSurvey>;
}

/** Parameters that depend on the data, and that users neither set priors for nor read. */
export interface Nuisance {
  names: readonly string[];
  prior: Prior;
  /** Checks those that a user gave, and fills in the rest. */
  check(given: Values): Values;
  /** The likeliest values, given the other parameters and each event's triggered intensity. */
  fit(values: Values, triggered?: Float64Array): Values;
  /** Those that are worth sampling near these values. The rest are held. */
  uncertain(values: Values): string[];
}

export interface RungWeight {
  /** The name of its weight among the parameters. */
  parameter: string;
  /** The scale of its kernel, if it has one. */
  bandwidth?: number;
  /** Its share of the mixture. */
  weight: number;
}

/** What a learned background looks like, for people. */
export interface BackgroundSurvey {
  rungs: Record<'space' | 'time', RungWeight[]>;
  /** Square cells, row by row from the south-west, with the rate in each over the area's mean. */
  map: { left: number; bottom: number; cell: number; columns: number; relative_rate: number[] };
}
