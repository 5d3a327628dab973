// Searches the posterior from starts that span the data's scales.
import { reorderEvents } from '../data/events.js';
import type { LogDensity } from '../inference/density.js';
import { climb, type Peak } from '../inference/modes.js';
import { Random } from '../math/random.js';
import { scale, type Vector } from '../math/vectors.js';
import { coordinatesOf, INDEX, type Coordinates } from '../spacetime/coordinates.js';
import { PARAMETER_NAMES } from '../spacetime/parameters.js';
import type { Scales } from '../spacetime/scales.js';
import type { Job } from './job.js';

export interface Search {
  job: Job;
  scales: Scales;
  /** Of the kind `shares`. */
  coordinates: Coordinates;
  /** Lends out the posterior given the events of another job. */
  withDensity: <T>(job: Job, use: (density: LogDensity) => Promise<T>) => Promise<T>;
}

/** With over twice this many events, a sample of this size scouts for the peaks. */
const SCOUT_EVENTS = 20_000;
const MOST_SCOUTED_PEAKS = 3;
const NOISE_PER_EVENT = 5e-8;

export async function findPeaks(density: LogDensity, search: Search): Promise<Peak[]> {
  const { job, scales } = search;
  const n = job.events.t.length;
  const noise = NOISE_PER_EVENT * n;
  const spread = spreadStarts(scales).map((x) => ({ x }));
  const starts = n > 2 * SCOUT_EVENTS ? await scout(search, spread) : spread;
  const peaks = await climb(density, [...starts, ...givenStart(search)], noise);
  if (peaks.length === 0) throw new Error('The likelihood is not finite at any starting value.');
  const others = await scanBackground(density, peaks[0].x, scales);
  const { covariance } = peaks[0];
  return climb(
    density,
    others.map((x) => ({ x, covariance })),
    noise,
    peaks,
  );
}

/** Three delays by three distances, each with half of the events triggered. */
function spreadStarts({ duration, shortGap, width }: Scales): Vector[] {
  const delays = [duration / 10, Math.sqrt((shortGap * duration) / 10), shortGap];
  const distances = [width / 20, width / 200, width / 2000];
  const smoothings = [duration / 30, duration / 3, duration / 300];
  return delays.flatMap((delay, i) =>
    distances.map((distance, j) => [1, smoothings[(i + j) % 3], 1, distance, delay].map(Math.log)),
  );
}

function givenStart({ job: { settings }, coordinates }: Search): { x: Vector }[] {
  const { init, priors, minSigmaX } = settings;
  if (!init) return [];
  const fallback = (name: keyof typeof priors) =>
    priors[name].median + (name === 'sigma_x' ? minSigmaX : 0);
  const logs = PARAMETER_NAMES.map((name) => Math.log(init[name] ?? fallback(name)));
  return [{ x: coordinatesOf(coordinates, logs) }];
}

/** A random sample of the events has about the same scales, at a fraction of the cost. */
async function scout({ job, withDensity }: Search, starts: readonly { x: Vector }[]) {
  const fraction = SCOUT_EVENTS / job.events.t.length;
  const random = Random.stream(job.settings.seed, 'scout');
  const chosen: number[] = [];
  job.events.t.forEach((_, i) => random.uniform() < fraction && chosen.push(i));
  const events = reorderEvents(job.events, Uint32Array.from(chosen));
  const peaks = await withDensity({ ...job, events }, (density) =>
    climb(density, starts, NOISE_PER_EVENT * SCOUT_EVENTS),
  );
  return peaks.slice(0, MOST_SCOUTED_PEAKS).map(({ x, covariance }) => ({
    x,
    covariance: covariance.map((row) => scale(row, fraction)),
  }));
}

/** Other peaks along tau_t, which are common, and cheap to find as the trigger's sums stay. */
async function scanBackground(density: LogDensity, best: Vector, scales: Scales) {
  const longest = Math.log(30 * scales.duration);
  const shortest = Math.log(Math.max(scales.shortGap / 2, scales.duration / 1e4));
  const step = Math.LN2;
  const points = [];
  for (let logTau = longest; logTau > shortest; logTau -= step) {
    points.push(await density.at(best.with(INDEX.tau_t, logTau)));
  }
  const heights = points.map(({ value }) => value);
  return points
    .filter((_, i) => !(heights[i - 1] >= heights[i]) && !(heights[i + 1] > heights[i]))
    .map(({ x }) => x)
    .filter((x) => Math.abs(x[INDEX.tau_t] - best[INDEX.tau_t]) > step);
}
