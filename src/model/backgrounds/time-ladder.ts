// The rungs of the learned background in time. The window is cut into cells, and each rung smooths
// the cells' counts at one bandwidth. A kernel is reflected at the ends of the window, so a rung
// has no dip there, and its integral is exact.
import type { Observations } from './background.js';

export interface TimeRung {
  name: string;
  bandwidth?: number;
  /** For an event of each cell: the others' density there, over a level one. */
  values: Float64Array;
  /** The share of the rung's mass in each cell, with no event left out. */
  masses: Float64Array;
}

export interface TimeLadder {
  start: number;
  cellLength: number;
  cellOfEvent: Uint32Array;
  rungs: TimeRung[];
}

const MOST_CELLS = 4096;
/** In bandwidths. With bandwidths up to an eighth of the window, one reflection is enough. */
const KERNEL_REACH = 4;

export function buildTimeLadder({ events: { t }, domain, timeStep }: Observations): TimeLadder {
  const [start, end] = domain.window;
  const even = (end - start) / Math.min(MOST_CELLS, t.length) || 1;
  // Whole steps, or some cells would hold one more day than others.
  const cellLength = timeStep > 0 ? Math.ceil(even / timeStep) * timeStep : even;
  // A rounded time stands for the step that it starts, and must not fall on a cell's edge.
  const positionOf = (time: number) => (time + timeStep / 2 - start) / cellLength;
  const span = Math.max((end - start) / cellLength, positionOf(t[t.length - 1]));
  const cells = Math.max(1, Math.ceil(span - 1e-6));

  const cellOfEvent = new Uint32Array(t.length);
  const counts = new Float64Array(cells);
  for (let i = 0; i < t.length; i++) {
    cellOfEvent[i] = Math.min(cells - 1, Math.floor(positionOf(t[i])));
    counts[cellOfEvent[i]]++;
  }
  const rungs: TimeRung[] = [
    { name: 'level', values: counts.map(() => 1), masses: counts.map(() => 1 / cells) },
  ];
  for (let width = 0; t.length > 1 && width <= cells / 8; width = Math.max(1, 2 * width)) {
    const smoothed = smooth(counts, t.length, gaussianWeights(width));
    // The narrowest rung is a cell's own count, whose box has this standard deviation.
    const bandwidth = cellLength * (width || Math.sqrt(1 / 12));
    rungs.push({ name: String(rungs.length), bandwidth, ...smoothed });
  }
  return { start, cellLength, cellOfEvent, rungs };
}

/** The weights at 0, 1, 2, … cells away. Those of both sides add up to 1. */
function gaussianWeights(width: number): Float64Array {
  const weights = new Float64Array(KERNEL_REACH * width + 1).map((_, away) =>
    away === 0 ? 1 : Math.exp(-((away / width) ** 2) / 2),
  );
  const total = 2 * weights.reduce((sum, weight) => sum + weight) - 1;
  return weights.map((weight) => weight / total);
}

function smooth(counts: Float64Array, n: number, kernel: Float64Array) {
  const cells = counts.length;
  const sums = new Float64Array(cells);
  const own = new Float64Array(cells);
  for (let from = 0; from < cells; from++) {
    if (counts[from] === 0) continue;
    for (let away = 1 - kernel.length; away < kernel.length; away++) {
      const unfolded = from + away;
      const to = unfolded < 0 ? -1 - unfolded : Math.min(unfolded, 2 * cells - 1 - unfolded);
      sums[to] += counts[from] * kernel[Math.abs(away)];
      if (to === from) own[from] += kernel[Math.abs(away)];
    }
  }
  return {
    values: sums.map((sum, cell) => (Math.max(0, sum - own[cell]) * cells) / (n - 1)),
    masses: sums.map((sum) => sum / n),
  };
}
