// The clock Λ(t) = ∫ λ of a fit, which gives its residuals and its fitted curve.
import { countBefore } from '../../../data/events/events.js';
import { rescaledWaits } from '../../../math/residuals.js';
import type { HawkesParameters } from '../parameters.js';
import type { FittedCurve } from '../result.js';
import { PastSums } from './past-sums.js';
import { timelineOf, type EventTimeline, type ObservedTimes } from './timeline.js';

const PERIODS = { least: 10, usual: 100, most: 2000 };

/** Each rescaled waiting time as a uniform value, and the expected cases by period. */
export function rescale(observed: ObservedTimes, parameters: HawkesParameters, period: number) {
  const { start: opening = 0, end } = observed;
  const starts = periodStarts(opening, end, period);
  const edges = [opening, ...starts.slice(1), end];
  const timeline = timelineOf(observed, edges);
  const clock = compensator(timeline, parameters);
  const { times, weights, first } = timeline;

  const atEvents = new Float64Array(timeline.n);
  for (let i = first, event = 0; i < times.length; event += weights[i++]) {
    atEvents.fill(clock[i] - clock[first], event, event + weights[i]);
  }

  const clockAt = edges.map((edge) => clock[countBefore(times, edge)]);
  const before = [...starts.map((start) => countBefore(observed.times, start)), timeline.n];
  const curve: FittedCurve = {
    time: starts,
    observed: starts.map((_, k) => before[k + 1] - before[k]),
    fitted: starts.map((_, k) => clockAt[k + 1] - clockAt[k]),
  };
  return { uniforms: rescaledWaits(atEvents), curve };
}

/** Λ at each time, up to a constant. */
function compensator(timeline: EventTimeline, { background, alpha, kernel }: HawkesParameters) {
  const { times, weights } = timeline;
  const clock = new PastSums(timeline).survivals(kernel);
  let eventsBefore = 0;
  for (let i = 0; i < times.length; i++) {
    clock[i] = background * times[i] + alpha * (eventsBefore - clock[i]);
    eventsBefore += weights[i];
  }
  return clock;
}

/** The series' own periods, unless they are too few or too many to plot. */
function periodStarts(start: number, end: number, period: number): number[] {
  const first = Math.floor(start / period);
  const count = Math.ceil(end / period) - first;
  if (count >= PERIODS.least && count <= PERIODS.most) {
    return Array.from({ length: count }, (_, k) => (first + k) * period);
  }
  return Array.from(
    { length: PERIODS.usual },
    (_, k) => start + (k * (end - start)) / PERIODS.usual,
  );
}
