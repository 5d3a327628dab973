import type { Domain, Events } from './events.js';

/** A user's events, ready to fit, with what is needed to speak of them in the user's terms. */
export interface Dataset {
  /** Sorted by time. Where locations are coarse, x and y hold one draw of them. */
  events: Events;
  domain: Domain;
  /** Such as `days` and `km`; `time units` and `space units` when the file does not tell. */
  units: { time: string; space: string };
  /** The instant of time zero, in ISO form, when the file has dates. */
  timeOrigin?: string;
  /** What was chosen for the user: columns, projection, area and window. */
  notes: string[];
  /** What may be wrong with the data, and what to do about it. */
  warnings: string[];
  /** SHA-256 of the input files' bytes, in hexadecimal. */
  hash: string;
}
