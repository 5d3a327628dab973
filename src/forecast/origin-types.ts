// All that a forecast needs of a fitted model and its events, as plain data.
import type { Dataset } from '../data/events/dataset.js';
import type { Box } from '../data/events/events.js';
import type { BValue } from '../findings/magnitudes.js';
import type { BackgroundPlaces } from '../model/backgrounds/places.js';
import type { ModelChoice } from '../model/choice.js';
import type { Values } from '../model/parameters.js';
import type { PlainRings, RegionZones } from '../model/zones.js';
import type { Drift } from './drift.js';
import type { LatestImports } from './imports.js';
import type { PendingSources } from './sources.js';

export interface OriginDraw {
  /** The named parameters. */
  values: Values;
  /** The background is this multiple of the one that `rates` has at this index. */
  background: { index: number; factor: number };
  /** log R at the start, and at the balance that it returns to. Present if R changes. */
  reproduction?: { log: number; balance: number };
}

export interface Origin extends Pick<Dataset, 'units' | 'timeOrigin' | 'projection'> {
  /** The end of the fitted period, and of its last step if times are rounded. */
  start: number;
  /** The share of the user's events that was fitted. */
  sampledShare: number;
  /** Whether the sources are all the counts that were sampled. The draws then suit those. */
  startsFromAll: boolean;
  /** Whether rounded times were fitted as if they were exact. */
  hasUnspreadTimes: boolean;
  choice: Omit<ModelChoice, 'seed' | 'spreadTimes' | 'minSigmaX'>;
  draws: OriginDraw[];
  sources: PendingSources;
  background: BackgroundPlaces & {
    /** Of the parts, at a few draws. */
    rates: number[][];
    /** Present if the background has risen and fallen with the events. */
    drift?: Drift;
    /** When the table of covariates ends. */
    covariatesEnd?: number;
  };
  types?: readonly string[];
  imports?: LatestImports;
  regions?: RegionZones;
  boundary?: PlainRings;
  /** Around the events and the boundary. */
  box: Box;
  /** Under `varying`: each region's, or else those of a sample of the events. */
  densities?: { x?: number[]; y?: number[]; values: number[] };
  /** The latest events' marks, by the names of their coefficients. */
  marks: Record<string, number[]>;
  magnitudes?: { threshold: number; greatest: number; law?: BValue };
  /** The events of each of the last days, for a chart. */
  past: number[];
}
