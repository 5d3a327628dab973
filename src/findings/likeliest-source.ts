// Each event's likeliest sources: the earlier events that add the most to its intensity.
//
// The search is exact, by branch and bound. No source in a node of the tree can beat one with the
// node's greatest height, least density and nearest corner, and the lag that is nearest the delay's
// mode. A node is skipped if that bound is no better than the worst source kept so far.
import type { Events } from '../data/events/events.js';
import type { Values } from '../model/parameters.js';
import type { StratumEvents } from '../model/strata.js';
import { factorsAt } from '../engine/integrals/course.js';
import type { Sources, Trigger } from '../model/trigger/trigger.js';
import { NODE, SOURCE, SourceTree, type LogKernel } from './source-tree.js';

export const NO_SOURCE = -1;
/** The height of an event that has no offspring of the targets' type. */
const BARREN = Math.log(Number.MIN_VALUE);

function logKernelOf({ parts: { delay, distance } }: Trigger, values: Values): LogKernel {
  const [inTime, inSpace] = [delay.logDensity(values), distance.logShape(values)];
  const perSquare = 1 / values.sigma_x ** 2;
  return {
    mode: delay.at(values).mode,
    at: (lag, square) => inTime(lag) + inSpace(square * perSquare),
  };
}

/** The events whose sources are wanted: by default, all. With types, they are of one type. */
type Wanted = Partial<Pick<StratumEvents, 'type' | 'targets'>>;

/**
 * Each event's `width` likeliest sources in a row, the likeliest first, for the trigger's events at
 * the times and places of `drawn`, which need not be sorted. What is left of a row has no source.
 */
export function likeliestSources(
  trigger: Trigger,
  values: Values,
  drawn: Events,
  strata: readonly Wanted[] = [{}],
  width = 1,
): Int32Array {
  const kernel = logKernelOf(trigger, values);
  const n = drawn.t.length;
  const sources = new Int32Array(width * n).fill(NO_SOURCE);
  for (const { type, targets } of strata) {
    const tree = new SourceTree(packSources(drawn, trigger.sources(values, type)), kernel);
    const search = new Search(tree, kernel, width);
    const isWanted = new Uint8Array(n).fill(targets ? 0 : 1);
    for (const event of targets ?? []) isWanted[event] = 1;
    // In the tree's order, each search goes over much the same memory as the last.
    tree.eventAt.forEach((event, slot) => {
      if (isWanted[event]) sources.set(search.sourcesOf(slot), width * event);
    });
  }
  return sources;
}

/** What each of such sources adds to its event's intensity, at any values and any draw of the events. */
export function intensityFromSources(
  trigger: Trigger,
  values: Values,
  { t, x, y }: Events,
  sources: Int32Array,
  strata: readonly Wanted[] = [{}],
): Float64Array {
  const width = sources.length / t.length;
  const kernel = logKernelOf(trigger, values);
  const { reproduction } = trigger.parts;
  const gains = reproduction.gradient && factorsAt(reproduction.course(values), t);
  const intensity = new Float64Array(sources.length);
  for (const { type, targets } of strata) {
    const { productivity, weight, density } = trigger.sources(values, type);
    const logScale = Math.log(productivity) + trigger.parts.distance.logPeak(values).value;
    const count = targets?.length ?? t.length;
    for (let k = 0; k < count; k++) {
      const i = targets ? targets[k] : k;
      for (let at = width * i; at < width * (i + 1); at++) {
        const j = sources[at];
        if (j === NO_SOURCE || t[j] >= t[i]) continue;
        const own = density ? density[j] : 1;
        const log = kernel.at(t[i] - t[j], own * ((x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2));
        const factor = (gains ? gains[i] : 1) * (weight ? weight[j] : 1) * own;
        intensity[at] = factor * Math.exp(logScale + log);
      }
    }
  }
  return intensity;
}

function packSources({ t, x, y }: Events, { weight, density }: Sources): Float64Array {
  const sources = new Float64Array(SOURCE.size * t.length);
  for (let j = 0, at = 0; j < t.length; j++, at += SOURCE.size) {
    const own = density ? density[j] : 1;
    const peak = Math.max(Number.MIN_VALUE, (weight ? weight[j] : 1) * own);
    sources[at + SOURCE.x] = x[j];
    sources[at + SOURCE.y] = y[j];
    sources[at + SOURCE.t] = t[j];
    sources[at + SOURCE.height] = Math.log(peak);
    sources[at + SOURCE.density] = own;
  }
  return sources;
}

class Search {
  // The target.
  private t = NaN;
  private x = NaN;
  private y = NaN;
  // Its best sources so far, from the best down, and the score that another must beat.
  private readonly events: Int32Array;
  private readonly scores: Float64Array;
  private toBeat = -Infinity;

  constructor(
    private readonly tree: SourceTree,
    private readonly kernel: LogKernel,
    width: number,
  ) {
    this.events = new Int32Array(width);
    this.scores = new Float64Array(width);
  }

  /** It works outwards from the event's own leaf, whose sources soon give a good score to beat. */
  sourcesOf(slot: number): Int32Array {
    const { sources, parent, leafOfSlot } = this.tree;
    this.t = sources[SOURCE.size * slot + SOURCE.t];
    this.x = sources[SOURCE.size * slot + SOURCE.x];
    this.y = sources[SOURCE.size * slot + SOURCE.y];
    this.toBeat = -Infinity;
    this.scores.fill(-Infinity);
    this.events.fill(NO_SOURCE);
    this.scan(leafOfSlot[slot]);
    for (let node = leafOfSlot[slot]; node > 1; node = parent[node]) {
      if (this.boundOf(node ^ 1) > this.toBeat) this.visit(node ^ 1);
    }
    return this.events;
  }

  private visit(node: number): void {
    const child = this.tree.firstChild[node];
    if (child === 0) return this.scan(node);
    const first = this.boundOf(child);
    const second = this.boundOf(child + 1);
    const better = first >= second ? child : child + 1;
    if (Math.max(first, second) > this.toBeat) this.visit(better);
    if (Math.min(first, second) > this.toBeat) this.visit(better ^ 1);
  }

  private scan(leaf: number): void {
    const { sources, begin, end } = this.tree;
    for (let slot = begin[leaf]; slot < end[leaf]; slot++) {
      const at = SOURCE.size * slot;
      const lag = this.t - sources[at + SOURCE.t];
      if (lag <= 0 || sources[at + SOURCE.height] === BARREN) continue;
      const dx = this.x - sources[at + SOURCE.x];
      const dy = this.y - sources[at + SOURCE.y];
      const square = sources[at + SOURCE.density] * (dx * dx + dy * dy);
      const score = sources[at + SOURCE.height] + this.kernel.at(lag, square);
      if (score > this.toBeat) this.keep(this.tree.eventAt[slot], score);
    }
  }

  private keep(event: number, score: number): void {
    const { events, scores } = this;
    let rank = scores.length - 1;
    for (; rank > 0 && scores[rank - 1] < score; rank--) {
      scores[rank] = scores[rank - 1];
      events[rank] = events[rank - 1];
    }
    scores[rank] = score;
    events[rank] = event;
    this.toBeat = scores[scores.length - 1];
  }

  private boundOf(node: number): number {
    const { nodes } = this.tree;
    const at = NODE.size * node;
    if (nodes[at + NODE.earliest] >= this.t || nodes[at + NODE.height] === BARREN) return -Infinity;
    const longest = this.t - nodes[at + NODE.earliest];
    const lag = Math.min(longest, Math.max(this.t - nodes[at + NODE.latest], this.kernel.mode));
    const dx = gapTo(this.x, nodes[at + NODE.left], nodes[at + NODE.right]);
    const dy = gapTo(this.y, nodes[at + NODE.bottom], nodes[at + NODE.top]);
    const square = nodes[at + NODE.density] * (dx * dx + dy * dy);
    return nodes[at + NODE.height] + this.kernel.at(lag, square);
  }
}

function gapTo(value: number, low: number, high: number): number {
  return value < low ? low - value : value > high ? value - high : 0;
}
