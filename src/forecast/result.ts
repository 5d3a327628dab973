// What a forecast on a map holds, whether it is of events or of counts.
import type { MapScenario } from './counts.js';

export type Zone =
  | { region: string; name: string }
  /** A cell's centre, in the model's coordinates. */
  | { x: number; y: number; side: number; longitude?: number; latitude?: number };

export interface MapForecast {
  /** These and the periods' ends are dates if the data have dates. An end is not included. */
  start: string;
  end: string;
  days: number;
  runs: number;
  seed: number;
  /** The share of the events that was fitted. All counts are scaled back to the whole. */
  sampled_share: number;
  zones: Zone[];
  periods: { start: string; end: string }[];
  /** The first is that nothing changes. */
  scenarios: MapScenario[];
  notes: string[];
  warnings: string[];
}
