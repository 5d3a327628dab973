// Series with a known truth, for the tests and benchmarks of fits and forecasts.
import { Random } from '../../dist/math/random.js';
import { drawPoisson } from '../../dist/math/variates.js';
import { sum } from '../../dist/math/vectors.js';
import { stepWeight } from '../../dist/model/laws/delay.js';
import { createKernel } from '../../dist/temporal/kernels.js';

/** A Hawkes process that starts empty, by its branching construction. */
export function hawkesTimes({ background, alpha, kernel }, end, seed) {
  const random = Random.stream(seed, 'series');
  const delays = createKernel(kernel);
  const imported = drawPoisson(random, background * end);
  const times = Array.from({ length: imported }, () => end * random.uniform());
  for (let parent = 0; parent < times.length; parent++) {
    for (let left = drawPoisson(random, alpha); left > 0; left--) {
      const time = times[parent] + delays.draw(random);
      if (time < end) times.push(time);
    }
  }
  return Float64Array.from(times).sort();
}

export function hawkesCounts(truth, end, seed, period = 1) {
  const counts = new Array(end / period).fill(0);
  for (const time of hawkesTimes(truth, end, seed)) counts[Math.floor(time / period)]++;
  return counts;
}

/** The true values by the names under which a fit reports them. */
export function valuesOf({ background, alpha, kernel }) {
  const delay = Object.entries(kernel).filter(([name]) => name !== 'family');
  return { background, alpha, ...Object.fromEntries(delay) };
}

const LAGS = 60;

/**
 * Daily counts that open midstream, at `level` cases a day. Each is Poisson given the earlier ones,
 * with the offspring of its own day drawn by generations.
 */
export function midstreamCounts({ background, alphas, kernel, level }, seed) {
  const random = Random.stream(seed, 'series');
  const weights = Array.from({ length: LAGS }, (_, lag) => stepWeight(createKernel(kernel), lag));
  const counts = new Array(LAGS).fill(level);
  for (const alpha of alphas) {
    const excitation = sum(weights.slice(1).map((weight, i) => weight * counts.at(-1 - i)));
    let cases = 0;
    let generation = drawPoisson(random, background + alpha * excitation);
    while (generation > 0) {
      cases += generation;
      generation = drawPoisson(random, alpha * weights[0] * generation);
    }
    counts.push(cases);
  }
  return counts.slice(LAGS);
}
