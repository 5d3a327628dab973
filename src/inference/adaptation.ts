// What a chain tunes in warm-up. The schedule is Stan's: an initial buffer in which the chain finds
// the posterior, windows of doubling length that each end with a new metric, and a final buffer in
// which the step size settles.
import type { Rows, Vector } from '../math/vectors.js';
import {
  addToWindow,
  estimateMetric,
  factorOf,
  openWindow,
  type Metric,
  type MetricWindow,
} from './metric.js';
import type { Iteration } from './samplers.js';

export interface Tuning {
  stepSizes: Vector;
  metric?: Metric;
  /** Present only while a window is open. */
  window?: MetricWindow;
}

/** The iterations from `start` up to, but not including, `end`. */
export interface WindowSpan {
  start: number;
  end: number;
}

/** Stan's buffers are 75 and 50. Ours can be shorter, as chains start near a measured mode. */
const INITIAL_BUFFER = { share: 0.1, most: 75 };
const FINAL_BUFFER = { share: 0.3, most: 60 };
const FIRST_WINDOW = 25;

/** None if the warm-up is too short for one. The last takes what a further one could not fill. */
export function metricWindows(warmup: number): WindowSpan[] {
  const lengthOf = ({ share, most }: typeof INITIAL_BUFFER) =>
    Math.min(most, Math.ceil(share * warmup));
  const last = warmup - lengthOf(FINAL_BUFFER);
  const spans: WindowSpan[] = [];
  let start = lengthOf(INITIAL_BUFFER);
  for (let length = FIRST_WINDOW; start + length <= last; length *= 2) {
    const end = start + 3 * length > last ? last : start + length;
    spans.push({ start, end });
    start = end;
  }
  return spans;
}

/** The tuning after a warm-up iteration, which counts from zero. `factor` is the plan's. */
export function adapt(
  { stepSizes, metric, window }: Tuning,
  { factor, windows = [] }: { factor: Rows; windows?: readonly WindowSpan[] },
  { point, excess }: Iteration,
  iteration: number,
): Tuning {
  // A new metric calls for a new step size, so the gain starts afresh.
  const restart = windows.findLast(({ end }) => end <= iteration)?.end ?? 0;
  const tuned = tuneStepSizes(stepSizes, excess, iteration - restart);
  const span = windows.find(({ start, end }) => start <= iteration && iteration < end);
  if (!span) return { stepSizes: tuned, metric };

  const open = window ?? openWindow(factor.length, span.end - span.start);
  const filled = addToWindow(open, factorOf(metric ?? {}, factor), point);
  if (iteration + 1 < span.end) return { stepSizes: tuned, metric, window: filled };
  return { stepSizes: tuned, metric: estimateMetric(metric ?? {}, factor, filled) };
}

/**
 * A Robbins–Monro step on the logarithms. It converges for a gain that falls as a power between
 * ½ and 1, and a power near ½ recovers fastest from a poor start (Andrieu and Thoms 2008).
 */
function tuneStepSizes(stepSizes: Vector, excess: Vector, stepsTaken: number): Vector {
  const gain = 2 / (stepsTaken + 2) ** 0.6;
  return stepSizes.map((size, i) => size * Math.exp(gain * excess[i]));
}
