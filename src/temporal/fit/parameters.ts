// The parameters that every fit has, and the logarithms in which they are searched for.
import type { Vector } from '../../math/vectors.js';
import { kernelOf, kernelValues, lawOf, type KernelFamily, type KernelSpec } from '../kernels.js';
import { peakRatios, type Cycle } from './cycles.js';

/** λ(t) = background + alpha · Σ kernel(t − t_j). */
export interface HawkesParameters {
  background: number;
  alpha: number;
  kernel: KernelSpec;
  /** They multiply the background and alpha, which are then means. */
  cycles?: readonly Cycle[];
}

/** A family to estimate, or a kernel that is known. */
export type KernelChoice = KernelFamily | KernelSpec;

const MEANINGS: Partial<Record<string, string>> = {
  background: 'Background cases per unit of time',
  alpha: 'Cases that a case causes',
  clustering: 'Noise from cases that come in clusters',
  dispersion: 'Noise in proportion to the count',
  drift: 'Daily drift of transmission',
  outliers: 'Share of irregular reports',
  day_ratio: "The day's highest background over its lowest",
  week_ratio: "The week's highest background over its lowest",
  season_ratio: "The year's highest background over its lowest",
  spread_ratio: "The year's highest transmission over its lowest",
  first_alpha: 'Cases that a case caused while all were susceptible',
  susceptible: 'Further cases if every susceptible fell ill',
};

export function meaningOf(name: string, { family }: KernelSpec): string {
  return MEANINGS[name] ?? lawOf(family).parameters[name].meaning;
}

function floorsOf(family: KernelFamily): number[] {
  return Object.values(lawOf(family).parameters).map(({ floor = 0 }) => floor);
}

/** The logarithms of the kernel's parameters, less their floors. */
export function kernelLogs(kernel: KernelSpec): number[] {
  const values = Object.values(kernelValues(kernel));
  return floorsOf(kernel.family).map((floor, i) => Math.log(values[i] - floor));
}

/** The inverse of `kernelLogs`. A known kernel has no logarithms to read. */
export function kernelAt(choice: KernelChoice, logs: Vector): KernelSpec {
  if (typeof choice !== 'string') return choice;
  const values = floorsOf(choice).map((floor, i) => floor + Math.exp(logs[i]));
  return kernelOf(choice, values);
}

/** The parameters by the names under which they are reported. */
export function namedValues({ background, alpha, kernel, cycles = [] }: HawkesParameters) {
  return { background, alpha, ...kernelValues(kernel), ...peakRatios(cycles) } as Record<
    string,
    number
  >;
}

export function kernelWithMean(family: KernelFamily, mean: number): KernelSpec {
  return { family, ...lawOf(family).withMean(mean) } as KernelSpec;
}
