// How R(t), and a background that followed the events, go on: each logarithm is an autoregression
// over evenly spaced knots, which returns towards a balance.
import type { Random } from '../math/random.js';
import { mean, variance } from '../math/statistics.js';
import { sum } from '../math/vectors.js';
import type { Model } from '../model/model.js';
import { factorAt, type Course } from '../engine/integrals/course.js';

export interface Drift {
  /** At the start, with its standard deviation. */
  log: number;
  sd: number;
  balance: number;
  /** The time between knots. */
  every: number;
  /** The share of the distance from the balance that is left at the next knot. */
  persistence: number;
  /** The standard deviation of what each knot adds. */
  step: number;
}

const EVENTS_PER_PERIOD = 30;
const PERIODS = { least: 4, most: 30 };

export function drawCourse(drift: Drift, start: number, end: number, random: Random): Course {
  const { balance, every, persistence, step } = drift;
  const times = [start];
  const logs = [drift.log + drift.sd * random.normal()];
  for (let k = 0; times[k] < end; k++) {
    times.push(start + (k + 1) * every);
    logs.push(balance + persistence * (logs[k] - balance) + step * random.normal());
  }
  return { times, logs };
}

/** The fitted walk, with a pull that halves its distance from the balance in `halfLife`. */
export function reproductionDrift(
  { log, balance }: Pick<Drift, 'log' | 'balance'>,
  { sigma, every, halfLife }: Record<'sigma' | 'every' | 'halfLife', number>,
): Drift {
  const pull = (Math.LN2 * every) / halfLife;
  const step = sigma * Math.sqrt(pull > 0 ? -Math.expm1(-2 * pull) / (2 * pull) : 1);
  return { log, sd: 0, balance, every, persistence: Math.exp(-pull), step };
}

/** The same course, divided by `rho` from a time on. */
export function dividedFrom(course: Course, time: number, rho: number): Course {
  const { times, logs } = course;
  const later = times.findIndex((own) => own > time);
  if (later < 0) return course;
  const log = Math.log(factorAt(course, time));
  const lowered = [log, ...logs.slice(later)].map((own) => own - Math.log(rho));
  return {
    times: [...times.slice(0, later), time, time, ...times.slice(later)],
    logs: [...logs.slice(0, later), log, ...lowered],
  };
}

/**
 * Fits an autoregression to the logarithms of the background's counts by period, by their moments
 * less Poisson's noise, and follows it to the end with a Kalman filter. The logarithms are of the
 * rate over its mean. Undefined if the counts vary no more than that noise.
 */
export function followBackground({ scored, data }: Model, shares: Float64Array): Drift | undefined {
  const { t } = scored.events;
  const { timeStep } = data;
  const total = sum(shares);
  const end = Math.max(scored.domain.window[1], t[t.length - 1] + timeStep);
  const span = end - scored.domain.window[0];
  const width = span / Math.min(PERIODS.most, total / EVENTS_PER_PERIOD);
  // Periods hold equally many steps, and whole weeks where they can, since reports vary by weekday.
  const unit = timeStep === 1 && width > 3.5 ? 7 : timeStep;
  const every = unit > 0 ? unit * Math.max(1, Math.round(width / unit)) : width;
  const periods = Math.floor(span / every + 1e-9);
  if (!(periods >= PERIODS.least)) return undefined;
  // Half an event in each period keeps the logarithms finite.
  const counts = new Array<number>(periods).fill(0.5);
  t.forEach((time, i) => {
    const period = periods - 1 - Math.floor((end - time - timeStep / 2) / every);
    if (period >= 0) counts[period] += shares[i];
  });

  const logs = counts.map((count) => Math.log((count / every) * (span / total)));
  const noise = mean(counts.map((count) => 1 / count));
  const spread = variance(logs) - noise;
  if (!(spread > 0)) return undefined;
  const changes = mean(logs.slice(1).map((log, k) => (log - logs[k]) ** 2)) - 2 * noise;
  // A course that only seems smooth for the noise still crosses its range once in the window.
  const persistence = Math.max(0, 1 - Math.max(changes / spread, 1 / periods) / 2);
  const added = spread * (1 - persistence ** 2);
  const balance = mean(logs);
  let [log, doubt] = [balance, spread];
  counts.forEach((count, k) => {
    log = balance + persistence * (log - balance);
    doubt = persistence ** 2 * doubt + added;
    const gain = doubt / (doubt + 1 / count);
    log += gain * (logs[k] - log);
    doubt *= 1 - gain;
  });
  // The last period's middle lies half a period before the end.
  return {
    log: balance + Math.sqrt(persistence) * (log - balance),
    sd: Math.sqrt(persistence * doubt + spread * (1 - persistence)),
    balance,
    every,
    persistence,
    step: Math.sqrt(added),
  };
}
