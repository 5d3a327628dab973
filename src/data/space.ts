import type { CoarseLocations } from './coarse-locations.js';
import type { Projection } from './projection.js';

/** Where the events are: at the file's own points, or in the regions of a map. */
export interface Space {
  area: number;
  /** For the note: what the area is that of. */
  areaSource: string;
  /** Of the model's coordinates, if known. */
  unit?: string;
  projection?: Projection;
  /** With a map: the regions whose area that is. */
  observedRegions?: number[];
  /** The events' coordinates, or how to draw them, given each event's record. */
  locate(recordOf: Uint32Array): Located;
}

export type Located = { x: Float64Array; y: Float64Array } | { coarse: CoarseLocations };
