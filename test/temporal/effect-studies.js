// Daily series that need the count model's effects, for its tests and its coverage table.
import { Random } from '../../dist/math/random.js';
import { midstreamCounts } from './series.js';

const KERNEL = { family: 'gamma', shape: 2.5, scale: 2 };
const DAYS = 84;
const AHEAD = 14;
const WEEKDAYS = [1.4, 1.3, 1.2, 1.2, 1.1, 0.5, 0.3];

/** `alpha` is the truth on the last day of `counts`, and `later` holds the days that follow. */
function study(alphas, background, effects, seed, report = (count) => count) {
  const all = midstreamCounts({ background, alphas, kernel: KERNEL, level: 200 }, seed).map(report);
  return {
    counts: all.slice(0, DAYS),
    later: all.slice(DAYS),
    alpha: alphas[DAYS - 1],
    options: { kernel: KERNEL, effects, seed },
  };
}

const byDay = (valueOn) => Array.from({ length: DAYS + AHEAD }, (_, day) => valueOn(day));

/** The logarithm of alpha returns to 0 with a half-life of 14 days, in daily steps of 0.08. */
function driftingAlphas(seed) {
  const random = Random.stream(seed, 'alpha');
  let log = 0;
  return byDay(() => Math.exp((log = 0.5 ** (1 / 14) * log + 0.08 * random.normal())));
}

/** Weekday factors, and a fivefold report every 30 days. */
function reported(count, day) {
  return Math.round(count * WEEKDAYS[day % 7] * (day % 30 === 15 ? 5 : 1));
}

export const EFFECT_STUDIES = {
  drifting: (seed) => study(driftingAlphas(seed), 2, ['drift'], seed),
  reported: (seed) =>
    study(driftingAlphas(seed), 2, ['drift', 'weekdays', 'outliers'], seed, reported),
  lockdown: (seed) =>
    study(
      byDay((day) => (day < DAYS - 21 ? 1.15 : 0.7)),
      2,
      ['drift'],
      seed,
    ),
  steady: (seed) =>
    study(
      byDay(() => 0.8),
      40,
      ['drift'],
      seed,
    ),
};
