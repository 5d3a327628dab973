// R(t), the factor by which transmission rises and falls: its logarithm is linear between times.
import type { Vector } from '../../math/vectors.js';

/** Nothing is scored before the first time or after the last, so there R counts as zero. */
export interface Course {
  times: Vector;
  logs: Vector;
}

export function levelCourse(span: readonly [number, number], log = 0): Course {
  return { times: span, logs: [log, log] };
}

/**
 * For each time: its piece of the course, and how far along that piece it is. It is quick if the times
 * are nearly in order.
 */
export function forEachOnCourse(
  { times }: Pick<Course, 'times'>,
  at: Float64Array,
  visit: (index: number, piece: number, along: number) => void,
): void {
  let piece = 0;
  for (let i = 0; i < at.length; i++) {
    while (piece < times.length - 2 && at[i] >= times[piece + 1]) piece++;
    while (piece > 0 && at[i] < times[piece]) piece--;
    const length = times[piece + 1] - times[piece];
    visit(i, piece, length > 0 ? Math.max(0, at[i] - times[piece]) / length : 0);
  }
}

/** R at each of the times. */
export function factorsAt(course: Course, at: Float64Array): Float64Array {
  const { logs } = course;
  const factors = new Float64Array(at.length);
  forEachOnCourse(course, at, (i, piece, along) => {
    factors[i] = Math.exp(logs[piece] + along * (logs[piece + 1] - logs[piece]));
  });
  return factors;
}

/** R at one time. Two equal times of the course make a step. */
export function factorAt({ times, logs }: Course, time: number): number {
  let piece = 0;
  while (piece < times.length - 2 && time >= times[piece + 1]) piece++;
  const length = times[piece + 1] - times[piece];
  const along = length > 0 ? Math.max(0, time - times[piece]) / length : 0;
  return Math.exp(logs[piece] + along * (logs[piece + 1] - logs[piece]));
}

export function greatestFactorFrom(course: Course, time: number): number {
  const { times, logs } = course;
  let log = -Infinity;
  for (let k = times.length - 1; times[k] > time; k--) log = Math.max(log, logs[k]);
  return Math.max(Math.exp(log), factorAt(course, time));
}

/** The chain rule, from slopes by log R at the sorted times to slopes by the course's logs. */
export function byCourseLogs(course: Course, at: Float64Array, slopes: Float64Array): number[] {
  const byLog = course.logs.map(() => 0);
  forEachOnCourse(course, at, (i, piece, along) => {
    byLog[piece] += (1 - along) * slopes[i];
    byLog[piece + 1] += along * slopes[i];
  });
  return byLog;
}
