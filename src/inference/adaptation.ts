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
import {
  startDualAveraging,
  stepDualAveraging,
  stepRobbinsMonro,
  type DualAveraging,
} from './step-size.js';

export interface Tuning {
  stepSizes: Vector;
  metric?: Metric;
  /** Present only while a window is open. */
  window?: MetricWindow;
  averaging?: DualAveraging;
}

interface Schedule {
  warmup: number;
  /** Absent if there is no metric to learn. */
  windows?: readonly WindowSpan[];
  sampler: { factor: Rows };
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

/** The tuning after a warm-up iteration, which counts from zero. */
export function adapt(
  before: Tuning,
  { warmup, windows, sampler: { factor } }: Schedule,
  { point, excess }: Iteration,
  iteration: number,
): Tuning {
  if (!windows) return { stepSizes: stepRobbinsMonro(before.stepSizes, excess, iteration) };
  const { metric = {} } = before;
  const begun = before.averaging ?? startDualAveraging(before.stepSizes[0]);
  const { averaging, stepSize } = stepDualAveraging(begun, excess[0]);
  const averaged = [Math.exp(averaging.meanLogStepSize)];
  if (iteration + 1 === warmup) return { stepSizes: averaged, metric };

  const span = windows.find(({ start, end }) => start <= iteration && iteration < end);
  if (!span) return { stepSizes: [stepSize], metric, averaging };
  const open = before.window ?? openWindow(factor.length, span.end - span.start);
  const window = addToWindow(open, factorOf(metric, factor), point);
  if (iteration + 1 < span.end) return { stepSizes: [stepSize], metric, averaging, window };
  // A new metric calls for a new step size, so the averaging starts afresh.
  return { stepSizes: averaged, metric: estimateMetric(metric, factor, window) };
}
