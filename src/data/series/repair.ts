// Turns reports with gaps and downward corrections into whole counts of new cases.
import type { GapRule } from './options.js';

/** A neighbour this small makes it likely that a day without a row had no case. */
const SMALL_COUNT = 5;

/** Calls `visit` with the known indices on both sides of each run of NaN. */
function forEachGap(values: number[], visit: (before: number, after: number) => void): void {
  let before = 0;
  for (let after = 1; after < values.length; after++) {
    if (Number.isNaN(values[after])) continue;
    if (after > before + 1) visit(before, after);
    before = after;
  }
}

function interpolate(values: number[], before: number, after: number): void {
  const slope = (values[after] - values[before]) / (after - before);
  for (let i = before + 1; i < after; i++) values[i] = values[before] + slope * (i - before);
}

/**
 * Fills in counts of new cases, and returns where. `listed` holds the periods that have a row,
 * be it empty: a table of tallies lists no day without a case, and so no zero either.
 */
export function fillCounts(counts: number[], listed: Set<number>, rule: GapRule) {
  const filled = { zeros: [] as number[], interpolated: [] as number[] };
  const listsZeros = counts.includes(0);
  forEachGap(counts, (before, after) => {
    const isSparse = !listsZeros && Math.min(counts[before], counts[after]) < SMALL_COUNT;
    interpolate(counts, before, after);
    for (let i = before + 1; i < after; i++) {
      const isZero = rule === 'zero' || (rule === 'auto' && isSparse && !listed.has(i));
      counts[i] = isZero ? 0 : Math.round(counts[i]);
      filled[isZero ? 'zeros' : 'interpolated'].push(i);
    }
  });
  return filled;
}

/** Shares the rise over each gap evenly among its periods, and returns the missing ones. */
export function fillTotals(totals: number[]): number[] {
  const missing = [...totals.keys()].filter((i) => Number.isNaN(totals[i]));
  forEachGap(totals, (before, after) => interpolate(totals, before, after));
  return missing;
}

export interface Correction {
  index: number;
  /** The periods whose own counts were replaced. */
  replaced: number[];
}

/**
 * Makes the totals rise, keeping the last. One total out of line is a slip, and is replaced by the
 * middle of its neighbours. A fall that lasts withdraws cases of unknown date, so all earlier
 * totals shrink in proportion; its own period is taken to be like the one before.
 */
export function removeFalls(totals: number[]): Correction[] {
  const corrections: Correction[] = [];
  const totalAt = (i: number) => (i < 0 ? 0 : totals[i]);
  for (let index = 0; index < totals.length; index++) {
    const previous = totalAt(index - 1);
    if (totals[index] >= previous) continue;
    const isDip = totals[index + 1] >= previous;
    const isSpike = index >= 2 && totals[index] >= totals[index - 2];
    if (isDip || isSpike) {
      const slip = isDip ? index : index - 1;
      totals[slip] = (totalAt(slip - 1) + totals[slip + 1]) / 2;
      corrections.push({ index, replaced: [slip, slip + 1] });
      continue;
    }
    totals[index] = Math.max(0, totals[index]);
    const expected = 2 * previous - totalAt(index - 2);
    for (let i = 0; i < index && expected > 0; i++) totals[i] *= totals[index] / expected;
    corrections.push({ index, replaced: [index] });
  }
  return corrections;
}

export function runningTotals(counts: number[]): number[] {
  let total = 0;
  return counts.map((count) => (total += count));
}

/** Rounding the totals, not their steps, keeps the sum. */
export function stepsOf(totals: number[]): number[] {
  return totals.map((total, i) => Math.round(total) - Math.round(totals[i - 1] ?? 0));
}
