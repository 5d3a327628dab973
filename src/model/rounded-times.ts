// Times that are rounded, as dates are. Each stands for the step that starts at it.
import type { Random } from '../math/random.js';
import { sortedCopy } from '../math/statistics.js';

/** A few stray times, or a shift of the clocks, must not hide a grid. */
const LEAST_SHARE_ON_GRID = 0.8;
/** In steps: the rounding of a printed number, such as a seventh of a week. */
const SLACK = 0.02;
/** Where among the sorted gaps a grid's step is looked for. */
const GAP_QUANTILES = [0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5];
/** One gap is always a multiple of itself. */
const LEAST_GAPS = 3;
const MOST_GAPS = 5000;

/** The widest step that nearly all gaps between the sorted times are multiples of; else 0. */
export function findTimeStep(t: Float64Array): number {
  const { gaps, weights } = weighedGaps(t);
  if (gaps.length === 0) return 0;
  const sorted = sortedCopy(gaps);
  const total = weights.reduce((sum, weight) => sum + weight);
  const fits = (step: number) => {
    const isMultiple = (gap: number) =>
      gap > step / 2 && Math.abs(gap / step - Math.round(gap / step)) < SLACK;
    const onGrid = gaps.reduce((sum, gap, k) => sum + (isMultiple(gap) ? weights[k] : 0), 0);
    return onGrid >= LEAST_SHARE_ON_GRID * total;
  };
  // Sparse dates may have no two on consecutive days, so the unit itself is a candidate too. So is
  // a decimal place, since days that are printed as years lie on no other grid.
  const lastDigit = gaps.length < LEAST_GAPS ? 0 : 10 ** Math.floor(Math.log10(sorted[0]));
  const ranks = GAP_QUANTILES.map((share) => Math.floor(share * sorted.length));
  const ownGaps = gaps.length < LEAST_GAPS ? [] : ranks.map((rank) => sorted[rank]);
  const step = Math.max(0, ...[1, lastDigit, ...ownGaps].filter(fits));
  return Math.abs(step - Math.round(step)) < 1e-9 * step ? Math.round(step) : step;
}

/** A gap counts by the events at its emptier end, so a stray time counts as one event. */
function weighedGaps(t: Float64Array): { gaps: number[]; weights: number[] } {
  const gaps: number[] = [];
  const weights: number[] = [];
  const firsts = new Uint32Array(t.length + 1);
  let distinct = 0;
  for (let i = 0; i < t.length; i++) if (t[i] !== t[i - 1]) firsts[distinct++] = i;
  firsts[distinct] = t.length;
  for (let k = 1; k < distinct; k += Math.ceil(distinct / MOST_GAPS)) {
    gaps.push(t[firsts[k]] - t[firsts[k - 1]]);
    weights.push(Math.min(firsts[k] - firsts[k - 1], firsts[k + 1] - firsts[k]));
  }
  return { gaps, weights };
}

/**
 * A uniform moment within each time's step, in the order of the events. The first `history` of them
 * stay before the others, which matters only if some times are off the grid.
 */
export function spreadTimes(
  t: Float64Array,
  step: number,
  random: Random,
  history = 0,
  moments: Float64Array = new Float64Array(t.length),
) {
  for (let i = 0; i < t.length; i++) moments[i] = t[i] + step * random.uniform();
  for (let i = 0; i < history; i++) moments[i] = Math.min(moments[i], t[history]);
  return moments;
}
