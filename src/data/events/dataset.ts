import type { CoarseLocations } from '../space/coarse-locations.js';
import type { CountTable } from '../region-counts/count-table.js';
import type { Sampling } from '../counts/sampling.js';
import type { Duplicates } from './duplicates.js';
import type { Boundary, Domain, Events } from './events.js';
import type { Projection } from '../space/projection.js';

/** The regions that have events. */
export interface EventRegions {
  keys: string[];
  names?: string[];
  /** Each region's population density, under the varying model. */
  density?: Float64Array;
  /** Each event's index into `keys`. */
  ofEvent: Uint32Array;
}

/** An observed region of the map, whether it has events or not. */
export interface RegionShape {
  key: string;
  /** The key, if no file names the regions. */
  name: string;
  /** In model coordinates. Each is an outer ring, anticlockwise, and then its holes, clockwise. */
  polygons: Boundary[];
  /** That of its observed part, which is less than the polygons' where a boundary cuts it. */
  area: number;
  /** If it changes by period, its mean over the time before the test period. */
  density?: number;
}

/** A user's events, ready to fit, with what is needed to speak of them in the user's terms. */
export interface Dataset {
  /** Sorted by time. Where locations are coarse, x and y hold one draw of them. */
  events: Events;
  /** Under `counts: 'direct'`, which leaves `events` empty. Its regions are those of `regionShapes`. */
  counts?: CountTable;
  domain: Domain;
  /** Whether the events themselves chose the area, since the options did not state it. */
  isAreaGuessed?: boolean;
  /** Such as `days` and `km`; `time units` and `space units` when the file does not tell. */
  units: { time: string; space: string };
  /** The instant of time zero, in ISO form, when the file has dates. */
  timeOrigin?: string;
  /** The length of the period, such as a week, over whose days each row's events were spread. */
  period?: number;
  /** How longitude and latitude became x and y, if they did. `unproject` turns them back. */
  projection?: Projection;
  /** The kilometres in one unit of x and y, where that is known. */
  kmPerUnit?: number;
  /** Set when locations are known only by region, or are jittered. */
  coarse?: CoarseLocations;
  regions?: EventRegions;
  /** Set when a map is used. `regionLocator` finds the one that holds a point. */
  regionShapes?: RegionShape[];
  /** Each event's row in the file, where 1 is the first row of data. A count's events share one. */
  rows?: Uint32Array;
  /** Set if several events at one time and place look like one incident. */
  duplicates?: Duplicates;
  /** Set if `sample` left events out. */
  sampling?: Sampling;
  /** What was chosen for the user: columns, projection, area and window. */
  notes: string[];
  /** What may be wrong with the data, and what to do about it. */
  warnings: string[];
  /** SHA-256 of the input files' bytes, in hexadecimal. */
  hash: string;
}

/** Each region's total of a column of the events, or without one its number of events. */
export function sumByRegion({ keys, ofEvent }: EventRegions, column?: Float64Array): Float64Array {
  const sums = new Float64Array(keys.length);
  for (let i = 0; i < ofEvent.length; i++) sums[ofEvent[i]] += column ? column[i] : 1;
  return sums;
}
