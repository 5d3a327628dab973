// The trigger's integral over time for a delay with a hump, which is no mixture of exponentials.
// In ℓ = log(lag / centre) its density is smooth, even at a lag of zero, so Gauss's rule serves on
// a few panels of ℓ. They are cut further wherever a lag meets a knot of the course.
import type { Hump, HumpedDelay } from '../engine.js';
import type { Course } from './course.js';

/** Gauss and Legendre's points on (−1, 1) that are above zero, and their weights. */
const HALF_RULE = [
  [0.1252334085114689, 0.2491470458134028],
  [0.3678314989981802, 0.2334925365383548],
  [0.5873179542866175, 0.2031674267230659],
  [0.7699026741943047, 0.1600783285433462],
  [0.9041172563704749, 0.1069393259953184],
  [0.9815606342467192, 0.0471753363865118],
];
const RULE = HALF_RULE.flatMap(([at, weight]) =>
  [-at, at].map((side) => ({ at: (1 + side) / 2, logWeight: Math.log(weight / 2) })),
);

// Within these limits on a panel, the rule is right to about 1e-12.
const MOST_LOG_FALL = 10;
const MOST_WIDTHS = 3.5;
const LONGEST_PANEL = 1.5;
const MOST_LOG_GAIN_RISE = 6;
/** A panel in a tail holds little, so the first two grow by these for each factor of e fallen. */
const SLACK = { fall: 3, widths: 0.3 };
/** This far below the delay's scale and the window's, in ℓ, only a power of the lag is left. */
const PLAIN_POWER_FROM = 6;
const MOST_PANELS = 1000;

/** The bins of a histogram that stands in for the density, for each panel. */
const BINS_IN_PANEL = 16;

/** The logarithm of the kernel's factor in time, at ℓ. */
export function logHump([byLog, bySquare, byLag]: Hump, log: number): number {
  return log * (byLog + bySquare * log) + byLag * Math.expm1(log);
}

/**
 * The panels' ends, up to a `longest` ℓ. They end where the integrand, which peaks at ℓ = 0, has
 * fallen by `negligible` factors of e from its highest within that range.
 */
export function layPanels(hump: Hump, longest: number, negligible: number): number[] {
  const [byLog, bySquare, byLag] = hump;
  const top = Math.min(0, longest);
  const fallAt = (log: number) => top + logHump(hump, top) - (log + logHump(hump, log));
  const isLeftOut = (log: number) => !(fallAt(log) < negligible);
  const widthAt = (log: number) =>
    Math.min(
      (MOST_LOG_FALL + SLACK.fall * fallAt(log)) /
        Math.abs(1 + byLog + 2 * bySquare * log + byLag * Math.exp(log)),
      (MOST_WIDTHS + SLACK.widths * fallAt(log)) /
        Math.sqrt(Math.abs(2 * bySquare + byLag * Math.exp(log))),
      LONGEST_PANEL + Math.max(0, top - PLAIN_POWER_FROM - log) / 2,
    );
  const ends = [top];
  while (!isLeftOut(ends[0]) && ends.length < MOST_PANELS) ends.unshift(ends[0] - widthAt(ends[0]));
  for (let log = top; log < longest && !isLeftOut(log) && ends.length < MOST_PANELS;) {
    ends.push((log = Math.min(longest, log + widthAt(log))));
  }
  return ends;
}

/** As `integrateOffspring`, with slopes by the hump's three coefficients. */
export function integrateHump(
  times: Float64Array,
  weights: Float64Array,
  delay: HumpedDelay,
  { times: knots, logs }: Course,
) {
  const { centre, panels } = delay;
  const byTime = new Float64Array(times.length);
  const [byHump, byLog] = [[0, 0, 0], logs.map(() => 0)];
  const horizon = centre * Math.exp(panels.at(-1)!);
  let total = 0;
  // The sources of one time act as one.
  for (let j = 0, next = 0; j < times.length; j = next) {
    const time = times[j];
    let weight = weights[next++];
    while (times[next] === time) weight += weights[next++];
    for (let k = 0; k + 1 < knots.length && knots[k] < time + horizon; k++) {
      const [start, end] = [knots[k] - time, knots[k + 1] - time];
      if (end <= 0 || end === start) continue;
      const rise = logs[k + 1] - logs[k];
      const [from, to] = [Math.log(Math.max(0, start) / centre), Math.log(end / centre)];
      forEachNode(delay, from, to, rise / (end - start), (log, ratio, logMass) => {
        const along = (centre * ratio - start) / (end - start);
        const offspring = Math.exp(logMass + logs[k] + rise * along);
        const weighted = weight * offspring;
        byTime[j] += offspring;
        byHump[0] += weighted * log;
        byHump[1] += weighted * log * log;
        byHump[2] += weighted * (ratio - 1);
        byLog[k] += weighted * (1 - along);
        byLog[k + 1] += weighted * along;
      });
    }
    total += weight * byTime[j];
    byTime.fill(byTime[j], j, next);
  }
  return { total, byTime, byHump, byLog };
}

/** The rule's points between two values of ℓ, for a log gain with this slope. */
function forEachNode(
  { hump, centre, logDensity, panels }: HumpedDelay,
  from: number,
  to: number,
  slope: number,
  visit: (log: number, ratio: number, logMass: number) => void,
): void {
  const [byLog, bySquare, byLag] = hump;
  for (let p = 0; p + 1 < panels.length; p++) {
    const [low, high] = [Math.max(from, panels[p]), Math.min(to, panels[p + 1])];
    if (!(low < high)) continue;
    const rise = Math.abs(slope) * centre * Math.exp(high) * Math.min(1, high - low);
    const parts = 1 + Math.floor(Math.min(rise / MOST_LOG_GAIN_RISE, MOST_PANELS));
    const width = (high - low) / parts;
    const logUnit = logDensity + Math.log(centre * width);
    for (let part = 0; part < parts; part++) {
      for (const { at, logWeight } of RULE) {
        const log = low + width * (part + at);
        const ratio = Math.exp(log);
        const shape = log * (1 + byLog + bySquare * log) + byLag * (ratio - 1);
        visit(log, ratio, logUnit + logWeight + shape);
      }
    }
  }
}

/** As `cumulativeOffspring`. It takes the density as a fine histogram, and so linear time. */
export function cumulativeHump(
  t: Float64Array,
  weights: Float64Array | undefined,
  delay: HumpedDelay,
  course: Course,
  at: Float64Array,
): Float64Array {
  const totals = new Float64Array(at.length);
  const weightOf = (source: number) => (weights ? weights[source] : 1);
  const extent = course.times.at(-1)! - Math.min(t[0], course.times[0]);
  for (const { low, high, mass } of histogramOf(delay, 1e-10 * extent)) {
    // The sources from `left` to `entered` have lags within the bin.
    const gainUpTo = runningGain(course);
    let [entered, left, active, total, before] = [0, 0, 0, 0, 0];
    for (let i = 0; i < at.length;) {
      const entry = entered < t.length ? t[entered] + low : Infinity;
      const exit = left < entered ? t[left] + high : Infinity;
      const now = Math.min(entry, exit, at[i]);
      const gain = gainUpTo(now);
      total += active * (gain - before);
      before = gain;
      if (now === entry) active += weightOf(entered++);
      else if (now === exit) active -= weightOf(left++);
      else totals[i++] += (total * mass) / (high - low);
      if (left === entered) active = 0;
    }
  }
  return totals;
}

/** No bin is narrower than `least`. */
function histogramOf(delay: HumpedDelay, least: number) {
  const { centre, panels } = delay;
  const bins = [];
  let [low, mass] = [centre * Math.exp(panels[0]), 0];
  for (let p = 0; p + 1 < panels.length; p++) {
    const width = (panels[p + 1] - panels[p]) / BINS_IN_PANEL;
    for (let k = 0; k < BINS_IN_PANEL; k++) {
      const from = panels[p] + k * width;
      forEachNode(delay, from, from + width, 0, (_, __, logMass) => (mass += Math.exp(logMass)));
      const high = centre * Math.exp(from + width);
      if (high - low < least) continue;
      bins.push({ low, high, mass });
      [low, mass] = [high, 0];
    }
  }
  return mass > 0 ? [...bins, { low, high: low + least, mass }] : bins;
}

/** The integral of R from the start of the course, for times that never fall. */
function runningGain({ times, logs }: Course): (time: number) => number {
  let [piece, before, atStart] = [0, 0, Math.exp(logs[0])];
  const within = (length: number) => {
    const slope = (logs[piece + 1] - logs[piece]) / (times[piece + 1] - times[piece]);
    return atStart * (length > 0 && slope !== 0 ? Math.expm1(slope * length) / slope : length);
  };
  return (time) => {
    while (piece < times.length - 2 && time >= times[piece + 1]) {
      before += within(times[piece + 1] - times[piece]);
      atStart = Math.exp(logs[++piece]);
    }
    return before + within(Math.max(0, time - times[piece]));
  };
}
