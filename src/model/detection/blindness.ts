// A catalogue that is blind after large shocks. Its intensity is the true one times the share that is
// seen. That share is known, so the engine sums the true intensity, and only the integral is thinned.
import { forEachOnCourse, type Course } from '../../engine/integrals/course.js';
import { sum, type Vector } from '../../math/vectors.js';
import type { Values } from '../parameters.js';
import { lagUntil, logSeen, SURE, thresholdAt, type DetectionLaw } from './law.js';
import { MissedSources } from './missed-sources.js';
import { findWakes, shocksOf, type Catalogue, type Wakes } from './shocks.js';

/** From knot to knot the lag grows by this factor, and the share seen is right to about 1%. */
const LAG_RATIO = 1.35;
/** A shock's knots run from a threshold so far below it, down to so many widths below the least. */
const [FIRST_DROP, LAST_WIDTHS] = [1, 2.5];

export class Blindness {
  /** The logarithm of the share that is seen, over the scored period. */
  readonly course: Course;
  /** The same at each event. */
  readonly logSeen: Float64Array;
  /** The mean share over that period, by which the background is thinned. */
  readonly meanSeen: number;
  readonly missed: MissedSources;

  /** The course's times include `knots`, which span the scored period. */
  constructor(
    readonly law: DetectionLaw,
    private readonly catalogue: Catalogue,
    knots: Vector,
  ) {
    const shocks = shocksOf(catalogue, law.leastShock);
    const wakesAt = (times: Float64Array) => findWakes(catalogue, shocks, times, law.fall);
    const logsIn = (wakes: Wakes) =>
      wakes.logLag.map((_, i) => logSeen(law, thresholdAt(law, wakes, i)));
    const times = knotsAfter(catalogue, shocks, law, knots);
    this.course = { times: [...times], logs: [...logsIn(wakesAt(times))] };
    const ofEvents = wakesAt(catalogue.t);
    this.logSeen = logsIn(ofEvents);
    this.missed = new MissedSources(law, this.logSeen, ofEvents.shock);
    this.meanSeen = meanOver(this.course);
  }

  /** The sources' weights, each with those of the missed events that it stands for. */
  withMissed(weight: Float64Array | undefined, { alpha }: Values): Float64Array {
    const factors = this.missed.factors(this.catalogue.magnitude, alpha);
    return weight ? factors.map((factor, j) => factor * weight[j]) : factors;
  }

  /** A course such as R(t), times the share that is seen. */
  thin(course: Course): Course {
    return { times: this.course.times, logs: this.refine(course).seen };
  }

  /** The logs of a course such as R(t) at this one's times, and those less what is missed. */
  refine({ times, logs }: Course): Record<'whole' | 'seen', number[]> {
    const whole: number[] = [];
    forEachOnCourse({ times }, Float64Array.from(this.course.times), (_, k, along) =>
      whole.push(logs[k] + along * (logs[k + 1] - logs[k])),
    );
    return { whole, seen: whole.map((log, k) => log + this.course.logs[k]) };
  }
}

function knotsAfter(
  { t, magnitude }: Catalogue,
  shocks: Uint32Array,
  law: DetectionLaw,
  knots: Vector,
): Float64Array {
  const [start, end] = [knots[0], knots[knots.length - 1]];
  const times = new Set(knots);
  for (const i of shocks) {
    const [time, shock] = [t[i], magnitude[i]];
    const last = Math.min(end - time, lagUntil(law, shock, law.least - LAST_WIDTHS * law.width));
    // Shorter lags would be lost in the rounding of the times.
    const shortest = 1e-12 * Math.max(Math.abs(start), Math.abs(end));
    const first = Math.max(shortest, lagUntil(law, shock, shock - FIRST_DROP));
    times.add(time).add(time + shortest);
    for (let lag = first; lag < LAG_RATIO ** 2 * last; lag *= LAG_RATIO) times.add(time + lag);
    times.add(time + Math.max(first, lagUntil(law, shock, law.least - SURE * law.width)));
  }
  return Float64Array.from(times)
    .filter((time) => time >= start && time <= end)
    .sort();
}

function meanOver({ times, logs }: Course): number {
  const areas = times.slice(1).map((time, k) => {
    const rise = logs[k + 1] - logs[k];
    return (time - times[k]) * Math.exp(logs[k]) * (rise === 0 ? 1 : Math.expm1(rise) / rise);
  });
  return sum(areas) / (times[times.length - 1] - times[0]);
}
