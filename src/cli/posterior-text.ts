// A run's summary for people to read.
import { formatCount, formatNumber } from '../format.js';
import type { Interval } from '../run/lengthscales.js';
import type { Estimate, McmcSummary } from '../run/summary.js';
import { unitOf } from '../run/warnings.js';
import { PARAMETER_NAMES } from '../spacetime/parameters.js';
import { formatTable } from './output.js';

export function describePosterior(summary: McmcSummary): string {
  const { n, model, chains, draws, sampler, seed, parameters } = summary;
  const heading =
    `Posterior of the ${model} model for ${formatCount(n)} events: ${chains} × ` +
    `${formatCount(draws)} draws by ${sampler.name}, seed ${seed}.`;
  const table = formatTable(
    [
      ['parameter', 'unit', 'median', '2.5%', '97.5%', 'R-hat', 'bulk ESS', 'tail ESS'],
      ...PARAMETER_NAMES.map((name) => [name, unitOf(name, summary), ...cells(parameters[name])]),
    ],
    2,
  );
  return [heading, '', table, '', ...findings(summary)].join('\n');
}

function cells({ median, q2_5, q97_5, rhat, ess_bulk, ess_tail }: Estimate): string[] {
  return [
    ...[median, q2_5, q97_5].map((value) => formatNumber(value)),
    rhat?.toFixed(3) ?? '-',
    ...[ess_bulk, ess_tail].map((ess) => (ess === null ? '-' : formatCount(ess))),
  ];
}

function findings({ contagion_share, lengthscales, dic, residuals, units }: McmcSummary) {
  const percent = (share: number) => `${(100 * share).toFixed(1)}%`;
  const lines = [`Share of events due to contagion: ${range(contagion_share, percent)}.`];
  for (const { density, ...interval } of lengthscales ?? []) {
    if (density === undefined) continue;
    const distance = range(interval, (value) => formatNumber(value, 3));
    lines.push(`Distance at a density of ${formatNumber(density, 3)}: ${distance} ${units.space}.`);
  }
  const error = dic.standard_error === null ? '' : ` ± ${formatNumber(dic.standard_error, 2)}`;
  lines.push(`DIC: ${dic.value.toFixed(1)}${error}; of two models, the lower fits better.`);
  if (residuals) {
    const p = residuals.p_value < 0.001 ? '< 0.001' : `= ${formatNumber(residuals.p_value, 2)}`;
    lines.push(
      `Time-rescaling residuals: KS distance ${residuals.ks_statistic.toFixed(3)}, p ${p}.`,
    );
  }
  return lines;
}

function range({ median, q2_5, q97_5 }: Interval, format: (value: number) => string): string {
  return `${format(median)} (${format(q2_5)} to ${format(q97_5)})`;
}
