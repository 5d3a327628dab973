// Fills the periods that have no report, without adding cases that the file rules out.
import { mean, median, extent } from '../../math/statistics.js';
import type { GapRule } from './options.js';
import { evenShares } from '../counts/repair.js';

/** The known periods on both sides of a run of missing ones. */
interface Gap {
  before: number;
  after: number;
}

/** What the file tells of its gaps. */
export interface GapEvidence {
  /** The periods with a cell that is marked as unknown, or is blank in a file that writes its zeros. */
  unknown: Set<number>;
  /** By period: the rows that have a count. */
  reports: number[];
  /** The combinations of a place and groups that could each have a row. */
  strata: number;
  listsZeros: boolean;
  /** By the period that ends a gap: the cases that the file's running total puts in that gap. */
  missed: number[];
}

/** The periods that were filled in each way. */
export type Filled = Record<'zeros' | 'interpolated' | 'spread' | 'fromTotal', number[]>;

/** A neighbour this small makes it likely that a day without a row had no case. */
const SMALL_COUNT = 5;
/** So does a mean of fewer rows than this in a period, if that is under this share of those that could be. */
const SPARSE = { rows: 5, share: 0.6 };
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
  evenShares(cases, periods.length).forEach((share, k) => (counts[periods[k]] = share));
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

/**
 * A tally lists no period without a case, and so no zero either. Tells whether it is likely that there
 * was none beside a period, since the counts around it are small, or the rows are few and scattered.
 */
export function likelyZeros(counts: number[], { reports, strata, listsZeros }: GapEvidence) {
  const known = [...counts.keys()].filter((i) => !Number.isNaN(counts[i]));
  const rows = mean(known.map((i) => reports[i]));
  const isScattered =
    rows < SPARSE.rows && rows < SPARSE.share * Math.max(strata, extent(reports)[1]);
  const isSmall = (i: number, k: number) => {
    const around = known.slice(Math.max(0, k - NEIGHBOURS), k + NEIGHBOURS + 1);
    return (
      Math.min(counts[i], (counts[i] + median(around.map((j) => counts[j]))) / 2) < SMALL_COUNT
    );
  };
  const small = new Set(listsZeros ? [] : known.filter((i, k) => isScattered || isSmall(i, k)));
  return (period: number) => small.has(period);
}

/** Fills in counts of new cases, and returns where. */
export function fillCounts(counts: number[], evidence: GapEvidence, rule: GapRule): Filled {
  const { unknown, missed } = evidence;
  const filled: Filled = { zeros: [], interpolated: [], spread: [], fromTotal: [] };
  const reported = [...counts];
  const gaps = gapsIn(reported);
  const isBesideZero = likelyZeros(reported, evidence);
  const isSparse = ({ before, after }: Gap) => isBesideZero(before) || isBesideZero(after);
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
        const isZero = rule === 'zero' || (rule === 'auto' && isSparse(gap) && !unknown.has(i));
        counts[i] = isZero ? 0 : Math.round(interpolated(reported, gap, i));
        filled[isZero ? 'zeros' : 'interpolated'].push(i);
      }
    }
  }
  return filled;
}
