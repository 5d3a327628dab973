// What a law of the delay says about itself. It has one form for `--delay`, where the events have
// places, and one for `--kernel`, where they are a series. Both yield the same `Delay`.
import type { Integrand, Kernel, Slopes } from '../../engine/engine.js';
import type { LogNormalPrior } from '../../inference/priors.js';
import type { Vector } from '../../math/vectors.js';
import type { Parameter, Values } from '../parameters.js';
import type { Delay } from './delay.js';
import type { DelayMixture } from './mixture.js';

/** A line of `DELAYS`, in trigger/table.ts. */
export interface DelayLaw {
  parameters: readonly Parameter[];
  /** Completes "The delay …". */
  description: string;
  /** Completes "Events of one step cannot trigger each other, so …". */
  harmOfRounding: string;
  /** The parameter that sets how long delays last: the mean, or where a heavy tail is cut off. */
  span: string;
  /** Present if the tail is heavy: the parameter at which it sets in. The median then tells the law. */
  tailOnset?: string;
  at(values: Values): Delay;
  /** In closed form, since the search for each event's source calls it in its inner loop. */
  logDensity(values: Values): (delay: number) => number;

  // The rest is for the engines and the likelihood's integral alone.
  kernel(values: Values): Pick<Kernel, 'sigmaT' | 'omori' | 'hump'>;
  /** The log density where the kernel's factor in time is 1, and its slopes. */
  logUnit(values: Values): { value: number; slopes: Values };
  /** For delays up to `longest`. A rough one is right to about 1e-5. */
  integrand(values: Values, longest: number, isRough?: boolean): Integrand;
  /** Of the log-likelihood, from a score of that kernel and integrand, but for the part of `logUnit`. */
  gradient(values: Values, slopes: Slopes, expected: number): Values;
  /** Present if the law is a mixture of exponentials, and so has no hump. */
  mixture?: (values: Values) => DelayMixture;
}

type Range = readonly [least: number, most: number];

export interface SeriesParameter {
  /** For people, as a heading. */
  meaning: string;
  /** What a user may give. */
  range: Range;
  /** Searches move the logarithm of its excess over this. Default 0. */
  floor?: number;
  /** Where a fit of event times looks for that excess. A time has none: the window sets it. */
  searchRange?: Range;
}

/** A line of `KERNELS`, in temporal/kernels.ts. Slopes are by the logarithms that searches move. */
export interface SeriesLaw<Name extends string = string> {
  /** In the order in which `--kernel FAMILY:A,B` takes them. */
  parameters: Record<Name, SeriesParameter>;
  /** For counts, in days: as many independent priors as there are parameters. */
  priors: Record<string, LogNormalPrior>;
  /** Present if those are not the parameters' own: from their logarithms to the parameters'. */
  fromPriorLogs?(logs: Vector): Vector;
  /** A plain member with this mean delay. */
  withMean(mean: number): Record<Name, number>;
  /** Likewise with a sharp hump, if the law can have one. Searches start from these too. */
  humpedWithMean?(mean: number): Record<Name, number>;
  at(values: Record<Name, number>): Delay;
  /** Writes the density at a delay, and then its slopes. A law with a recursion needs none. */
  densityAndSlopes?(values: Record<Name, number>): (delay: number, into: Float64Array) => void;
  /** How many times as far as it is wide the density's peak is. Default 1. */
  sharpness?(values: Record<Name, number>): number;
  /**
   * For EM: the mean log density of the delays from parent to child under trial values, less their
   * floors, up to a constant. The mean scores at the present values hold all that it needs.
   */
  expectedLogDensity?(values: Record<Name, number>, scores: Vector): (trial: Vector) => number;
}

/** In days. */
export const TIME_RANGE = [1e-6, 1e6] as const;

/** Delays are about five days, within a factor of ten or so. */
export const TYPICAL_DELAY = { median: 5, logSd: 1.2 };
