// report.html, from the run folder alone.
import { join } from 'node:path';
import { conclude } from '../analyse/conclusion.js';
import type { Plan } from '../analyse/plan.js';
import type { CountFit } from '../counts/findings/fit.js';
import { counted } from '../data/cells/wording.js';
import { InputError } from '../support/errors.js';
import type { Fit } from '../findings/fit.js';
import { describeBackground } from '../findings/model-text.js';
import { describeHeldOut } from '../findings/result-text.js';
import type { Summary } from '../findings/summary-types.js';
import { withCorrection } from '../findings/refit/correction.js';
import { summarise } from '../findings/summary.js';
import { formatCount, formatNumber } from '../support/format.js';
import { MOST_RHAT } from '../inference/diagnostics.js';
import { BACKGROUNDS } from '../model/backgrounds/table.js';
import { parameterNamed } from '../model/parameter-table.js';
import type { Parameter } from '../model/parameters.js';
import { columnOf } from '../run/chain-store.js';
import { FILES, readStored } from '../run/folder.js';
import { loadRun, type Run } from '../run/mcmc.js';
import type { RunRecord } from '../run/record.js';
import { estimatedNames, parameterNames } from '../run/settings.js';
import { withAnalysis } from './analysis-report.js';
import { countSections, partsFigure } from './count-report.js';
import { timeAxis } from './figures.js';
import { writeReport, type Report, type Section } from './page.js';
import { between, longDate, plain } from './phrases.js';
import { backgroundSections } from './run-background.js';
import { rateRatioSections, reproductionSections } from './run-drivers.js';
import { runFacts } from './run-facts.js';
import {
  eventMap,
  observedAndFitted,
  posteriorFigure,
  residualFigures,
  traceFigure,
  type Draws,
} from './run-figures.js';
import { runFindings, runHeadline, runWarnings } from './run-findings.js';
import { regionSections } from './run-regions.js';
import { treeSections } from './run-tree.js';
import { typeSections } from './run-types.js';
import { zoneSections } from './run-zones.js';

type Quantity = Pick<Parameter, 'name' | 'meaning' | 'unit'>;

const SHARE: Quantity = { name: 'contagion_share', meaning: 'Share due to contagion' };

/** Writes report.html into a folder that has been summarised, whether or not its run is finished. */
export async function writeRunReport(folder: string): Promise<void> {
  const sampled = loadRun(folder);
  const { record } = sampled;
  const stored = readStored<Partial<Summary>>(folder, FILES.summary);
  if (!stored) throw new InputError(`${folder} has no ${FILES.summary}. Run hawkes report on it.`);
  const found = readStored<Fit | CountFit>(folder, FILES.fit);
  const [fit, countFit] = found && 'by_region' in found ? [undefined, found] : [found];
  const run = withCorrection(sampled, fit?.correction);
  // Summaries of formats 1 and 2 lack some of the findings.
  const summary = stored.median_delay ? (stored as Summary) : summarise(sampled, fit);
  const { followsTime } = BACKGROUNDS[summary.background];
  const estimated = estimatedNames(record.settings);
  const quantities = [SHARE, ...parameterNames(record.settings).map(parameterNamed)];
  const draws = quantities
    .filter((quantity) => quantity === SHARE || estimated.includes(quantity.name))
    .map((quantity) => drawsOf(quantity, run, summary));
  const report: Report = {
    kind: 'Contagion in space and time',
    headline: runHeadline(summary),
    lead:
      `From a Hawkes model of the ${summary.counts ? 'counts' : 'events'} ${describeWindow(record)}. “Triggered” means clustered ` +
      `in space and time beyond a background that ${describeBackground(summary)}. A shared ` +
      `local cause can do that too${followsTime ? ', and spread as wide as the map counts as background' : ''}.`,
    findings: runFindings(summary),
    warnings: runWarnings(summary),
    glossary: glossaryOf(quantities, summary.warnings),
    figure: countFit ? partsFigure(countFit, record) : fit && eventMap(fit, record),
    sections: [
      ...reproductionSections(summary, record),
      ...typeSections(summary),
      ...(fit ? treeSections(fit, record) : []),
      ...rateRatioSections(summary),
      ...heldOutSections(summary),
      ...(fit ? [...backgroundSections(fit, record), ...fitSections(fit, record)] : []),
      ...(countFit ? countSections(countFit, record) : []),
      estimates(summary, draws),
      ...regionSections(folder, summary),
      traces(summary, draws),
      { title: 'Data and method', facts: runFacts(summary, record) },
    ],
  };
  const plan = readStored<Plan>(folder, FILES.analysis);
  const page = plan
    ? withAnalysis(report, { ...plan, units: summary.units }, conclude(summary, plan))
    : report;
  await writeReport(join(folder, FILES.report), page);
}

function glossaryOf(quantities: Quantity[], warnings: string[]): string {
  const used = quantities.filter(({ name }) =>
    warnings.some((warning) => new RegExp(`\\b${name}\\b`).test(warning)),
  );
  return used
    .map(({ name, meaning }) => `${name}: ${meaning[0].toLowerCase()}${meaning.slice(1)}.`)
    .join(' ');
}

function drawsOf(quantity: Quantity, { chains }: Run, { units, model }: Summary): Draws {
  const { name, meaning } = quantity;
  const title = quantity === SHARE ? meaning : `${meaning} (${name})`;
  return { name, title, unit: quantity.unit?.(units, model) ?? '', chains: columnOf(chains, name) };
}

/** Of the events that were scored. */
function describeWindow({ input, units }: RunRecord): string {
  const { timeOrigin, fitFrom, testFrom } = input;
  const window = [fitFrom ?? input.window[0], testFrom ?? input.window[1]];
  if (timeOrigin === undefined) {
    return `from time ${window.map((time) => plain(time)).join(' to ')} (${units.time})`;
  }
  return `from ${window.map(timeAxis(timeOrigin).at).map(longDate).join(' to ')}`;
}

function heldOutSections({ test }: Summary): Section[] {
  if (!test) return [];
  const advice =
    'The gain comes from the background as well as from contagion. To compare two models, fit ' +
    'both with the same held-out events, and prefer the higher score.';
  return [{ title: 'How well the model predicts', text: `${describeHeldOut(test)} ${advice}` }];
}

function fitSections(fit: Fit, record: RunRecord): Section[] {
  return [
    { title: 'How well the model fits', layout: 'full', figures: [observedAndFitted(fit, record)] },
    {
      title: 'Residuals in time',
      text: 'These check when the events happened, not where.',
      figures: residualFigures(fit, record),
    },
    ...zoneSections(fit, record),
  ];
}

function estimates(summary: Summary, draws: Draws[]): Section {
  const rows = draws.map(({ name, title, unit }) => {
    const estimate = name === SHARE.name ? summary.contagion_share : summary.parameters[name];
    const { median, rhat, ess_bulk, ess_tail } = estimate;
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

function traces({ chains }: Summary, draws: Draws[]): Section {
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
