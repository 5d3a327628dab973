// Fills the periods that have no report, without adding cases that the file rules out.
import { mean } from '../../math/statistics.js';
import type { GapRule } from './options.js';

/** The known periods on both sides of a run of missing ones. */
interface Gap {
  before: number;
  after: number;
}

/** What the file tells of its gaps. */
export interface GapEvidence {
  /** The periods that have a row, be it blank. */
  listed: Set<number>;
  /** By the period that ends a gap: the cases that the file's running total puts in that gap. */
  missed: number[];
}

/** The periods that were filled in each way. */
export type Filled = Record<'zeros' | 'interpolated' | 'spread' | 'fromTotal', number[]>;

/** A neighbour this small makes it likely that a day without a row had no case. */
const SMALL_COUNT = 5;
const NEIGHBOURS = 7;
const LEAST_FOR_HABIT = 3;

function gapsIn(values: number[]): Gap[] {
  const known = [...values.keys()].filter((i) => !Number.isNaN(values[i]));
  const spans = known.slice(1).map((after, k) => ({ before: known[k], after }));
  return spans.filter(({ before, after }) => after > before + 1);
}

const inside = ({ before, after }: Gap) =>
  Array.from({ length: after - before - 1 }, (_, k) => before + 1 + k);

function interpolated(values: number[], { before, after }: Gap, i: number): number {
  return values[before] + ((values[after] - values[before]) / (after - before)) * (i - before);
}

/** Shares the rise over each gap evenly among its periods, and returns the missing ones. */
export function fillTotals(totals: number[]): number[] {
  return gapsIn(totals).flatMap((gap) => {
    for (const i of inside(gap)) totals[i] = interpolated(totals, gap, i);
    return inside(gap);
  });
}

function shareOut(counts: number[], periods: number[], cases: number): void {
  const upTo = (k: number) => Math.round((cases * k) / periods.length);
  periods.forEach((i, k) => (counts[i] = upTo(k + 1) - upTo(k)));
}

/** The gaps whose next report is so large that it must hold their cases, as after a weekend. */
function gapsCaughtUp(counts: number[], gaps: Gap[]): Set<Gap> {
  const isOfOnePeriod = (i: number) => !Number.isNaN(counts[i] + counts[i - 1]);
  const neighboursFrom = (from: number) =>
    Array.from({ length: NEIGHBOURS }, (_, k) => from + k)
      .filter(isOfOnePeriod)
      .map((i) => counts[i]);
  const levelOf = (near: number[]) => (near.length > 0 ? mean(near) : NaN);
  const caught = new Set<Gap>();
  gaps.forEach((gap, k) => {
    const { before, after } = gap;
    const sides = [before + 1 - NEIGHBOURS, after + 1].map(neighboursFrom);
    const [earlier, later] = sides.map(levelOf);
    // Reports that stand alone, one after another, show that the schedule has changed.
    const goesOn = gaps[k - 1]?.after === before && caught.has(gaps[k - 1]);
    const startsRun = gaps[k + 1]?.before === after;
    const periods = after - before;
    const least = startsRun
      ? earlier * Math.sqrt(periods)
      : (Math.max(earlier, counts[before], later) * (periods + 1)) / 2;
    // Among noisy counts, a report that others match may well be of one period.
    const standsOut = startsRun || sides.flat().every((count) => count < counts[after]);
    if (goesOn || (counts[after] > least && standsOut)) caught.add(gap);
  });
  return caught.size >= LEAST_FOR_HABIT && caught.size > gaps.length / 2 ? new Set(gaps) : caught;
}

/** Fills in counts of new cases, and returns where. */
export function fillCounts(
  counts: number[],
  { listed, missed }: GapEvidence,
  rule: GapRule,
): Filled {
  const filled: Filled = { zeros: [], interpolated: [], spread: [], fromTotal: [] };
  const reported = [...counts];
  const gaps = gapsIn(reported);
  // A table of tallies lists no day without a case, and so no zero either.
  const listsZeros = reported.includes(0);
  const isSparse = ({ before, after }: Gap) =>
    !listsZeros && Math.min(reported[before], reported[after]) < SMALL_COUNT;
  const caught = gapsCaughtUp(
    reported,
    gaps.filter((gap) => !isSparse(gap)),
  );
  for (const gap of gaps) {
    const periods = inside(gap);
    const isSpread = rule === 'spread' || (rule === 'auto' && caught.has(gap));
    // The total allows a large report to cover the gap before it, or the gap to have had no case.
    if (Number.isFinite(missed[gap.after]) && !(isSpread && missed[gap.after] <= 0)) {
      shareOut(counts, periods, Math.max(0, missed[gap.after]));
      filled.fromTotal.push(...periods);
    } else if (isSpread) {
      shareOut(counts, [...periods, gap.after], reported[gap.after]);
      filled.spread.push(...periods);
    } else {
      for (const i of periods) {
        const isZero = rule === 'zero' || (rule === 'auto' && isSparse(gap) && !listed.has(i));
        counts[i] = isZero ? 0 : Math.round(interpolated(reported, gap, i));
        filled[isZero ? 'zeros' : 'interpolated'].push(i);
      }
    }
  }
  return filled;
}
