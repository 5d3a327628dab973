// Sums of a kernel over the events before each time, by the quickest way for its family.
import { createKernel, kernelValues, lawOf, type KernelSpec } from '../../kernels.js';
import { sumByTree, type DelayTerms } from './multipole.js';
import { buildTree, type TimeBox } from './time-tree.js';
import type { EventTimeline } from './timeline.js';

export class PastSums {
  private tree?: TimeBox;

  constructor(private readonly timeline: EventTimeline) {}

  /** The sums of the density, then of its derivative by each of `kernelLogs` (none if uniform). */
  densities(kernel: KernelSpec): Float64Array[] {
    if (kernel.family === 'uniform') return [windowSums(this.timeline, kernel.width).density];
    if (kernel.family === 'exponential') return exponentialSums(this.timeline, kernel.mean);
    const values = kernelValues(kernel);
    const count = 1 + Object.keys(values).length;
    return this.byTree(kernel, count, lawOf(kernel.family).densityAndSlopes!(values));
  }

  /** The sums of the chance of a longer delay. */
  survivals(spec: KernelSpec): Float64Array {
    if (spec.family === 'uniform') return windowSums(this.timeline, spec.width).survival;
    if (spec.family === 'exponential') return this.densities(spec)[0].map((sum) => sum * spec.mean);
    const kernel = createKernel(spec);
    return this.byTree(spec, 1, (delay, values) => (values[0] = kernel.survival(delay)))[0];
  }

  /** The offspring expected before each time, for each unit of alpha. */
  offspringSoFar(kernel: KernelSpec): Float64Array {
    const { weights } = this.timeline;
    let parents = 0;
    return this.survivals(kernel).map((toCome, i) => (parents += weights[i - 1] ?? 0) - toCome);
  }

  private byTree(kernel: KernelSpec, count: number, evaluate: DelayTerms['evaluate']) {
    // The density's peak must span a box.
    const sharpness = lawOf(kernel.family).sharpness?.(kernelValues(kernel)) ?? 1;
    const separation = Math.max(2, Math.ceil(sharpness));
    this.tree ??= buildTree(this.timeline);
    return sumByTree(this.timeline, this.tree, { count, separation, evaluate });
  }
}

function exponentialSums({ times, weights }: EventTimeline, mean: number): Float64Array[] {
  const density = new Float64Array(times.length);
  const slope = new Float64Array(times.length);
  // The sums of exp(−u) and of u · exp(−u), where u is the delay in means.
  let plain = 0;
  let aged = 0;
  for (let i = 1; i < times.length; i++) {
    const gap = (times[i] - times[i - 1]) / mean;
    const decay = Math.exp(-gap);
    plain = (plain + weights[i - 1]) * decay;
    aged = aged * decay + gap * plain;
    density[i] = plain / mean;
    slope[i] = (aged - plain) / mean;
  }
  return [density, slope];
}

function windowSums({ times, weights }: EventTimeline, width: number) {
  const density = new Float64Array(times.length);
  const survival = new Float64Array(times.length);
  let oldest = 0;
  let inWindow = 0;
  let totalAge = 0;
  for (let i = 1; i < times.length; i++) {
    inWindow += weights[i - 1];
    totalAge += inWindow * (times[i] - times[i - 1]);
    for (; times[i] - times[oldest] > width; oldest++) {
      inWindow -= weights[oldest];
      totalAge -= weights[oldest] * (times[i] - times[oldest]);
    }
    density[i] = inWindow / width;
    survival[i] = inWindow - totalAge / width;
  }
  return { density, survival };
}
