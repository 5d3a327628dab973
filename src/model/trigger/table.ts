// The trigger's choices. In each list the default comes first.
import { GAUSSIAN, POWER_LAW } from '../laws/distance.js';
import { EXPONENTIAL } from '../laws/exponential.js';
import { GAMMA_DELAY } from '../laws/gamma.js';
import { LOGNORMAL } from '../laws/lognormal.js';
import { OMORI } from '../laws/omori.js';
import { TWO_SCALE } from '../laws/two-scale.js';

export const DELAYS = {
  exponential: EXPONENTIAL,
  omori: OMORI,
  gamma: GAMMA_DELAY,
  lognormal: LOGNORMAL,
};
export const DISTANCES = { gaussian: GAUSSIAN, 'power-law': POWER_LAW, 'two-scale': TWO_SCALE };
export const EDGES = ['ignore', 'correct'] as const;

export type DelayName = keyof typeof DELAYS;
export type DistanceName = keyof typeof DISTANCES;
export type EdgeName = (typeof EDGES)[number];

export const DELAY_NAMES = Object.keys(DELAYS) as DelayName[];
export const DISTANCE_NAMES = Object.keys(DISTANCES) as DistanceName[];

/** Whether either law is not the paper's, and so needs the slower engine. */
export function hasHeavyTails(choice: { delay: DelayName; distance: DistanceName }): boolean {
  return choice.delay !== 'exponential' || choice.distance !== 'gaussian';
}
