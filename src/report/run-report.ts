// report.html, from the run folder alone.
import { join } from 'node:path';
import { counted } from '../data/wording.js';
import { InputError } from '../errors.js';
import { formatCount, formatNumber } from '../format.js';
import { columnOf } from '../run/chain-store.js';
import type { FinishedRun, Fit } from '../run/fit.js';
import { FILES, readStored } from '../run/folder.js';
import type { RunRecord } from '../run/record.js';
import { loadRun, type McmcSummary } from '../run/summary.js';
import { MOST_RHAT, unitOf } from '../run/warnings.js';
import { PARAMETER_NAMES } from '../spacetime/parameters.js';
import { timeAxis } from './figures.js';
import { writeReport, type Fact, type Section } from './page.js';
import { between, brief, longDate, percent } from './phrases.js';
import {
  eventMap,
  observedAndFitted,
  posteriorFigure,
  residualFigures,
  traceFigure,
  type Draws,
} from './run-figures.js';
import { runFindings, runWarnings } from './run-findings.js';
import { regionSections } from './run-regions.js';

const QUANTITIES = ['contagion_share', ...PARAMETER_NAMES] as const;
type Quantity = (typeof QUANTITIES)[number];

const MEANINGS: Record<Quantity, string> = {
  contagion_share: 'Share due to contagion',
  mu0: 'Background weight',
  tau_t: 'Background time scale',
  xi0: 'Events triggered by each',
  sigma_x: 'Triggering distance',
  sigma_t: 'Mean delay',
};

/** Writes report.html into a folder that has been summarised, whether or not its run is finished. */
export async function writeRunReport(folder: string): Promise<void> {
  const run = loadRun(folder);
  const { record } = run;
  const summary = readStored<McmcSummary>(folder, FILES.summary);
  if (!summary) throw new InputError(`${folder} has no ${FILES.summary}. Run hawkes report on it.`);
  const fit = readStored<Fit>(folder, FILES.fit);
  const draws = QUANTITIES.map((name) => drawsOf(name, run, summary));
  await writeReport(join(folder, FILES.report), {
    kind: 'Contagion in space and time',
    headline:
      `An estimated ${percent(summary.contagion_share.median)} of ${counted(summary.n, 'event')} ` +
      'were triggered by earlier ones',
    lead:
      `From a Hawkes model of the events ${describeWindow(record)}. “Triggered” means clustered ` +
      'in space and time beyond an even background; a shared cause or place can do that too.',
    findings: runFindings(summary),
    warnings: runWarnings(summary),
    glossary: glossaryOf(summary.warnings),
    figure: fit && eventMap(fit, record),
    sections: [
      ...(fit ? fitSections(fit, record) : []),
      estimates(summary, draws),
      ...regionSections(folder, summary),
      traces(summary, draws),
      { title: 'Data and method', facts: facts(summary, record) },
    ],
  });
}

function glossaryOf(warnings: string[]): string {
  const used = QUANTITIES.filter((name) => warnings.some((warning) => warning.includes(name)));
  return used.map((name) => `${name}: ${MEANINGS[name].toLowerCase()}.`).join(' ');
}

function unitOfQuantity(name: Quantity, summary: McmcSummary): string {
  return name === 'contagion_share' ? '' : unitOf(name, summary);
}

function drawsOf(name: Quantity, { chains }: FinishedRun, summary: McmcSummary): Draws {
  const title = name === 'contagion_share' ? MEANINGS[name] : `${MEANINGS[name]} (${name})`;
  return { title, unit: unitOfQuantity(name, summary), chains: columnOf(chains, name) };
}

function describeWindow({ input: { window, timeOrigin }, units }: RunRecord): string {
  if (timeOrigin === undefined) {
    return `from time ${window.map((time) => formatNumber(time)).join(' to ')} (${units.time})`;
  }
  return `from ${window.map(timeAxis(timeOrigin).at).map(longDate).join(' to ')}`;
}

function fitSections(fit: Fit, record: RunRecord): Section[] {
  return [
    { title: 'How well the model fits', layout: 'full', figures: [observedAndFitted(fit, record)] },
    {
      title: 'Residuals',
      text: 'These check when the events happened, not where.',
      figures: residualFigures(fit, record),
    },
  ];
}

function estimates(summary: McmcSummary, draws: Draws[]): Section {
  const rows = QUANTITIES.map((name, k) => {
    const estimate = name === 'contagion_share' ? summary[name] : summary.parameters[name];
    const { median, rhat, ess_bulk, ess_tail } = estimate;
    const { title, unit } = draws[k];
    return [
      unit ? `${title}, in ${unit}` : title,
      formatNumber(median),
      between(estimate, (value) => formatNumber(value)),
      rhat?.toFixed(3) ?? '–',
      ...[ess_bulk, ess_tail].map((ess) => (ess === null ? '–' : formatCount(ess))),
    ];
  });
  const header = ['Quantity', 'Median', '95% interval', 'R-hat', 'Bulk ESS', 'Tail ESS'];
  return {
    title: 'Estimates',
    text:
      'Given the model and its priors, each quantity lies in its interval with probability 95%. ' +
      'The histograms show the whole posterior, with the median dashed.',
    table: { header, rows, textColumns: 1 },
    layout: 'third',
    figures: draws.map(posteriorFigure),
  };
}

function traces({ chains }: McmcSummary, draws: Draws[]): Section {
  return {
    title: 'Did the chains agree?',
    text:
      `The draws of ${counted(chains, 'chain')}, in order. Chains that agree overlap in one ` +
      `level band, and have an R-hat of at most ${MOST_RHAT}. The effective sample size (ESS) ` +
      'is the number of independent draws that they are worth.',
    layout: 'third',
    figures: draws.map(traceFigure),
  };
}

function facts(summary: McmcSummary, { input, settings }: RunRecord): Fact[] {
  const { model, chains, draws, sampler, seed, dic, engine } = summary;
  const priors = PARAMETER_NAMES.map((name) => {
    const { median, logSd } = settings.priors[name];
    return `${name} ${brief(median)} (${brief(logSd)})`;
  });
  const error = dic.standard_error === null ? '' : ` ± ${formatNumber(dic.standard_error, 2)}`;
  return [
    ['Data', input.notes.length > 0 ? input.notes : `${counted(input.n, 'event')}.`],
    ['Model', `That of Ko, Suchard and Holbrook (2024), with a ${model} triggering distance.`],
    ['Priors', `Log-normal, with median (and sd of the logarithm): ${priors.join(', ')}.`],
    [
      'Sampling',
      `${counted(chains, 'chain')} of ${counted(draws, 'draw')} by ${sampler.name}, after ` +
        `${formatCount(sampler.warmup)} of warm-up; seed ${seed}.`,
    ],
    ['DIC', `${dic.value.toFixed(1)}${error}. Of two models of the same data, prefer the lower.`],
    ['Likelihood', `${engine.backend}, ${engine.method}, ${engine.precision} precision.`],
    ['SHA-256 of the input', input.hash ?? 'Not recorded.'],
  ];
}
