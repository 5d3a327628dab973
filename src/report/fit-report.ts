// The report of a fit to a case series.
import type { Series } from '../data/series/series.js';
import { counted } from '../data/cells/wording.js';
import type { IntervalEstimate, SeriesFit } from '../temporal/fit/result.js';
import { delayFinding, fitFacts, fitSections, fittedCurveFigure } from './fit-parts.js';
import { describeEstimate, describeSpan, glossaryOf } from './fit-parts.js';
import type { Finding, Report } from './page.js';
import { brief, pValue } from './phrases.js';

const SIGNIFICANCE = 0.05;

export function fitReport(fit: SeriesFit, series: Series): Report {
  const { alpha, background } = fit.parameters;
  const when = fit.curve.alpha ? 'By the end, each' : 'Each';
  return {
    kind: `Fit to a case series: ${series.name}`,
    headline: `${when} case leads to about ${brief(alpha.estimate)} more`,
    lead:
      `From a Hawkes model of ${counted(fit.n, 'case')} ${describeSpan(fit, series)}. It sees ` +
      'only reported cases, so a change in testing looks like a change in transmission.',
    findings: [
      {
        value: brief(alpha.estimate),
        meaning: `further cases follow from each one${fit.curve.alpha ? ' at the end' : ''}`,
        detail: `${describeEstimate(alpha, fit)} ${outlook(alpha)}`,
      },
      delayFinding(fit),
      {
        value: brief(background.estimate),
        meaning: `cases ${fit.unit === 'days' ? 'a day' : 'per unit of time'} have no known source`,
        detail: `${describeEstimate(background, fit)} This is the background, such as imports.`,
      },
      checkFinding(fit),
    ],
    warnings: [...series.warnings, ...fit.warnings],
    glossary: glossaryOf(fit.warnings),
    figure: fittedCurveFigure(fit, series),
    sections: [
      ...fitSections(fit, series),
      { title: 'Data and method', facts: fitFacts(fit, series) },
    ],
  };
}

function outlook({ lower, upper }: IntervalEstimate): string {
  if (upper < 1) return 'That is below 1, so transmission alone does not keep the cases coming.';
  if (lower > 1) return 'That is above 1, so the cases grow.';
  return 'That includes 1, so the data do not tell growth from decline.';
}

function checkFinding({ residuals: { ks } }: SeriesFit): Finding {
  const fails = ks.pValue < SIGNIFICANCE;
  return {
    value: fails ? 'Some misfit' : 'No clear misfit',
    meaning: 'in the residuals',
    detail:
      `The Kolmogorov–Smirnov distance is ${ks.statistic.toFixed(3)}, ${pValue(ks.pValue)}. ` +
      (fails ? 'The intervals may be too narrow.' : 'That does not prove the model right.'),
  };
}
