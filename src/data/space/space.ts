import type { CoarseLocations } from './coarse-locations.js';
import type { Boundary } from '../events/events.js';
import type { Projection } from './projection.js';

/** Two outlines of one country, drawn at different scales, differ in area by less than this. */
export const AREA_TOLERANCE = 0.02;

/** Regions are indices into the list of the map's regions. */
export interface ObservedRegions {
  indices: number[];
  /** Of the part within the boundary, if there is one. */
  areaOf: (region: number) => number;
  /** In model coordinates. */
  polygonsOf: (region: number) => Boundary[];
}

/** Where the events are: at the file's own points, or in the regions of a map. */
export interface Space {
  area: number;
  /** For the note: what the area is that of. */
  areaSource: string;
  /** Whether the events chose it, for want of a box, a boundary or a list of regions. */
  isAreaGuessed: boolean;
  /** Of the model's coordinates, if known. */
  unit?: string;
  projection?: Projection;
  /** With a map: the regions whose area that is. */
  regions?: ObservedRegions;
  /** Of that area, in model coordinates. */
  outline(): Boundary;
  /** How many of the test period's records lie outside it. */
  recordsOutside: number;
  /** The events' coordinates, or how to draw them, given each event's record. */
  locate(recordOf: Uint32Array): EventPlaces;
}

export type EventPlaces = { x: Float64Array; y: Float64Array } | { coarse: CoarseLocations };
