// A run's summary for people to read.
import type { Interval, Lengthscale } from '../findings/lengthscales.js';
import { describeDetection } from '../findings/missed-aftershocks.js';
import { describeRadius, mixingTable } from '../findings/mixing.js';
import type { MleSummary } from '../findings/mle.js';
import { describeFitted, describeParts } from '../findings/model-text.js';
import {
  describeBValue,
  describeHeldOut,
  describeOutliers,
  describeReproduction,
  describeScales,
} from '../findings/result-text.js';
import { contagionIn, describeCorrection, OTHER_READING } from '../findings/refit/text.js';
import { describeOverstatement, type ShuffleCheck } from '../findings/shuffle-check.js';
import type { Estimate, Summary } from '../findings/summary-types.js';
import { describeSurrogate } from '../findings/surrogate-text.js';
import { formatCount, formatNumber, formatPercent } from '../support/format.js';
import { extent } from '../math/statistics.js';
import { parameterNamed } from '../model/parameter-table.js';
import { PAIR_PREFIX } from '../model/trigger/mixing.js';
import { ALPHA, MARK_PREFIX, XI0 } from '../model/trigger/productivity.js';
import { brief, pValue } from '../report/phrases.js';
import { formatTable } from './output.js';

type Either = Summary | MleSummary;

const orDash = (value: number | null) => (value === null ? '-' : formatNumber(value));

export function describePosterior(summary: Summary): string {
  const { chains, draws, sampler, seed, parameters, rate_ratios = {} } = summary;
  const heading =
    `Posterior of ${describeModel(summary)}: ${chains} × ` +
    `${formatCount(draws)} draws by ${sampler.name}, seed ${seed}.`;
  const table = [
    ['parameter', 'unit', 'median', '2.5%', '97.5%', 'R-hat', 'bulk ESS', 'tail ESS'],
    ...parameterRows(summary, (name) => cells(parameters[name])),
  ];
  const ratios = Object.entries(rate_ratios).map(([name, { median, q2_5, q97_5 }]) => [
    name,
    ...[median, q2_5, q97_5].map(orDash),
  ]);
  return paragraphs(
    [heading, ...describeParts(summary)],
    [formatTable(table, 2)],
    [explainParameters(summary)],
    mixingLines(summary),
    ratioTable('median', ratios),
    findings(summary),
    [...checks(summary), ...describeSurrogate(sampler)],
  );
}

export function describeMle(summary: MleSummary): string {
  const { loglik, parameters, rate_ratios = {}, test } = summary;
  const table = [
    ['parameter', 'unit', 'estimate', 'standard error'],
    ...parameterRows(summary, (name) =>
      [parameters[name].estimate, parameters[name].se].map(orDash),
    ),
  ];
  const ratios = Object.entries(rate_ratios).map(([name, { estimate, q2_5, q97_5 }]) => [
    name,
    ...[estimate, q2_5, q97_5].map(orDash),
  ]);
  const heading = `Maximum likelihood of ${describeModel(summary)}: ${formatNumber(loglik, 10)}.`;
  return paragraphs(
    [heading, ...describeParts(summary)],
    [formatTable(table, 2)],
    [explainParameters(summary)],
    mixingLines(summary),
    ratioTable('estimate', ratios),
    findingsAtMaximum(summary),
    [test && describeHeldOut(test)],
  );
}

/** Lines that are undefined are left out, and so are paragraphs with no others. */
function paragraphs(...groups: (string | undefined)[][]): string {
  const texts = groups.map((lines) => lines.filter(Boolean).join('\n'));
  return texts.filter(Boolean).join('\n\n');
}

function describeModel(summary: Either): string {
  return `the "${summary.model}" model for ${describeFitted(summary)}`;
}

function parameterRows(summary: Either, cellsOf: (name: string) => string[]) {
  const { parameters, units, model, fixed = {} } = summary;
  return Object.keys(parameters)
    .map(parameterNamed)
    .map((parameter) => [
      parameter.name in fixed ? `${parameter.name} (fixed)` : parameter.name,
      parameter.unit?.(units, model) ?? '',
      ...cellsOf(parameter.name),
    ]);
}

function explainParameters({ parameters }: Either): string {
  // The matrix explains its own entries.
  const names = Object.keys(parameters).filter((name) => !name.startsWith(PAIR_PREFIX));
  const hasWeights = names.some((name) => name === ALPHA.name || name.startsWith(MARK_PREFIX));
  const meaningOf = (name: string) =>
    name === XI0.name && hasWeights
      ? 'Events triggered by an event of the reference marks or the least magnitude'
      : parameterNamed(name).meaning;
  return names.map((name) => `${name}: ${meaningOf(name)}.`).join(' ');
}

function mixingLines({ types, mixing }: Either): string[] {
  return mixing ? [formatTable(mixingTable(types!, mixing), 1), describeRadius(mixing)] : [];
}

function ratioTable(centre: string, rows: string[][]): string[] {
  return rows.length > 0
    ? [formatTable([['rate ratio', centre, '2.5%', '97.5%'], ...rows], 1)]
    : [];
}

function cells({ median, q2_5, q97_5, rhat, ess_bulk, ess_tail }: Estimate): string[] {
  return [
    ...[median, q2_5, q97_5].map((value) => formatNumber(value)),
    rhat?.toFixed(3) ?? '-',
    ...[ess_bulk, ess_tail].map((ess) => (ess === null ? '-' : formatCount(ess))),
  ];
}

function findings(summary: Summary): (string | undefined)[] {
  const { contagion_share, shuffled, branching_ratio, reproduction, b_value, units } = summary;
  const distances = summary.lengthscales?.map((row) => describeDistance(row, units.space)) ?? [];
  return [
    `Share of events due to ${contagionIn(summary)}: ${range(contagion_share, formatPercent)}.`,
    summary.background === 'learned' ? OTHER_READING : undefined,
    summary.uncorrected_share && describeCorrection(summary.uncorrected_share),
    shuffled && describeShuffled(shuffled),
    branching_ratio && `${branchingLabel(summary)}: ${range(branching_ratio, brief)}.`,
    reproduction && describeReproduction(reproduction),
    b_value && describeBValue(b_value),
    summary.detection && describeDetection(summary.detection, units.time),
    `Median delay: ${range(summary.median_delay, brief)} ${units.time}.`,
    ...distances,
    describeScales(summary, ({ median }) => median),
  ];
}

function findingsAtMaximum(summary: MleSummary): (string | undefined)[] {
  const { contagion_share, shuffled, branching_ratio, reproduction, b_value, units } = summary;
  const numbers = reproduction?.map((row) => row.branching_ratio ?? row.estimate);
  const source = [
    summary.model === 'varying' && ' at the median density',
    'gamma' in summary.parameters && ' from an event of the least magnitude',
  ];
  return [
    `Share of events due to ${contagionIn(summary)}: ${formatPercent(contagion_share)}.`,
    summary.background === 'learned' ? OTHER_READING : undefined,
    summary.counts ? undefined : describeShuffled(shuffled),
    `${branchingLabel(summary)}: ${brief(branching_ratio)}.`,
    numbers && describeCourse(numbers),
    b_value && describeBValue(b_value),
    summary.detection && describeDetection(summary.detection, units.time),
    `Median delay: ${brief(summary.median_delay)} ${units.time}.`,
    `Median distance${source.filter(Boolean).join('')}: ${brief(summary.median_distance)} ${units.space}.`,
    describeScales(summary, ({ estimate }) => estimate),
  ];
}

function describeCourse(numbers: number[]): string {
  const [least, most] = extent(numbers).map(brief);
  return `The reproduction number ${least === most ? `is steady at ${least}` : `runs from ${least} to ${most}`}.`;
}

function checks({ test, residuals, space_residuals, counts }: Summary): (string | undefined)[] {
  return [
    test && describeHeldOut(test),
    residuals &&
      `${counts ? 'Quantile' : 'Time-rescaling'} residuals: KS distance ${residuals.ks_statistic.toFixed(3)}, ${pValue(residuals.p_value)}.`,
    space_residuals && describeOutliers(space_residuals),
  ];
}

function describeShuffled(check: ShuffleCheck): string {
  const share = `The same with the times shuffled, which leaves no contagion: ${formatPercent(check.contagion_share)}.`;
  return [share, describeOverstatement(check)].filter(Boolean).join('\n');
}

function branchingLabel({ reproduction_every }: Either): string {
  const when = reproduction_every ? ' at a typical time' : '';
  return `Events triggered by an average event${when} (the branching ratio)`;
}

function describeDistance({ density, magnitude, median_distance }: Lengthscale, unit: string) {
  const where = density === undefined ? '' : ` at a density of ${brief(density)}`;
  const source = magnitude === undefined ? '' : ` from an event of magnitude ${magnitude}`;
  return (
    median_distance && `Median distance${where}${source}: ${range(median_distance, brief)} ${unit}.`
  );
}

function range({ median, q2_5, q97_5 }: Interval, format: (value: number) => string): string {
  if (q2_5 === q97_5) return format(median);
  return `${format(median)} (${format(q2_5)} to ${format(q97_5)})`;
}
