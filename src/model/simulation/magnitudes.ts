// The law of Gutenberg and Richter: each step of 1 in magnitude makes events 10^b times as rare.
import type { Random } from '../../math/random.js';

export interface MagnitudeLaw {
  bValue: number;
  least: number;
  /** It may be infinite. */
  greatest: number;
  /** Present if magnitudes lie on a grid of this step, from the least up. */
  step?: number;
}

const STEPS = [1, 0.5, 0.25, 0.2, 0.1, 0.05, 0.01, 0.001];
const LEAST_SHARE_ON_GRID = 0.9;
/** In steps. It allows for magnitudes that were kept in single precision. */
export const SLACK = 1e-3;

/** The widest grid that nearly all the magnitudes lie on. */
export function findGrid(sorted: Float64Array): { step: number; origin: number } {
  for (const step of STEPS) {
    for (const origin of [0, step / 2]) {
      const isOnGrid = (magnitude: number) => {
        const position = (magnitude - origin) / step;
        return Math.abs(position - Math.round(position)) < SLACK;
      };
      const onGrid = sorted.reduce((count, magnitude) => count + Number(isOnGrid(magnitude)), 0);
      if (onGrid >= LEAST_SHARE_ON_GRID * sorted.length) return { step, origin };
    }
  }
  return { step: 0, origin: 0 };
}

/** A magnitude less the least. */
export function drawExcess(
  { bValue, least, greatest, step }: MagnitudeLaw,
  random: Random,
): number {
  const rate = bValue * Math.LN10;
  const range = step ? step * Math.floor((greatest - least) / step + 1 + 1e-9) : greatest - least;
  const excess = -Math.log1p(Math.expm1(-rate * range) * random.uniform()) / rate;
  return step ? step * Math.floor(excess / step) : excess;
}

/** The mean of exp(alpha · excess), by which magnitudes multiply the branching ratio. */
export function meanRatio(
  { bValue, least, greatest, step = 0 }: MagnitudeLaw,
  alpha: number,
): number {
  const range = greatest - least + step;
  // The integral of exp(−rate · excess) over the range, or its sum over the grid times the step.
  const mass = (rate: number) => {
    if (rate === 0) return range;
    return -Math.expm1(-rate * range) / (step > 0 ? -Math.expm1(-rate * step) / step : rate);
  };
  return mass(bValue * Math.LN10 - alpha) / mass(bValue * Math.LN10);
}
