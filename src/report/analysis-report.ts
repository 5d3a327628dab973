// What `hawkes analyse` adds to the report of a run or a fit.
import type { Conclusion } from '../analyse/conclusion.js';
import type { Plan } from '../analyse/plan.js';
import type { PageTable, Report } from './page.js';
import { brief, percent } from './phrases.js';

/** A series has no `units`. */
type Shown = Plan & { units?: { time: string; space: string } };

export function withAnalysis(report: Report, plan: Shown, { headline, text }: Conclusion): Report {
  const comparison = {
    title: 'How far the conclusion moves',
    text: describeAlternatives(plan),
    table: alternativesTable(plan),
  };
  const choices = {
    title: 'What was chosen, and why',
    text: report.lead,
    table: {
      header: ['Choice', 'Flags', 'Reason'],
      rows: plan.choices.map(({ topic, flags, reason }) => [topic, flags, reason]),
      textColumns: 3,
    },
    facts: [['To repeat the result', plan.command] as [string, string]],
  };
  return { ...report, headline, lead: text, sections: [comparison, choices, ...report.sections] };
}

export function describeAlternatives({ compared_on }: Plan): string {
  return (
    `These quick fits are of ${compared_on}. The first is the chosen model, and a plausible one does not score clearly worse. ` +
    'Their estimates can be far from those of the full run, so the conclusion uses only their differences from the first.'
  );
}

export function alternativesTable({ alternatives, units }: Shown): PageTable {
  const shown = (value: number | undefined, format = brief) =>
    value === undefined ? '-' : format(value);
  return {
    header: [
      'Model',
      'Plausible',
      'Log score',
      'Share',
      'Offspring',
      `Median delay${units ? ` (${units.time})` : ''}`,
      `Median distance${units ? ` (${units.space})` : ''}`,
    ],
    rows: alternatives.map((own) => [
      own.flags || 'the basic model',
      own.is_plausible ? 'yes' : 'no',
      shown(own.gain, (gain) => gain.toFixed(1)),
      shown(own.contagion_share, percent),
      ...[own.branching_ratio, own.median_delay, own.median_distance].map((value) => shown(value)),
    ]),
    textColumns: 2,
  };
}
