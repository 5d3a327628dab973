// The rungs of the learned background in space: Gaussian kernels, and what else is known.
import { coarseAreas } from '../../data/space/coarse-areas.js';
import { useAndDispose } from '../../support/disposal.js';
import { inSharedMemory } from '../../support/shared-memory.js';
import {
  openKernelSums,
  openSumsOverOthers,
  type WeightedEvents,
} from '../../engine/kernel-sums.js';
import type { EngineOptions } from '../../engine/options.js';
import { mix } from '../../math/columns.js';
import { median } from '../../math/statistics.js';
import type { Vector } from '../../math/vectors.js';
import { distinctTimes, sumByTime } from '../distinct-times.js';
import type { ComputeOptions, Observations } from './background.js';
import { declusteringWeights, periodsOf } from './decluster.js';
import {
  bandwidthsBetween,
  kernelDensities,
  LEAST_SHARE_WITH_NEIGHBOUR,
  levelRung,
  type Rung,
  type SpaceLadder,
} from './ladder.js';
import { relativeDensity } from './population.js';

/** The widest bandwidth, as a share of the area's side. Wider kernels lie mostly outside. */
const WIDEST = 1 / 4;
/** Double precision takes three times as long, so more events get the likelihood's own precision. */
const MOST_EVENTS_IN_DOUBLE = 200_000;
const NEIGHBOUR_WEIGHT = Math.exp(-0.5);

export async function sumSpaceRungs(
  observations: Observations,
  options: ComputeOptions,
): Promise<SpaceLadder> {
  const { events, domain, coarse, leastDistance } = observations;
  const n = events.t.length;
  const rungs: Rung[] = [levelRung(n)];
  const population = relativeDensity(observations);
  if (population) rungs.push({ name: 'population', values: population });
  if (n === 1) return { rungs };

  let narrowest = leastDistance;
  if (coarse) {
    // Within a region the events are drawn evenly, so its own count says all that a narrower
    // kernel could, and no redraw changes it.
    const { areas, counts } = coarseAreas(coarse);
    const values = areas.map((area, i) => ((counts[i] - 1) / (n - 1)) * (domain.area / area));
    rungs.push({ name: 'region', values });
    narrowest = Math.sqrt(median(areas)) / 2;
  }
  const bandwidths = bandwidthsBetween(WIDEST * Math.sqrt(domain.area), narrowest, 2);
  const { t, x, y } = events;
  const sources: WeightedEvents = {
    t: x.map((_, i) => i),
    x,
    y,
    density: kernelDensities(observations),
  };
  if (observations.hasLongSequences && t[0] < t[n - 1]) {
    const compute = { ...options, engine: rungEngine(options.engine) };
    sources.weight = await declusteringWeights(observations, compute);
    sources.t = periodsOf(t);
  }
  rungs.push(...(await sumKernelRungs(sources, domain.area, bandwidths, options)));
  return { rungs, weight: sources.weight };
}

/** The mixture of the rungs that the `fitted` events made, at the places of the `later` ones. */
export async function mixRungsAt(
  later: Observations,
  fitted: Observations,
  { rungs, weight }: SpaceLadder,
  shares: Vector,
  { engine, signal }: ComputeOptions,
): Promise<Float64Array> {
  const { x, y } = fitted.events;
  const perEvent = fitted.domain.area / x.length;
  const sources = { t: new Float64Array(x.length), x, y, weight, density: kernelDensities(fitted) };
  const ones = levelRung(later.events.t.length).values;
  const targets = { t: ones, x: later.events.x, y: later.events.y };
  const opened = await openKernelSums({ sources, targets }, rungEngine(engine));
  const layers = await useAndDispose(opened, signal, async () => {
    const each: Float64Array[] = [];
    for (const [k, { name, bandwidth }] of rungs.entries()) {
      if (name === 'level' || shares[k] === 0) each.push(ones);
      else if (name === 'population') each.push(relativeDensity(later) as Float64Array);
      else if (bandwidth === undefined) {
        const { areas, counts } = coarseAreas(later.coarse!, fitted.coarse);
        each.push(counts.map((count, i) => (count * perEvent) / areas[i]));
      } else {
        const levelSum = (2 * Math.PI * bandwidth ** 2) / perEvent;
        // The floor is the level rung's own part, beside which this one's errors count.
        const sums = await opened.at({ sigmaX: bandwidth, floor: levelSum * (shares[0] || 1) });
        each.push(sums.map((sum) => sum / levelSum));
      }
    }
    return each;
  });
  return mix(layers, shares);
}

/** An event's estimate leaves out the sources that share its `t`. */
async function sumKernelRungs(
  events: WeightedEvents,
  area: number,
  bandwidths: readonly number[],
  { engine, signal }: ComputeOptions,
): Promise<Rung[]> {
  const n = events.t.length;
  const distinct = distinctTimes(events.t);
  const leftOut = sumByTime(distinct, events.weight);
  return useAndDispose(
    await openSumsOverOthers(events, rungEngine(engine, n)),
    signal,
    async (others) => {
      const rungs: Rung[] = [];
      for (const bandwidth of bandwidths) {
        const levelSum = (count: number) => (2 * Math.PI * bandwidth ** 2 * count) / area;
        const sums = await others.at({ sigmaX: bandwidth, floor: levelSum(n - 1) });
        let withNeighbour = 0;
        for (let i = 0; i < n; i++) {
          if (sums[i] > NEIGHBOUR_WEIGHT * (events.density?.[i] ?? 1)) withNeighbour++;
          sums[i] /= levelSum(n - leftOut[distinct.timeOfEvent[i]]);
        }
        // The rungs are most of a model's memory, so they are not kept twice for the chains' sake.
        rungs.push({ name: String(rungs.length + 1), bandwidth, values: inSharedMemory(sums) });
        if (withNeighbour < LEAST_SHARE_WITH_NEIGHBOUR * n) break;
      }
      return rungs;
    },
  );
}

/** The rungs are part of the model, so they are the same whichever device computes its likelihood. */
export function rungEngine(engine: EngineOptions, eventCount = 0): EngineOptions {
  const { backend, threads, instructionSet } = engine;
  if (backend === 'reference') return { backend };
  const precision = eventCount > MOST_EVENTS_IN_DOUBLE ? engine.precision : 'double';
  return { backend: 'cpu', method: 'fast', precision, threads, instructionSet };
}
