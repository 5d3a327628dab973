// Epidemics in several places, from the renewal equation with a known reproduction number.
import { Random } from '../../dist/math/random.js';
import { drawPoisson } from '../../dist/math/variates.js';

export const KERNEL = 'gamma:2.5,2';
const DELAYS = Array.from({ length: 25 }, (_, k) => (k + 1) ** 1.5 * Math.exp(-(k + 1) / 2));
const WEIGHTS = DELAYS.map((weight) => weight / DELAYS.reduce((a, b) => a + b));

/** A curve that wanders about zero with this standard deviation, and forgets in about a month. */
function wander(random, days, deviation) {
  let value = deviation * random.normal();
  const step = deviation * Math.sqrt(1 - 0.97 ** 2);
  return Array.from({ length: days }, () => (value = 0.97 * value + step * random.normal()));
}

/**
 * Daily infections, of which a fifth are reported. `start` is the first daily number of reports.
 * Transmission falls a little as infections rise, which keeps every epidemic in bounds.
 */
export function epidemics(options) {
  const { seed, places, days, period = 7, common = 0.1, own = 0.05, season = 0 } = options;
  const { start = 30, weekdays = [1], base = 1, restraint = 0.02 } = options;
  const random = Random.stream(seed, 'epidemics');
  const shared = wander(random, days, common);
  return Array.from({ length: places }, () => {
    const usual = 5 * start * Math.exp(0.7 * random.normal());
    const infections = WEIGHTS.map(() => usual);
    const counts = new Array(days / period).fill(0);
    const reproduction = wander(random, days, own).map((departure, day) => {
      const pressure = WEIGHTS.reduce((sum, weight, k) => sum + weight * infections.at(-1 - k), 0);
      const yearly = season * Math.sin((2 * Math.PI * day) / 365.25);
      const value =
        base * Math.exp(shared[day] + departure + yearly) * (usual / (pressure + 1)) ** restraint;
      infections.push(drawPoisson(random, value * pressure + usual / 1000));
      const reported = 0.2 * infections.at(-1) * weekdays[day % weekdays.length];
      counts[Math.floor(day / period)] += drawPoisson(random, reported);
      return value;
    });
    return { counts, period, reproduction };
  });
}

/** The series as the API takes them, without their last periods. */
export function known(places, without = 0) {
  return places.map(({ counts, period }) => ({
    counts: counts.slice(0, counts.length - without),
    period,
  }));
}
