// Outbreaks whose cases are reported late, simulated one case at a time.
import { triangleOf } from '../../dist/data/reports/triangle.js';
import { Random } from '../../dist/math/random.js';
import { drawGamma, drawPoisson } from '../../dist/math/variates.js';

/** Day 0 is Monday 2024-01-01. */
const ORIGIN = Date.UTC(2024, 0, 1);
export const dateOf = (day) => new Date(ORIGIN + day * 864e5).toISOString().slice(0, 10);
export const KERNEL = 'gamma:2.5,2';

/** Each gives the day of a case's report. */
export const REPORTING = {
  prompt: (day) => day,
  steady: (day, random) => day + Math.floor(2.5 * drawGamma(random, 2)),
  'closed at weekends'(day, random) {
    const due = REPORTING.steady(day, random);
    return due + ({ 5: 2, 6: 1 }[due % 7] ?? 0);
  },
  'ever slower': (day, random) => day + Math.floor((1.5 + day / 40) * drawGamma(random, 2)),
};

/** A Hawkes process with `KERNEL`. `counts` are the true ones, and `reports` all that will come. */
export function lateOutbreak({ seed, days, background, alpha, reporting }) {
  const random = Random.stream(seed, 'late outbreak');
  const length = drawPoisson(random, background * days);
  const times = Array.from({ length }, () => days * random.uniform());
  for (const time of times) {
    for (let left = drawPoisson(random, alpha); left > 0; left--) {
      const next = time + 2 * drawGamma(random, 2.5);
      if (next < days) times.push(next);
    }
  }
  const counts = new Array(days).fill(0);
  const reports = times.map(Math.floor).map((day) => {
    counts[day]++;
    return { period: day, delay: REPORTING[reporting](day, random) - day, cases: 1 };
  });
  return { counts, reports };
}

/** The series as `readSeries` would give it on day `now`. */
export function knownOn(now, { reports }) {
  const known = reports.filter(({ period, delay }) => period + delay <= now);
  const counts = new Array(now + 1).fill(0);
  for (const { period } of known) counts[period]++;
  const { triangle } = triangleOf(known, { periods: now + 1, opened: 0, now, asOf: dateOf(now) });
  return { kind: 'counts', areDates: true, origin: ORIGIN, period: 1, counts, reports: triangle };
}
