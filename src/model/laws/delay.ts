// How long after its source an event comes. Simulators, forecasts and findings know a delay only by
// these functions, so its density may fall from the start or have a hump.
import type { Random } from '../../math/random.js';
import type { Exponentials } from './mixture.js';

/** A law at some values. Delays are never negative, and the density integrates to one. */
export interface Delay {
  /** The density never falls before this delay, and never rises after it. */
  readonly mode: number;
  /** Present if the density is level up to this delay, and zero beyond. */
  readonly levelUntil?: number;
  density(delay: number): number;
  /** The probability of a longer delay. */
  survival(delay: number): number;
  /** The integral of `survival` from 0 to `delay`. */
  survivalIntegral(delay: number): number;
  draw(random: Random): number;
  /** Present if the law has a quicker way than that of `drawWithin`. */
  drawWithin?(limit: number, random: Random, age: number): number;
  /** Present if exponentials add up to the density as far as `longest`. Running sums then serve. */
  exponentials?(longest: number): Exponentials;
}

/** The share of the delays that outlast `age`, but by less than `limit`. */
export function shareWithin(delay: Delay, limit: number, age = 0): number {
  return Math.max(0, (age > 0 ? delay.survival(age) : 1) - delay.survival(age + limit));
}

/** One of those delays, less the age. */
export function drawWithin(delay: Delay, limit: number, random: Random, age = 0): number {
  if (delay.drawWithin) return delay.drawWithin(limit, random, age);
  const survival = delay.survival(age) - random.uniform() * shareWithin(delay, limit, age);
  return Math.max(0, invertSurvival(delay, survival) - age);
}

/** The delay that this share of delays are shorter than. */
export function delayQuantile(delay: Delay, share: number): number {
  return invertSurvival(delay, 1 - share);
}

/** By bisection on a logarithmic scale. */
function invertSurvival(delay: Delay, survival: number): number {
  let [low, high] = [1e-150, 1e150];
  while (high > low * (1 + 1e-13)) {
    const middle = Math.sqrt(low * high);
    if (delay.survival(middle) > survival) low = middle;
    else high = middle;
  }
  return high;
}

/**
 * The share of a case's offspring that fall `lag` steps after its own step, when the case is
 * anywhere in that step with equal chance: the density integrated over both steps' widths.
 */
export function stepWeight(delay: Delay, lag: number, step = 1): number {
  return Math.max(0, shareFromLag(delay, lag, step) - shareFromLag(delay, lag + 1, step));
}

/** The sum of `stepWeight` over this lag and all longer ones. */
export function shareFromLag(delay: Delay, lag: number, step: number): number {
  if (lag === 0) return 1;
  return (delay.survivalIntegral(lag * step) - delay.survivalIntegral((lag - 1) * step)) / step;
}
