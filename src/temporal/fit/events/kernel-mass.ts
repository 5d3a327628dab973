// The offspring expected within the window for each unit of alpha. The newest events have had
// little time for theirs, which matters greatly while an epidemic grows.
import type { Delay } from '../../../model/laws/delay.js';
import { createKernel, type KernelSpec } from '../../kernels.js';
import { addToNodes, NODES, ORDER } from './chebyshev.js';
import type { EventTimeline } from './timeline.js';

interface Ages {
  ages: ArrayLike<number>;
  weights: ArrayLike<number>;
}

// Even the sharpest gamma kernel is smooth between an age and this multiple of it.
const BAND_RATIO = 1.2;

export function kernelMassOf(timeline: EventTimeline): (kernel: KernelSpec) => number {
  const exact = [agesAt(timeline, 0, timeline.first), agesAt(timeline, timeline.end)];
  const condensed = exact.map(condense);
  return (spec) => {
    const kernel = createKernel(spec);
    const [atStart, atEnd] = kernel.levelUntil ? exact : condensed;
    const mass = timeline.parents + stillToCome(atStart, kernel) - stillToCome(atEnd, kernel);
    return Math.max(mass, Number.EPSILON);
  };
}

/** The ages of the first `count` events, youngest first. */
function agesAt({ times, weights }: EventTimeline, time: number, count = times.length): Ages {
  return {
    ages: times
      .subarray(0, count)
      .map((born) => time - born)
      .reverse(),
    weights: weights.slice(0, count).reverse(),
  };
}

function stillToCome({ ages, weights }: Ages, kernel: Delay): number {
  let total = 0;
  for (let i = 0; i < ages.length; i++) {
    const survival = kernel.survival(ages[i]);
    if (survival === 0) break;
    total += weights[i] * survival;
  }
  return total;
}

/** Replaces each crowded band of ages by its Chebyshev nodes. */
function condense({ ages, weights }: Ages): Ages {
  const kept = { ages: [] as number[], weights: [] as number[] };
  for (let first = 0, last = 1; first < ages.length; first = last++) {
    const width = ages[first] * (BAND_RATIO - 1);
    while (ages[last] < ages[first] + width) last++;
    if (last - first <= ORDER) {
      for (let i = first; i < last; i++) {
        kept.ages.push(ages[i]);
        kept.weights.push(weights[i]);
      }
      continue;
    }
    const nodeWeights = new Float64Array(ORDER);
    for (let i = first; i < last; i++) {
      addToNodes(nodeWeights, (ages[i] - ages[first]) / width, weights[i]);
    }
    kept.ages.push(...NODES.map((node) => ages[first] + node * width));
    kept.weights.push(...nodeWeights);
  }
  return kept;
}
