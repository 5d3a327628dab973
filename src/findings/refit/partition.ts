// Cuts the map into cells and the window into periods, each small where the events are many.
import type { Events } from '../../data/events/events.js';
import { extent } from '../../math/statistics.js';

type Box = Record<'x' | 'y', [number, number]>;

interface Cut {
  axis: keyof Box;
  at: number;
  /** Each is a further cut, or the index of a cell. */
  below: Cut | number;
  above: Cut | number;
}

/** Cells that are neighbours on the map are mostly neighbours in their order too. */
export interface Cells {
  ofEvent: Uint32Array;
  areas: Float64Array;
  /** The outer cells reach beyond the events, without end. */
  at(x: number, y: number): number;
}

export interface Periods {
  ofEvent: Uint32Array;
  starts: Float64Array;
}

/** Halves the events' box until a cell has at most `mostEvents`, or no side over `leastSide`. */
export function cutIntoCells(events: Events, mostEvents: number, leastSide: number): Cells {
  const ofEvent = new Uint32Array(events.t.length);
  const areas: number[] = [];
  function cut(members: Uint32Array, box: Box): Cut | number {
    const [width, height] = [box.x[1] - box.x[0], box.y[1] - box.y[0]];
    if (members.length <= mostEvents || Math.max(width, height) <= leastSide) {
      for (const i of members) ofEvent[i] = areas.length;
      return areas.push(width * height) - 1;
    }
    const axis = width > height ? 'x' : 'y';
    const [low, high] = box[axis];
    const at = (low + high) / 2;
    const count = moveToFront(members, events[axis], at);
    const below = cut(members.subarray(0, count), { ...box, [axis]: [low, at] });
    const above = cut(members.subarray(count), { ...box, [axis]: [at, high] });
    return { axis, at, below, above };
  }
  const span = (column: Float64Array): [number, number] => {
    const [least, most] = extent(column);
    return [least - leastSide / 2, most + leastSide / 2];
  };
  const everyone = ofEvent.map((_, i) => i);
  const root = cut(everyone, { x: span(events.x), y: span(events.y) });
  function at(x: number, y: number): number {
    let node = root;
    while (typeof node !== 'number') {
      node = (node.axis === 'x' ? x : y) < node.at ? node.below : node.above;
    }
    return node;
  }
  return { ofEvent, areas: Float64Array.from(areas), at };
}

/** Puts first the members whose place is below `limit`, and counts them. */
function moveToFront(members: Uint32Array, places: Float64Array, limit: number): number {
  let count = 0;
  for (let k = 0; k < members.length; k++) {
    const member = members[k];
    if (places[member] >= limit) continue;
    members[k] = members[count];
    members[count++] = member;
  }
  return count;
}

/** A period ends once it is long and full enough. Events at one time stay together. */
export function cutIntoPeriods(
  t: Float64Array,
  windowStart: number,
  leastEvents: number,
  leastLength: number,
): Periods {
  const ofEvent = new Uint32Array(t.length);
  const starts = [windowStart];
  for (let i = 1, first = 0; i < t.length; i++) {
    const isFull = Math.min(i - first, t.length - i) >= leastEvents;
    if (isFull && t[i] > t[i - 1] && t[i] - t[first] >= leastLength) starts.push(t[(first = i)]);
    ofEvent[i] = starts.length - 1;
  }
  return { ofEvent, starts: Float64Array.from(starts) };
}
