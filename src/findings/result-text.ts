// Sentences on the results that the terminal and the report share.
import type { HeldOutCounts } from '../counts/findings/cells.js';
import { describeHeldOutCounts, describeStaying } from '../counts/findings/text.js';
import { counted } from '../data/cells/wording.js';
import type { Dataset } from '../data/events/dataset.js';
import { formatCount, formatNumber, formatPercent } from '../support/format.js';
import type { HeldOutScore } from '../model/held-out.js';
import { SIGMA_X } from '../model/laws/distance.js';
import type { ModelSummary } from './model-summary.js';
import type { Interval } from './lengthscales.js';
import type { BValue } from './magnitudes.js';
import type { ReproductionRow } from './reproduction.js';
import { OUTLYING, type SpaceResiduals } from './space-residuals.js';

/** The share of a standard normal beyond `OUTLYING`. */
const OUTLYING_BY_CHANCE = 0.0027;

const brief = (value: number) => formatNumber(value, 3);

export function describeHeldOut(test: HeldOutScore | HeldOutCounts): string {
  if ('cells' in test) return describeHeldOutCounts(test);
  const { n, loglik_per_event: own, poisson_loglik_per_event: poisson } = test;
  const gain = own - poisson;
  const verdict =
    gain >= 0
      ? `That is a gain of ${gain.toFixed(3)}: the model found a typical one ` +
        `${brief(Math.exp(gain))} times as likely.`
      : `That is a loss of ${(-gain).toFixed(3)}: the model predicts worse than a constant rate.`;
  return (
    `On ${counted(n, 'held-out event')} the log-likelihood is ${own.toFixed(4)} an event, against ` +
    `${poisson.toFixed(4)} for a Poisson model that is level in space and time. ${verdict}`
  );
}

/** Of an average event, to which the threshold of 1 applies. */
export function reproductionAt(row: ReproductionRow): Interval {
  return row.branching_ratio ?? row;
}

export function describeReproduction(rows: readonly ReproductionRow[]): string {
  const ranked = rows.toSorted((a, b) => reproductionAt(a).median - reproductionAt(b).median);
  const [lowest, highest] = [ranked[0], ranked[ranked.length - 1]];
  const at = (row: ReproductionRow) => {
    const { median, q2_5, q97_5 } = reproductionAt(row);
    const when = row.date
      ? `on ${row.date.slice(0, 10)}`
      : `at time ${Number(row.t.toPrecision(6))}`;
    return `${brief(median)} (${brief(q2_5)} to ${brief(q97_5)}) ${when}`;
  };
  const intervals = rows.map(reproductionAt);
  const isSteady =
    Math.max(...intervals.map(({ q2_5 }) => q2_5)) <=
    Math.min(...intervals.map(({ q97_5 }) => q97_5));
  const above = intervals.filter(({ q2_5 }) => q2_5 > 1).length;
  const below = intervals.filter(({ q97_5 }) => q97_5 < 1).length;
  return [
    `The reproduction number runs from ${at(lowest)} to ${at(highest)}.`,
    isSteady && 'All its intervals overlap, so they show no clear change.',
    below === rows.length
      ? 'Its interval is below 1 at every knot.'
      : `Its interval is above 1 at ${above} of ${rows.length} knots, and below 1 at ${below}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** Undefined unless the distance has two scales or is in steps. `valueOf` gives a parameter's estimate. */
export function describeScales<Estimate>(
  summary: ModelSummary & { parameters: Record<string, Estimate>; units: Dataset['units'] },
  valueOf: (estimate: Estimate) => number,
): string | undefined {
  const { parameters, model, units, links, distance } = summary;
  if (links) {
    const values = Object.entries(parameters).map(([name, own]) => [name, valueOf(own)] as const);
    return describeStaying(distance, Object.fromEntries(values));
  }
  if (!parameters.near_share) return undefined;
  const share = valueOf(parameters.near_share);
  const length = (name: string) =>
    `${brief(valueOf(parameters[name]))} ${SIGMA_X.unit(units, model)}`;
  return (
    `${formatPercent(share)} of the offspring fall at the near scale of ${length('sigma_near')}, ` +
    `and ${formatPercent(1 - share)} at the far scale of ${length('sigma_x')}.`
  );
}

export function describeBValue({ estimate, se, least_magnitude }: BValue): string {
  return `The b-value is ${estimate.toFixed(3)} ± ${formatNumber(se, 2)}, from magnitude ${least_magnitude} up.`;
}

export function describeOutliers({ kind, zones, outliers }: SpaceResiduals): string {
  const byChance = OUTLYING_BY_CHANCE * zones;
  return (
    `In ${formatCount(outliers)} of ${counted(zones, kind === 'regions' ? 'region' : 'cell')} the ` +
    `count is over ${OUTLYING} standard deviations from the fitted one; chance alone would do that ` +
    `in ${byChance < 1 ? 'one at most' : `about ${formatCount(byChance)}`}.`
  );
}
