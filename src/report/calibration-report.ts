// The report of a network scenario fitted to a case series.
import { basename } from 'node:path';
import type { Series } from '../data/series/series.js';
import { counted } from '../data/cells/wording.js';
import { formatCount } from '../support/format.js';
import type { CalibrationResult } from '../network/calibrate/calibrate.js';
import { bars, COLOURS, line } from './chart.js';
import { timeAxis } from './figures.js';
import {
  AFFECTED,
  curves,
  describeDay,
  describeLockdowns,
  facts,
  shadeLockdowns,
} from './network-report.js';
import type { Figure, Finding, Report } from './page.js';
import { amount, percent } from './phrases.js';

export function calibrationReport(result: CalibrationResult, series: Series): Report {
  const { scenario, fitted, simulation, misfit } = result;
  return {
    kind: 'Network model calibrated on a case series',
    headline: `The fitted curve puts ${percent(1 - misfit)} of the cases at the time they were reported`,
    lead:
      `A network of ${formatCount(scenario.people)} people, with ${describeLockdowns(simulation)}, ` +
      `is fitted to ${basename(series.name)}. ` +
      'This is a calibration, not a prediction: other rates can give much the same curve.',
    findings: findings(result),
    warnings: [...series.warnings, ...result.warnings],
    figure: observedAndFitted(result),
    sections: [
      {
        title: 'The fitted values',
        table: {
          header: ['Key of the scenario', 'Value'],
          rows: fitted.map((name) => [name, String(scenario[name])]),
          textColumns: 1,
        },
      },
      {
        title: 'The simulated population',
        text: `Lines are means of ${counted(simulation.runs, 'run')}, and bands hold 95% of runs. These are not scaled to the series.`,
        layout: 'full',
        figures: [
          curves('The infected, the quarantined and the dead', 'People', simulation, AFFECTED),
        ],
      },
      { title: 'Model and method', facts: [['Data', series.notes], ...facts(simulation, false)] },
    ],
  };
}

function findings({ simulation, observedPeak, misfit, scale }: CalibrationResult): Finding[] {
  const peak = simulation.peaks.newCases;
  const observed = describeDay(simulation, observedPeak.day);
  const peakFinding = peak && {
    value: describeDay(simulation, peak.day),
    meaning: 'is the fitted peak of new cases',
    detail: `Once smoothed, the series peaks on ${observed}. The search aims at that day, so a match is no test of the model.`,
  };
  return [
    {
      value: percent(misfit),
      meaning: 'of the cases fall on other days',
      detail: 'This share would have to move in time for the two curves to agree.',
    },
    ...(peakFinding ? [peakFinding] : []),
    {
      value: amount(scale),
      meaning: 'real cases for each simulated one',
      detail: 'The fitted curve is scaled to the total of the series, so only its shape is fitted.',
    },
  ];
}

function observedAndFitted({ simulation, comparison }: CalibrationResult): Figure {
  const { day, observed, fitted } = comparison;
  const { axis, at } = timeAxis(simulation.byDay.date?.[0]);
  const period = day[1] - day[0];
  const edges = [...day, day[day.length - 1] + period].map((first) => at(first - 0.5));
  const middles = day.map((first) => at(first + (period - 1) / 2));
  return {
    title: 'Observed and fitted cases',
    chart: {
      x: axis,
      y: { title: period === 1 ? 'Cases a day' : `Cases in ${period} days` },
      layers: [
        shadeLockdowns(simulation, at),
        bars(edges, observed, { colour: COLOURS.sky, label: 'Observed' }),
        line(middles, fitted, { colour: COLOURS.red, label: 'Fitted' }),
      ],
    },
  };
}
