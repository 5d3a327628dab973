// The delay of the reports, by weekday and as it has lately been: a chain ladder.
//
// The odds of a delay d are the cases reported at d, for each one reported sooner. They need no
// knowledge of the cases still unreported, so the latest periods do not bias them. The share of a
// period's cases that is known at age a is then the product of 1 / (1 + odds) over all d > a.
import type { Triangle } from '../../data/reports/triangle.js';
import { sum } from '../../math/vectors.js';

/** The share of the cases of `period` that is reported within `age` periods. */
export type ReportedShare = (period: number, age: number) => number;

/** The reports of one delay and weekday, weighted by how recent they are. */
interface Cell {
  delay: number;
  weekday: number;
  late: number;
  sooner: number;
}

// The half-lives, in periods, and the drift's settings were chosen on German hospital admissions.
const USUAL_HALF_LIFE = 90;
const LEAST_RECENT_HALF_LIFE = 2;
/** Where reports are few, the recent half-life grows until it holds this many. */
const RECENT_REPORTS = 200;
/**
 * A factor is shrunk towards 1 as if so many reports had shown no effect. Each shorter delay counts
 * as seen half a time, or else the odds of an outbreak's first reports would have no bound.
 */
const PRIOR_REPORTS = { eachDelay: 0.5, weekday: 2, weekdayAndDelay: 10, drift: 50 };
/**
 * The drift at one delay borrows from others by their ratio to this power. A backlog shows first at
 * short delays, so those say more about longer ones than the reverse.
 */
const BORROWING = { fromShorter: 1.5, fromLonger: 4 };

/** Learns from the reports up to `now`. `cycle` is 7 for days, and 1 for periods without weekdays. */
export function learnDelay(triangle: Triangle, now: number, cycle: number): ReportedShare {
  const { longestDelay } = triangle;
  const odds = usualOdds(tally(triangle, now, cycle, USUAL_HALF_LIFE), cycle);
  applyDrift(odds, tally(triangle, now, cycle, recentHalfLife(triangle, now)));
  return (period, age) => {
    let growth = 1;
    for (let delay = age + 1; delay <= longestDelay; delay++) {
      growth *= 1 + odds[(delay - 1) * cycle + ((period + delay) % cycle)];
    }
    return 1 / growth;
  };
}

/** The cells of delay 1 for each weekday of report, then those of delay 2, and so on. */
function tally(triangle: Triangle, now: number, cycle: number, halfLife: number): Cell[] {
  const { totals, longestDelay, opened } = triangle;
  const cells = Array.from({ length: longestDelay * cycle }, (_, i) => {
    return { delay: 1 + Math.floor(i / cycle), weekday: i % cycle, late: 0, sooner: 0 };
  });
  for (let day = now; day > Math.max(0, opened); day--) {
    const weight = 0.5 ** ((now - day) / halfLife);
    if (weight < 1e-3) break;
    for (let delay = 1; delay <= Math.min(longestDelay, day); delay++) {
      const row = totals.at(day - delay);
      if (!row) continue;
      const cell = cells[(delay - 1) * cycle + (day % cycle)];
      cell.late += weight * (row[delay] - row[delay - 1]);
      cell.sooner += weight * row[delay - 1];
    }
  }
  return cells;
}

function recentHalfLife({ totals, longestDelay }: Triangle, now: number): number {
  let [span, reports] = [0, 0];
  for (; span < USUAL_HALF_LIFE && reports < RECENT_REPORTS; span++) {
    for (let delay = 1; delay <= Math.min(longestDelay, now - span); delay++) {
      const row = totals.at(now - span - delay);
      if (row) reports += row[delay] - row[delay - 1];
    }
  }
  return Math.max(LEAST_RECENT_HALF_LIFE, span * Math.LN2);
}

/**
 * What a cell says for higher odds, and for lower. Summed over cells, their ratio is Mantel and
 * Haenszel's estimate of a common factor, which holds even where a count is zero.
 */
const forHigher = ({ late }: Cell, odds: number) => late / (1 + odds);
const forLower = ({ sooner }: Cell, odds: number) => (sooner * odds) / (1 + odds);

function usualOdds(cells: Cell[], cycle: number): Float64Array {
  const odds = new Float64Array(cells.length);
  for (let first = 0; first < cells.length; first += cycle) {
    const alike = cells.slice(first, first + cycle);
    const sooner = sum(alike.map((cell) => cell.sooner)) + PRIOR_REPORTS.eachDelay * alike[0].delay;
    odds.fill(sum(alike.map((cell) => cell.late)) / sooner, first, first + cycle);
  }
  const refine = (groupOf: (cell: Cell) => number, prior: number) => {
    const [higher, lower] = [0, 1].map(() => new Float64Array(cells.length).fill(prior));
    for (const [i, cell] of cells.entries()) {
      higher[groupOf(cell)] += forHigher(cell, odds[i]);
      lower[groupOf(cell)] += forLower(cell, odds[i]);
    }
    for (const [i, cell] of cells.entries())
      odds[i] *= higher[groupOf(cell)] / lower[groupOf(cell)];
  };
  if (cycle === 1) return odds;
  refine(({ weekday }) => weekday, PRIOR_REPORTS.weekday);
  // Each delay of the first week has its own pattern; longer ones share one for each doubling.
  const bandOf = (delay: number) =>
    delay <= cycle ? delay - 1 : cycle + Math.floor(Math.log2(delay / (cycle + 1)));
  refine(({ delay, weekday }) => bandOf(delay) * cycle + weekday, PRIOR_REPORTS.weekdayAndDelay);
  return odds;
}

/** Scales the odds of each delay, in place, by how the recent reports depart from them. */
function applyDrift(odds: Float64Array, recent: Cell[]): void {
  const delays = recent.at(-1)?.delay ?? 0;
  const [higher, lower] = [new Float64Array(delays + 1), new Float64Array(delays + 1)];
  for (const [i, cell] of recent.entries()) {
    higher[cell.delay] += forHigher(cell, odds[i]);
    lower[cell.delay] += forLower(cell, odds[i]);
  }
  const factors = higher.map((_, delay) => {
    let [top, bottom] = [PRIOR_REPORTS.drift, PRIOR_REPORTS.drift];
    for (let other = 1; other <= delays; other++) {
      const ratio = (other + 1) / (delay + 1);
      const weight = ratio < 1 ? ratio ** BORROWING.fromShorter : ratio ** -BORROWING.fromLonger;
      top += weight * higher[other];
      bottom += weight * lower[other];
    }
    return top / bottom;
  });
  for (const [i, { delay }] of recent.entries()) odds[i] *= factors[delay];
}
