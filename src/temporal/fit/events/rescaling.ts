// The clock Λ(t) = ∫ λ of a fit, which gives its residuals and its fitted curve.
import { countBefore } from '../../../data/events/events.js';
import { rescaledWaits } from '../../../math/residuals.js';
import { differences } from '../../../math/vectors.js';
import { calendarOf, dayAt, type Clock } from '../cycles.js';
import type { HawkesParameters } from '../parameters.js';
import type { FittedCurve } from '../result.js';
import { cellEdges } from './event-calendar.js';
import { PastSums } from './past-sums.js';
import { timelineOf, type EventTimeline, type ObservedTimes } from './timeline.js';

const PERIODS = { least: 10, usual: 100, most: 2000 };

/** Each rescaled waiting time as a uniform value, and the expected cases by period. */
export function rescale(
  observed: ObservedTimes,
  parameters: HawkesParameters,
  period: number,
  calendar: Clock = { offset: 0, daysPerUnit: 1 },
) {
  const { start: opening = 0, end, imported = new Float64Array() } = observed;
  const starts = periodStarts(opening, end, period);
  const edges = [opening, ...starts.slice(1), end];
  const changes = parameters.cycles?.length
    ? cellEdges(parameters.cycles, calendar, opening, end)
    : [];
  const timeline = timelineOf(
    observed,
    [...edges, ...changes].sort((a, b) => a - b),
  );
  const clock = compensator(timeline, parameters, calendar);
  const { times, scored: weights, first } = timeline;

  const atEvents = new Float64Array(timeline.n);
  for (let i = first, event = 0; i < times.length; event += weights[i++]) {
    atEvents.fill(clock[i] - clock[first], event, event + weights[i]);
  }

  const clockAt = edges.map((edge) => clock[countBefore(times, edge)]);
  const byPeriod = (list: Float64Array) =>
    differences([0, ...starts.slice(1).map((start) => countBefore(list, start)), list.length]);
  const imports = byPeriod(imported);
  const curve: FittedCurve = {
    time: starts,
    observed: byPeriod(observed.times),
    fitted: differences(clockAt).map((local, k) => local + imports[k]),
  };
  return { uniforms: rescaledWaits(atEvents), curve };
}

/** Λ at each time, up to a constant. No cycle may change between one time and the next. */
function compensator(timeline: EventTimeline, parameters: HawkesParameters, clock: Clock) {
  const { background, alpha, kernel, cycles = [] } = parameters;
  const { times, first } = timeline;
  const offspring = new PastSums(timeline).offspringSoFar(kernel);
  const calendar = calendarOf(cycles);
  const totals = new Float64Array(times.length);
  for (let i = first + 1; i < times.length; i++) {
    const factors = calendar(dayAt(clock, (times[i - 1] + times[i]) / 2));
    totals[i] =
      totals[i - 1] +
      background * factors.background * (times[i] - times[i - 1]) +
      alpha * factors.transmission * (offspring[i] - offspring[i - 1]);
  }
  return totals;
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
