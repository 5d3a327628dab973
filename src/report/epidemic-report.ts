// The report of an epidemic simulated in time.
import { counted } from '../data/cells/wording.js';
import type { Band } from '../ensemble/summary.js';
import { extent } from '../math/statistics.js';
import { checkEpidemic } from '../temporal/epidemic.js';
import { isExact } from '../temporal/names.js';
import type { EpidemicOptions, EpidemicResult } from '../temporal/simulate.js';
import { COLOURS, line, type Axis } from './chart.js';
import { describeIntervention, describeSpread, meanAndBand } from './epidemic-parts.js';
import { modelFacts, RHO_MEANING } from './epidemic-parts.js';
import type { Figure, Finding, Report, Section } from './page.js';
import { amount, between, percent, roughly } from './phrases.js';

export function epidemicReport(result: EpidemicResult, options: EpidemicOptions): Report {
  const epidemic = checkEpidemic(options);
  const { intervention, days } = epidemic;
  const { infections, deaths, runs, method, seed, bias } = result;
  const acts = intervention.kind !== 'none';
  const accuracy = isExact(method)
    ? 'which is exact'
    : `whose daily steps ${bias < 0 ? 'lower' : 'raise'} the mean by ${percent(Math.abs(bias))}`;
  return {
    kind: 'Simulated epidemic',
    headline:
      `About ${roughly(infections.mean)} infections and ${roughly(deaths.mean)} deaths ` +
      `in ${counted(days, 'day')}`,
    lead:
      `A simulated Hawkes epidemic, with ${describeIntervention(intervention)}. The ranges show ` +
      'chance alone: the parameters are taken as known.',
    findings: findings(result, acts),
    warnings: result.warnings,
    figure: dailyInfections(result, 'linear'),
    sections: [
      course(result),
      ...(acts ? [interventionSection(result)] : []),
      totals(result, intervention.kind === 'feedback'),
      {
        title: 'Model and method',
        facts: [
          ...modelFacts(epidemic),
          ['Simulation', `${counted(runs, 'run')} by ${method}, ${accuracy}; seed ${seed}.`],
        ],
      },
    ],
  };
}

function findings({ infections, deaths, cost, byDay, runs }: EpidemicResult, acts: boolean) {
  const daily = byDay.infections.mean;
  const [, most] = extent(daily);
  const peak = daily.lastIndexOf(most);
  const list: Finding[] = [
    {
      value: amount(infections.mean),
      meaning: 'infections',
      detail: describeSpread(infections, runs),
    },
    { value: amount(deaths.mean), meaning: 'deaths', detail: describeSpread(deaths, runs) },
  ];
  if (most > 0) {
    list.push({
      value: amount(most),
      meaning: `infections on day ${byDay.day[peak]}, the mean's peak`,
      detail:
        peak === daily.length - 1
          ? 'That is the last day simulated, so the peak may be still to come.'
          : `By the last day the mean is ${amount(daily[daily.length - 1])}.`,
    });
  }
  if (acts) {
    const detail = `${describeSpread(cost, runs)} Doing nothing costs ${amount(daily.length)}.`;
    list.push({
      value: amount(cost.mean),
      meaning: 'is the cost, the sum of ρ² over the days',
      detail,
    });
  }
  return list;
}

function dailyInfections({ byDay, expected }: EpidemicResult, kind: Axis['kind']): Figure {
  const theory = { colour: COLOURS.ink, size: 1.2, dashed: true, label: 'Renewal equation' };
  return {
    title: kind === 'log' ? 'Infections, on a logarithmic scale' : 'Infections by day',
    chart: {
      x: { title: 'Day' },
      y: { title: 'Infections a day', kind },
      layers: [
        ...meanAndBand(byDay.day, byDay.infections, COLOURS.blue),
        line(byDay.day, expected.infectionsByDay, theory),
      ],
    },
    note:
      kind === 'log'
        ? 'Steady growth or decline is a straight line here. Zeros are left out.'
        : 'The renewal equation gives the expected curve without simulating.',
  };
}

function curveFigure(title: string, unit: string, day: number[], curve: Band, colour: string) {
  const layers = meanAndBand(day, curve, colour);
  return { title, chart: { x: { title: 'Day' }, y: { title: unit }, layers } };
}

function course(result: EpidemicResult): Section {
  const { day, cumulativeDeaths } = result.byDay;
  return {
    title: 'The course of the epidemic',
    figures: [
      dailyInfections(result, 'log'),
      curveFigure('Deaths so far', 'Deaths', day, cumulativeDeaths, COLOURS.red),
    ],
  };
}

function interventionSection({ byDay: { day, rho, cumulativeCost } }: EpidemicResult): Section {
  return {
    title: 'The intervention',
    text: RHO_MEANING,
    figures: [
      curveFigure('Its strength, ρ(t)', 'ρ', day, rho, COLOURS.green),
      curveFigure('Cost so far', 'Sum of ρ²', day, cumulativeCost, COLOURS.green),
    ],
  };
}

function totals(result: EpidemicResult, hasFeedback: boolean): Section {
  const names = { infections: 'Infections', deaths: 'Deaths', cost: 'Cost' };
  const rows = (['infections', 'deaths', 'cost'] as const).map((name) => {
    const { mean, se } = result[name];
    const spread = result.runs > 1 ? [amount(se), between(result[name], amount)] : ['–', '–'];
    return [names[name], amount(mean), ...spread, amount(result.expected[name])];
  });
  const header = ['Total', 'Mean', 'Standard error', '95% of runs', 'Renewal equation'];
  return {
    title: 'Simulation against theory',
    text: hasFeedback
      ? "The renewal equation leaves out the feedback rule's random swings, which add deaths and cost."
      : "An exact method's mean is usually within two standard errors of the renewal equation.",
    table: { header, rows, textColumns: 1 },
  };
}
