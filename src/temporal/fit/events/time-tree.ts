// Halves the time axis until few events are left in each box. No kernel enters, so one tree
// serves a whole fit.
import { countBefore } from '../../../data/events/events.js';
import { addToNodes, NODES, ORDER } from './chebyshev.js';
import type { EventTimeline } from './timeline.js';

export interface TimeBox {
  start: number;
  width: number;
  /** Its times have the indices from `first` up to, but not including, `last`. */
  first: number;
  last: number;
  /** The halves that hold events. A leaf has none. */
  halves: TimeBox[];
  /** Seen from afar, its events act like these weights at its Chebyshev nodes. */
  nodeWeights: Float64Array;
}

/** A leaf then has about as many pairs (91) as there are pairs of nodes between two boxes. */
const MOST_IN_LEAF = 14;

export function buildTree(timeline: EventTimeline): TimeBox {
  const { times } = timeline;
  // With a power of two, no box's edge is rounded.
  const reach = 2 ** Math.ceil(1 + Math.log2(Math.max(-times[0], timeline.end)));
  return buildBox(timeline, -reach, 2 * reach, 0, times.length);
}

function buildBox(
  timeline: EventTimeline,
  start: number,
  width: number,
  first: number,
  last: number,
) {
  const { times, weights } = timeline;
  const box: TimeBox = {
    start,
    width,
    first,
    last,
    halves: [],
    nodeWeights: new Float64Array(ORDER),
  };
  const add = (offset: number, weight: number) =>
    addToNodes(box.nodeWeights, offset / width, weight);
  if (last - first <= MOST_IN_LEAF) {
    for (let i = first; i < last; i++) add(times[i] - start, weights[i]);
    return box;
  }
  const middle = start + width / 2;
  const split = countBefore(times, middle, first, last);
  if (split > first) box.halves.push(buildBox(timeline, start, width / 2, first, split));
  if (split < last) box.halves.push(buildBox(timeline, middle, width / 2, split, last));
  for (const half of box.halves) {
    for (let k = 0; k < ORDER; k++) {
      add(half.start - start + NODES[k] * half.width, half.nodeWeights[k]);
    }
  }
  return box;
}
