// Sums of weighted kernels at any targets, forwards or backwards in time, on any back end.
import type { Events } from '../data/events/events.js';
import { extent } from '../math/statistics.js';
import { LOG_OF_NOTHING, type Points } from './engine.js';
import { openEngine } from './open-engine.js';
import type { EngineOptions } from './options.js';

/** An event's own lengthscale is sigmaX/√density. An absent column is 1 throughout. */
export interface WeightedEvents extends Points {
  weight?: Float64Array;
}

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
  const marks = all.weight && [all.weight.map((own) => Math.max(Math.log(own), LOG_OF_NOTHING))];
  const events = { t, x: all.x, y: all.y, density: all.density };
  const shard = { index: 0, count: 1 };
  const engine = await openEngine({ events, marks, window: extent(t), shard }, options);
  return {
    async at({ sigmaX, sigmaT = NO_DECAY, floor }) {
      const { triggered } = await engine.score({
        baseline: { logFactor: Math.log(floor) },
        trigger: { logFactor: 0, kernel: { sigmaX, sigmaT }, marks: marks && [1] },
        intensities: true,
      });
      return targets ? triggered!.slice(sources.t.length) : triggered!;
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
