// What a part of the model says about each of its parameters.
import type { Dataset } from '../data/events/dataset.js';
import type { Prior } from '../inference/priors.js';

export const PAPER_MODELS = ['constant', 'varying'] as const;
export const MODELS = [...PAPER_MODELS, 'etas'] as const;
export type ModelName = (typeof MODELS)[number];

/** A number for each parameter, by its name. */
export type Values = Record<string, number>;

/** How a column varies. Its unit is the change that a reader would think of as one step. */
export interface Spread {
  mean: number;
  unit: number;
}

export interface Scales {
  count: number;
  duration: number;
  /** A short gap between distinct times: nine in ten are longer. */
  shortGap: number;
  /** The side of a square as large as the area, in the unit of sigma_x. */
  width: number;
  /** sigma_x over the triggering distance at a typical density: 1 under `constant`. */
  densityFactor: number;
  /** Of the marks and covariates, by the names of their coefficients. */
  spreads: Record<string, Spread>;
}

export interface Parameter {
  name: string;
  /** For people, as a heading. */
  meaning: string;
  /** Absent for a pure number. */
  unit?(units: Dataset['units'], model: ModelName): string;
  /** The default, which is weak, and follows the data's scales. */
  prior(scales: Scales): Prior;
  /** Whether it may be negative, in which case its prior is normal. */
  isReal?: boolean;
  /** Of a real parameter: a change that matters about as much as 1 does in a logarithm. Default 1. */
  step?: (scales: Scales) => number;
  /** Whether a positive parameter may be held at zero. */
  mayBeZero?: boolean;
  /** It must exceed this. */
  floor?: number;
  /** It must be below this. A name is that of an earlier parameter with the same floor. */
  ceiling?: number | string;
  /** Values above its floor that span the data's scales, from which the search for modes starts. */
  starts?(scales: Scales): number[];
  /** A range that often holds other modes, and along which the likelihood is cheap. */
  scanRange?(scales: Scales): [least: number, most: number];
  /** Once this time scale exceeds the window, the data fix only the named weight over it. */
  ridgeWith?: string;
  /** The simulator's default, and the range that it takes if that is not the whole domain. */
  simulated?: number;
  simulatedRange?: readonly [least: number, most: number];
}

/** The share of a part's mass that falls inside the window. */
export interface Exposure {
  value: number;
  /** The derivatives of its logarithm, by those of the parameters that move it. */
  elasticities: Values;
}

export type TriggerParameters = {
  /** The mean number of events that one event triggers. */
  xi0: number;
  /** The triggering distance; under `varying`, at a density of 1. */
  sigma_x: number;
  /** The mean triggering delay. */
  sigma_t: number;
};

/** Those of the paper's model. */
export type SpacetimeParameters = TriggerParameters & {
  /** The weight of the background. */
  mu0: number;
  /** The time scale over which the background is smoothed. */
  tau_t: number;
};

/** Adds a multiple of each number of `part` to the total's, which may lack it. Returns the total. */
export function addValues(total: Values, part: Values, factor = 1): Values {
  for (const name in part) total[name] = (total[name] ?? 0) + factor * part[name];
  return total;
}

/** Those of the named values, or options, that are set. */
export function pickValues<All extends object>(all: All, names: readonly string[]): All {
  const entries = names.map((name) => [name, all[name as keyof All]]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined)) as All;
}

export function omitValues(values: Values, names: readonly string[]): Values {
  return Object.fromEntries(Object.entries(values).filter(([name]) => !names.includes(name)));
}
