import { sortingOrder } from './sort-times.js';

/** Events as columns of equal length. Readers and simulators return them sorted by time. */
export interface Events {
  t: Float64Array;
  x: Float64Array;
  y: Float64Array;
  /** The population density at each event, which the `varying` model needs. */
  density?: Float64Array;
}

/** Where and when events could have been seen. */
export interface Domain {
  /** In the square of the coordinates' unit. */
  area: number;
  window: readonly [start: number, end: number];
  /** The mean population density over the area, which the `population` background needs. */
  meanDensity?: number;
}

/** The indices that sort the times, keeping ties in place; undefined if they are in order. */
export function timeOrder(t: Float64Array): Uint32Array | undefined {
  if (t.every((time, i) => i === 0 || t[i - 1] <= time)) return undefined;
  return sortingOrder(t);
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
  return {
    t: reorder(events.t, order),
    x: reorder(events.x, order),
    y: reorder(events.y, order),
    ...(events.density && { density: reorder(events.density, order) }),
  };
}
