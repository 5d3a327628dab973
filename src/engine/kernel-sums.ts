// Sums of weighted kernels at any targets, forwards or backwards in time, on any back end.
import {
  reorder,
  reorderEvents,
  restoreOrder,
  timeOrder,
  type Events,
} from '../data/events/events.js';
import { extent } from '../math/statistics.js';
import type { EventSums, WeightedEvents } from './engine.js';
import { openEngine } from './open-engine.js';
import type { EngineOptions } from './options.js';

export interface KernelProblem {
  /** In any order. Their weights may be any that are not negative. */
  sources: WeightedEvents;
  /** Default: the sources. */
  targets?: Events;
  /** `forward`, the default, sums over the sources before each target; `backward`, after it. */
  direction?: 'forward' | 'backward';
}

export interface KernelScales {
  sigmaX: number;
  /** Without it, nothing decays. */
  sigmaT?: number;
  /** The tolerance applies to each sum plus this, which spares work on sums too small to matter. */
  floor: number;
}

export interface KernelSums {
  /** Each target's Σ weight · density · exp(−|lag| / sigmaT − density · r² / 2 sigmaX²). */
  at(scales: KernelScales): Promise<Float64Array>;
  dispose(): void;
}

const NO_DECAY = 1e300;

export async function openKernelSums(
  { sources, targets, direction }: KernelProblem,
  options: EngineOptions,
): Promise<KernelSums> {
  const all = targets ? withWeightlessTargets(sources, targets) : sources;
  // Summing backwards is summing forwards with time reversed.
  const t = direction === 'backward' ? all.t.map((time) => -time) : all.t;
  const order = timeOrder(t) ?? new Uint32Array(t.length).map((_, i) => i);
  const events: WeightedEvents = reorderEvents({ ...all, t }, order);
  const unit = (all.weight && extent(all.weight)[1]) || 1;
  events.weight = all.weight && reorder(all.weight, order).map((weight) => weight / unit);
  const engine = await openEngine(
    { events, window: extent(t), shard: { index: 0, count: 1 } },
    options,
  );
  return {
    async at({ sigmaX, sigmaT = NO_DECAY, floor }) {
      const { sums } = await engine.score({
        baseline: { logFactor: Math.log(floor / unit) },
        trigger: { logFactor: 0, sigmaX, sigmaT },
        eventSums: true,
      });
      const ofAll = restoreOrder((sums as EventSums).trigger, order);
      for (let i = 0; i < ofAll.length; i++) ofAll[i] *= unit;
      return targets ? ofAll.slice(sources.t.length) : ofAll;
    },
    dispose: () => engine.dispose(),
  };
}

/** At each source, over all those at other times: the ones before it, and the ones after. */
export async function openSumsOverOthers(
  sources: WeightedEvents,
  engine: EngineOptions,
): Promise<KernelSums> {
  const before = await openKernelSums({ sources }, engine);
  const after = await openKernelSums({ sources, direction: 'backward' }, engine);
  return {
    async at(scales) {
      const sums = await before.at(scales);
      const rest = await after.at(scales);
      for (let i = 0; i < sums.length; i++) sums[i] += rest[i];
      return sums;
    },
    dispose: () => [before, after].forEach((half) => half.dispose()),
  };
}

/** The engines sum at their own events, and an event of no weight adds to no sum. */
function withWeightlessTargets(sources: WeightedEvents, targets: Events): WeightedEvents {
  const count = sources.t.length;
  const join = (ofSources: Float64Array | undefined, ofTargets: Float64Array | number) => {
    const column = new Float64Array(count + targets.t.length).fill(1);
    if (ofSources) column.set(ofSources);
    if (typeof ofTargets === 'number') column.fill(ofTargets, count);
    else column.set(ofTargets, count);
    return column;
  };
  return {
    t: join(sources.t, targets.t),
    x: join(sources.x, targets.x),
    y: join(sources.y, targets.y),
    density: sources.density && join(sources.density, sources.density[0]),
    weight: join(sources.weight, 0),
  };
}
