// Scans over the length of the delay, in which the likelihood can have several peaks.
import { quantileOfSorted } from '../../../math/statistics.js';
import type { Rows } from '../../../math/vectors.js';
import { lawOf, type KernelFamily, type KernelSpec } from '../../kernels.js';
import type { Cycle } from '../cycles.js';
import type { Pause } from '../options.js';
import { kernelWithMean, type HawkesParameters } from '../parameters.js';
import type { EventLikelihood } from './likelihood.js';

/** A kernel with its best background and alpha. `information` is for those two. */
export interface ScannedKernel {
  parameters: HawkesParameters;
  loglik: number;
  information: Rows;
}

/** Held as they are during a scan. */
type Cycles = readonly Cycle[];

/** Between the mean delays tried. One of them is within a factor of 1.6 of any peak. */
const START_RATIO = 2.5;
// With more times than this, a second scan would take longer than the fit.
const MOST_TIMES_FOR_FINE_SCAN = 50_000;
const GAPS_SAMPLED = 1000;

const WIDTH_RATIO = 1.5;
const WIDTHS_IN_ZOOM = { many: 200, few: 30 };
const MOST_ZOOMS = 12;
/** Widths whose log-likelihood is this far below the best have 0.03% of its weight. */
const NEGLIGIBLE_DROP = 8;

/** Where to start the search for a smooth kernel. */
export async function findStart(
  likelihood: EventLikelihood,
  family: KernelFamily,
  pause: Pause,
  cycles?: Cycles,
) {
  const means = delayGrid(likelihood, START_RATIO);
  const exponentials = means.map((mean) => kernelWithMean('exponential', mean));
  const scanned = await scan(likelihood, exponentials, pause, cycles);
  const kernels = [kernelWithMean(family, means[scanned.indexOf(bestOf(scanned))])];
  // An exponential misses a delay that has a sharp hump.
  const law = lawOf(family);
  if (law.humpedWithMean && likelihood.timeline.times.length <= MOST_TIMES_FOR_FINE_SCAN) {
    for (const mean of means) kernels.push({ family, ...law.humpedWithMean(mean) } as KernelSpec);
  }
  return bestOf(await scan(likelihood, kernels, pause, cycles)).parameters;
}

/**
 * The likelihood jumps whenever a uniform kernel's width passes a delay, so it has no gradient to
 * follow. This zooms in until a grid, even in log width, covers just the widths that fit.
 */
export async function scanWidths(
  likelihood: EventLikelihood,
  pause: Pause,
  cycles?: Cycles,
): Promise<ScannedKernel[]> {
  const isSmall = likelihood.timeline.times.length <= MOST_TIMES_FOR_FINE_SCAN;
  const count = isSmall ? WIDTHS_IN_ZOOM.many : WIDTHS_IN_ZOOM.few;
  let widths = delayGrid(likelihood, WIDTH_RATIO);
  for (let zoom = 0; ; zoom++) {
    const kernels = widths.map((width) => ({ family: 'uniform' as const, width }));
    const scanned = await scan(likelihood, kernels, pause, cycles);
    const least = bestOf(scanned).loglik - NEGLIGIBLE_DROP;
    const fits = ({ loglik }: ScannedKernel) => loglik >= least;
    const low = Math.max(0, scanned.findIndex(fits) - 1);
    const high = Math.min(widths.length - 1, scanned.findLastIndex(fits) + 1);
    if (zoom === MOST_ZOOMS || (zoom > 0 && high - low >= count / 2)) return scanned;
    widths = geometricGrid(widths[low], widths[high], count);
  }
}

export function bestOf(candidates: ScannedKernel[]): ScannedKernel {
  return candidates.reduce((best, other) => (other.loglik > best.loglik ? other : best));
}

async function scan(
  likelihood: EventLikelihood,
  kernels: KernelSpec[],
  pause: Pause,
  cycles?: Cycles,
) {
  const candidates: ScannedKernel[] = [];
  let lastShare = 0.5;
  for (const kernel of kernels) {
    await pause();
    const { share, ...parameters } = likelihood.profile(kernel, lastShare, cycles);
    const { loglik, information } = likelihood.evaluate(parameters, false);
    candidates.push({ parameters, loglik, information });
    lastShare = share;
  }
  return candidates;
}

/** From the short gaps between events to the whole window. */
function delayGrid({ timeline: { times, end } }: EventLikelihood, ratio: number): number[] {
  const length = Math.min(GAPS_SAMPLED, times.length - 1);
  const gaps = Float64Array.from({ length }, (_, k) => {
    const i = Math.floor((k * (times.length - 1)) / length);
    return times[i + 1] - times[i];
  });
  const shortest = Math.min(quantileOfSorted(gaps.sort(), 0.05), end / 100);
  return geometricGrid(shortest, end, 1 + Math.ceil(Math.log(end / shortest) / Math.log(ratio)));
}

function geometricGrid(low: number, high: number, length: number): number[] {
  return Array.from({ length }, (_, i) => low * (high / low) ** (i / (length - 1)));
}
