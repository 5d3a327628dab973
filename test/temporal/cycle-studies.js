// Series with cycles, imports, unreported cases or depletion, simulated case by case. The tests
// and bench/series-effects.js share them.
import { Random } from '../../dist/math/random.js';
import { drawPoisson } from '../../dist/math/variates.js';
import { createKernel } from '../../dist/temporal/kernels.js';

export const GAMMA = { family: 'gamma', shape: 2.5, scale: 2 };
const YEAR = 365.2425;
/** No factor of a study is larger. */
const MOST_FACTOR = 3;

const flat = () => 1;
export const wave =
  (days, depth, peak = 0) =>
  (time) =>
    1 + depth * Math.cos((2 * Math.PI * (time - peak)) / days);
export const yearly = (depth, peak) => wave(YEAR, depth, peak);
/** Five times as many from 08:00 to 17:00 as in the other hours. */
export const officeHours = (time) => (time % 1 >= 8 / 24 && time % 1 < 17 / 24 ? 2 : 0.4);
export const quietWeekends = (time) => (time % 7 >= 5 ? 0.3 : 1.28);

/**
 * The reported cases of a branching process, as `{ time, isImported }` in order of time. Cycles are
 * made by thinning. A case of a finite `population` is kept only if it falls on a susceptible.
 */
export function simulateCases(truth, days, seed) {
  const { background, alpha, kernel = GAMMA, cycle = flat, spread = flat, imports } = truth;
  const { population = Infinity, reportedShare = 1, reporting = flat } = truth;
  const random = Random.stream(seed, 'cycles');
  const delays = createKernel(kernel);
  const byDay = Array.from({ length: days }, () => []);
  const keeps = (factor) => random.uniform() * MOST_FACTOR < factor;
  for (let day = 0; day < days; day++) {
    for (let left = drawPoisson(random, MOST_FACTOR * background); left > 0; left--) {
      const time = day + random.uniform();
      if (keeps(cycle(time))) byDay[day].push({ time, isImported: false });
    }
    for (let left = imports ? drawPoisson(random, imports(day)) : 0; left > 0; left--) {
      byDay[day].push({ time: day + random.uniform(), isImported: true });
    }
  }
  const cases = [];
  // A day's list grows while it is gone through.
  for (const candidates of byDay) {
    for (const own of candidates) {
      if (random.uniform() < cases.length / population) continue;
      cases.push(own);
      for (let left = drawPoisson(random, MOST_FACTOR * alpha); left > 0; left--) {
        const time = own.time + delays.draw(random);
        if (keeps(spread(time))) byDay[Math.floor(time)]?.push({ time, isImported: false });
      }
    }
  }
  return cases
    .filter(({ time }) => random.uniform() < reportedShare * reporting(time))
    .sort((a, b) => a.time - b.time);
}

/** What a fit takes: the cases up to `days`, as counts by `period`, or as times if there is none. */
export function seriesOf(cases, days, period) {
  const known = cases.filter(({ time }) => time < days);
  const listed = (some) => {
    if (!period) return some.map(({ time }) => time);
    const counts = new Array(days / period).fill(0);
    for (const { time } of some) counts[Math.floor(time / period)]++;
    return counts;
  };
  const outside = known.filter(({ isImported }) => isImported);
  const imported = outside.length > 0 ? listed(outside) : undefined;
  if (period) return { counts: listed(known), imported, period };
  return { times: listed(known), imported, start: 0, end: days };
}
