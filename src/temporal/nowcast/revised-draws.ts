// Carries the doubt about the latest counts into the posterior, by multiple imputation.
//
// A chain for each revision of the counts would cost forty fits. Instead some of the first chain's
// points are moved by as much as the revision moves the mode, and are then resampled by the ratio of
// the two densities, which corrects what the move leaves wrong.
import { addScaled, addToLast, runningTotals, subtract, type Vector } from '../../math/vectors.js';
import { findMode } from '../fit/counts/choose-effects.js';
import type { CountParameters } from '../fit/counts/filter.js';
import { CountPosterior } from '../fit/counts/posterior.js';
import type { CountHistory } from '../fit/counts/replay.js';
import type { FitSettings } from '../fit/options.js';

/** Each revision weighs one in this many of the points. */
const THINNING = 10;

/** As many draws as there are points. Neighbours belong to different revisions. */
export async function revisedDraws(
  history: CountHistory,
  revisions: number[][],
  first: { posterior: CountPosterior; x: Vector; points: Vector[] },
  settings: FitSettings,
): Promise<CountParameters[]> {
  const heights = first.points.map((point) => first.posterior.logDensity(point));
  const each = Math.floor(first.points.length / revisions.length);
  const byRevision: CountParameters[][] = [];
  for (const [k, revision] of revisions.entries()) {
    const revised = { ...history, counts: addToLast(history.counts, revision) };
    const { effects, cycles } = first.posterior;
    const posterior = new CountPosterior(revised, effects, settings, cycles);
    // Counts at the very start decide whether there is a coordinate for unseen cases.
    const isAlike = posterior.start.length === first.x.length;
    const own = isAlike ? posterior : first.posterior;
    const move = subtract((await findMode(own, settings.pause, first.x)).x, first.x);
    const chosen = [...first.points.keys()].filter((i) => i % THINNING === k % THINNING);
    const moved = chosen.map((i) => addScaled(first.points[i], 1, move));
    const logWeights = moved.map((point, i) => own.logDensity(point) - heights[chosen[i]]);
    byRevision.push(
      resample(logWeights, each).map((i) => ({ ...own.parametersAt(moved[i]), revision })),
    );
  }
  return Array.from({ length: each }, (_, i) => byRevision.map((draws) => draws[i])).flat();
}

/** Systematic resampling: the indices at evenly spaced shares of the total weight. */
function resample(logWeights: number[], count: number): number[] {
  const highest = Math.max(...logWeights);
  const totals = runningTotals(logWeights.map((log) => Math.exp(log - highest)));
  const step = totals[totals.length - 1] / count;
  return Array.from({ length: count }, (_, i) => totals.findIndex((to) => to >= (i + 0.5) * step));
}
