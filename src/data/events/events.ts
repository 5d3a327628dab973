import { sortingOrder } from '../time/sort-times.js';

/** Events as columns of equal length. Readers and simulators return them sorted by time. */
export interface Events {
  t: Float64Array;
  x: Float64Array;
  y: Float64Array;
  /** The population density at each event, which the `varying` model needs. */
  density?: Float64Array;
  /** None is below the domain's `minMagnitude`. */
  magnitude?: Float64Array;
  /**
   * Columns that productivity depends on, by the name that follows `mark_` in their parameter's: `age`
   * for numbers, and `strain_C` for the zeros and ones of a level.
   */
  marks?: Columns;
  /** Each event's row of the domain's covariates. */
  covariateRow?: Float64Array;
  /** 1 for an event that is known to come from outside, and else 0. It excites, but is not scored. */
  imported?: Float64Array;
  /** Each event's index into the domain's `types`. */
  type?: Float64Array;
}

export type Columns = Record<string, Float64Array>;

/**
 * Closed rings of x, y, x, y, … in the model's coordinates, whose last point joins the first. The
 * inside is on their left, so holes run clockwise.
 */
export type Boundary = Float64Array[];

/** One row for each region and period. Together they cover the observed regions and the window. */
export interface Covariates {
  /** By the name that follows `beta_` in their parameter's. */
  columns: Columns;
  /** In the model's time, and within the window. */
  start: Float64Array;
  stop: Float64Array;
  /** Of the row's region, in the unit of the domain's area. */
  area: Float64Array;
  /** Its population density, if the domain has a `meanDensity`. */
  density?: Float64Array;
  /** Its key. */
  region: string[];
}

/** Where and when events could have been seen. */
export interface Domain {
  /** In the square of the coordinates' unit. */
  area: number;
  window: readonly [start: number, end: number];
  /** The mean population density over the area, which the `population` background needs. */
  meanDensity?: number;
  /** Its outline, which the edge correction needs. */
  boundary?: Boundary;
  covariates?: Covariates;
  /** The threshold from which magnitudes count. */
  minMagnitude?: number;
  /** The names of the types of event, as they stand in `xi_A_B` and `rate_A`. */
  types?: readonly string[];
  /** Events before this time excite later ones, but are not scored. */
  fitFrom?: number;
  /** Events from this time on are held out of the fit. */
  testFrom?: number;
}

/** The indices that sort the times, keeping ties in place; undefined if they are in order. */
export function timeOrder(t: Float64Array): Uint32Array | undefined {
  if (t.every((time, i) => i === 0 || t[i - 1] <= time)) return undefined;
  return sortingOrder(t);
}

/** How many of the sorted times are before `limit`, if that is known to be from `low` to `high`. */
export function countBefore(t: Float64Array, limit: number, low = 0, high = t.length): number {
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (t[middle] < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function reorder(column: Float64Array, order: Uint32Array): Float64Array {
  const reordered = new Float64Array(order.length);
  for (let i = 0; i < order.length; i++) reordered[i] = column[order[i]];
  return reordered;
}

/** Undoes `reorder`. */
export function restoreOrder(reordered: Float64Array, order: Uint32Array): Float64Array {
  const column = new Float64Array(order.length);
  for (let i = 0; i < order.length; i++) column[order[i]] = reordered[i];
  return column;
}

export function reorderEvents(events: Events, order: Uint32Array): Events {
  return mapEvents(events, (column) => reorder(column, order));
}

/** The events from `begin` up to `end`, without a copy. */
export function sliceEvents(events: Events, begin: number, end?: number): Events {
  return mapEvents(events, (column) => column.subarray(begin, end));
}

export function mapColumns(columns: Columns, change: (column: Float64Array) => Float64Array) {
  return Object.fromEntries(Object.entries(columns).map(([name, own]) => [name, change(own)]));
}

function mapEvents(events: Events, change: (column: Float64Array) => Float64Array): Events {
  const changed: Events = { t: change(events.t), x: change(events.x), y: change(events.y) };
  for (const name of ['density', 'magnitude', 'covariateRow', 'imported', 'type'] as const) {
    if (events[name]) changed[name] = change(events[name]);
  }
  if (events.marks) changed.marks = mapColumns(events.marks, change);
  return changed;
}

export type Box = readonly [x0: number, y0: number, x1: number, y1: number];
