// What counts may need beyond the Hawkes process. An effect is off while its parameters are zero.
import type { Parameter, Values } from '../../model/parameters.js';
import type { RegionFit } from './region-effects.js';

/** In the order in which `auto` tries them. */
export const COUNT_EFFECTS = [
  'overdispersion',
  'seasons',
  'trend',
  'mixing',
  'pull',
  'regions',
] as const;
export type CountEffect = (typeof COUNT_EFFECTS)[number];

/** What the search settled, as a run's plan stores it. */
export interface CountPlan {
  effects: CountEffect[];
  /** For each effect that `auto` tried: its gain in log density, and the gain that it needed. */
  trials?: Partial<Record<CountEffect, { gain: number; needed: number }>>;
  regions?: RegionFit;
  /** The share by which the intervals may be too narrow, since the effects by region follow lines. */
  regionError?: number;
}

export const CLUSTERING: Parameter = {
  name: 'clustering',
  meaning: "A count's variance beyond the Poisson's, over its mean",
  prior: () => ({ median: 0.5, logSd: 1.5 }),
};

const wave = (name: string, meaning: string): Parameter => ({
  name,
  meaning,
  isReal: true,
  prior: () => ({ mean: 0, sd: 2 }),
});

export const EFFECT_PARAMETERS: Record<CountEffect, readonly Parameter[]> = {
  overdispersion: [
    {
      name: 'dispersion',
      meaning: 'The same over its mean squared',
      prior: () => ({ median: 0.05, logSd: 2 }),
    },
  ],
  seasons: [
    wave('season_sin', 'Yearly sine in the log background'),
    wave('season_cos', 'Yearly cosine in it'),
    wave('spread_sin', 'Yearly sine in log R'),
    wave('spread_cos', 'Yearly cosine in it'),
  ],
  trend: [wave('trend', 'Rise of the log background over the fitted periods')],
  mixing: [
    {
      name: 'mixing',
      meaning: 'Offspring anywhere on the map for each one nearby',
      prior: () => ({ median: 0.02, logSd: 2 }),
    },
  ],
  pull: [
    {
      name: 'pull',
      meaning: 'Power of the density in the pull of a region',
      isReal: true,
      prior: () => ({ mean: 0, sd: 1 }),
    },
  ],
  // These have three numbers for each region, which are nuisance parameters.
  regions: [],
};

export function parametersOfEffects(effects: readonly CountEffect[]): Parameter[] {
  return effects.flatMap((effect) => EFFECT_PARAMETERS[effect]);
}

export const NO_EFFECTS: Values = Object.fromEntries(
  parametersOfEffects(COUNT_EFFECTS).map(({ name }) => [name, 0]),
);

/** The effects of a region. An array of them has each kind for all regions in turn. */
export const REGION_EFFECTS = ['background', 'own', 'incoming'] as const;
