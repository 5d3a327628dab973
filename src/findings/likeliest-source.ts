// Each event's likeliest source: the earlier event that adds the most to its intensity.
//
// The search is exact, by branch and bound. No source in a node of the tree can beat one with the
// node's greatest height, least density and nearest corner, and the lag that is nearest the delay's
// mode. A node is skipped if that bound is no better than the best source so far.
import { timeOrder, type Events } from '../data/events/events.js';
import type { Values } from '../model/parameters.js';
import { factorsAt } from '../engine/integrals/course.js';
import type { Sources, Trigger } from '../model/trigger/trigger.js';
import { NODE, SOURCE, SourceTree, type LogKernel } from './source-tree.js';

export const NO_SOURCE = -1;

function logKernelOf({ parts: { delay, distance } }: Trigger, values: Values): LogKernel {
  const [inTime, inSpace] = [delay.logDensity(values), distance.logShape(values)];
  const perSquare = 1 / values.sigma_x ** 2;
  return {
    mode: delay.at(values).mode,
    at: (lag, square) => inTime(lag) + inSpace(square * perSquare),
  };
}

/**
 * By index, for the trigger's events at the times and places of `drawn`, which need not be sorted.
 * The first `history` have none, and nor has an event that no other precedes.
 */
export function likeliestSources(
  trigger: Trigger,
  values: Values,
  drawn: Events,
  history: number,
): Int32Array {
  const kernel = logKernelOf(trigger, values);
  const tree = new SourceTree(packSources(drawn, trigger.sources(values)), kernel);
  const search = new Search(tree, kernel);
  const sources = new Int32Array(drawn.t.length).fill(NO_SOURCE);
  // In the tree's order, each search goes over much the same memory as the last.
  tree.eventAt.forEach((event, slot) => {
    if (event >= history) sources[event] = search.sourceOf(slot);
  });
  return sources;
}

/** What each event's source adds to its intensity, at any values and any draw of the events. */
export function intensityFromSources(
  trigger: Trigger,
  values: Values,
  { t, x, y }: Events,
  sources: Int32Array,
): Float64Array {
  const { productivity, weight, density } = trigger.sources(values);
  const kernel = logKernelOf(trigger, values);
  const logScale = Math.log(productivity) + trigger.parts.distance.logPeak(values).value;
  const intensity = new Float64Array(t.length);
  for (let i = 0; i < t.length; i++) {
    const j = sources[i];
    if (j === NO_SOURCE || t[j] >= t[i]) continue;
    const own = density ? density[j] : 1;
    const log = kernel.at(t[i] - t[j], own * ((x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2));
    intensity[i] = (weight ? weight[j] : 1) * own * Math.exp(logScale + log);
  }
  const { reproduction } = trigger.parts;
  if (!reproduction.gradient) return intensity;
  const order = timeOrder(t);
  const factors = factorsAt(reproduction.course(values), order ? t.toSorted() : t);
  factors.forEach((factor, rank) => (intensity[order ? order[rank] : rank] *= factor));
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
  // The target, and its best source so far.
  private t = NaN;
  private x = NaN;
  private y = NaN;
  private best = -Infinity;
  private bestSlot = NO_SOURCE;

  constructor(
    private readonly tree: SourceTree,
    private readonly kernel: LogKernel,
  ) {}

  /** It works outwards from the event's own leaf, whose sources soon give a good best. */
  sourceOf(slot: number): number {
    const { sources, parent, leafOfSlot, eventAt } = this.tree;
    this.t = sources[SOURCE.size * slot + SOURCE.t];
    this.x = sources[SOURCE.size * slot + SOURCE.x];
    this.y = sources[SOURCE.size * slot + SOURCE.y];
    this.best = -Infinity;
    this.bestSlot = NO_SOURCE;
    this.scan(leafOfSlot[slot]);
    for (let node = leafOfSlot[slot]; node > 1; node = parent[node]) {
      if (this.boundOf(node ^ 1) > this.best) this.visit(node ^ 1);
    }
    return this.bestSlot === NO_SOURCE ? NO_SOURCE : eventAt[this.bestSlot];
  }

  private visit(node: number): void {
    const child = this.tree.firstChild[node];
    if (child === 0) return this.scan(node);
    const first = this.boundOf(child);
    const second = this.boundOf(child + 1);
    const better = first >= second ? child : child + 1;
    if (Math.max(first, second) > this.best) this.visit(better);
    if (Math.min(first, second) > this.best) this.visit(better ^ 1);
  }

  private scan(leaf: number): void {
    const { sources, begin, end } = this.tree;
    for (let slot = begin[leaf]; slot < end[leaf]; slot++) {
      const at = SOURCE.size * slot;
      const lag = this.t - sources[at + SOURCE.t];
      if (lag <= 0) continue;
      const dx = this.x - sources[at + SOURCE.x];
      const dy = this.y - sources[at + SOURCE.y];
      const square = sources[at + SOURCE.density] * (dx * dx + dy * dy);
      const score = sources[at + SOURCE.height] + this.kernel.at(lag, square);
      if (score <= this.best) continue;
      this.best = score;
      this.bestSlot = slot;
    }
  }

  private boundOf(node: number): number {
    const { nodes } = this.tree;
    const at = NODE.size * node;
    if (nodes[at + NODE.earliest] >= this.t) return -Infinity;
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
