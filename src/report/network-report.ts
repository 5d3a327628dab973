// The report of an epidemic simulated on a network.
import { basename } from 'node:path';
import { counted } from '../data/cells/wording.js';
import { formatCount } from '../support/format.js';
import { isAtEnd } from '../network/peak.js';
import type { NetworkResult, CurvePeak } from '../network/simulate.js';
import type { CurveName } from '../network/simulator.js';
import { COLOURS, shade, type Layer } from './chart.js';
import { describeSpread, meanAndBand } from './epidemic-parts.js';
import { timeAxis, type TimeAxis } from './figures.js';
import type { Fact, Figure, Finding, Report } from './page.js';
import { amount, longDate, percent, plain, roughly } from './phrases.js';

const CURVE_STYLES: Record<CurveName, [label: string, colour: string]> = {
  susceptible: ['Susceptible', COLOURS.blue],
  infected: ['Infected, not in quarantine', COLOURS.red],
  quarantined: ['Quarantined', COLOURS.purple],
  recovered: ['Recovered', COLOURS.green],
  dead: ['Dead', COLOURS.ink],
  newInfections: ['New infections', COLOURS.red],
  newCases: ['New cases', COLOURS.blue],
};

export const AFFECTED: CurveName[] = ['infected', 'quarantined', 'dead'];

/** `contactFile` names the list of contacts, if one took the place of the population. */
export function networkReport(result: NetworkResult, contactFile?: string): Report {
  const { scenario, infections, deaths, runs } = result;
  const contacts = contactFile
    ? `as listed in ${basename(contactFile)}`
    : 'at home, at work and in passing';
  return {
    kind: 'Simulated epidemic on a network',
    headline:
      `About ${roughly(infections.mean)} of ${formatCount(scenario.people)} people are infected ` +
      `and ${roughly(deaths.mean)} die in ${counted(scenario.days, 'day')}`,
    lead:
      `People meet ${contacts}, with ` +
      `${describeLockdowns(result)}. The ranges show chance alone: the rates are taken as known.`,
    findings: findings(result),
    warnings: result.warnings,
    figure: curves('New infections and cases', 'People a day', result, [
      'newInfections',
      'newCases',
    ]),
    sections: [
      {
        title: 'The compartments',
        text: `Lines are means of ${counted(runs, 'run')}, and bands hold 95% of runs.`,
        layout: 'full',
        figures: [
          curves('Everyone', 'People', result, ['susceptible', ...AFFECTED, 'recovered']),
          curves('The infected, the quarantined and the dead', 'People', result, AFFECTED),
        ],
      },
      { title: 'Model and method', facts: facts(result, contactFile !== undefined) },
    ],
  };
}

export function describeDay({ byDay }: NetworkResult, day: number): string {
  return byDay.date ? longDate(Date.parse(byDay.date[day])) : `day ${day}`;
}

export function describeLockdowns(result: NetworkResult): string {
  const { lockdowns } = result;
  if (lockdowns.length !== 1)
    return lockdowns.length ? `${lockdowns.length} lockdowns` : 'no lockdown';
  const [{ from, until }] = lockdowns;
  return `a lockdown from ${describeDay(result, from)} to ${describeDay(result, until)}`;
}

function findings(result: NetworkResult): Finding[] {
  const { infections, cases, deaths, runs, peaks } = result;
  return [
    {
      value: amount(infections.mean),
      meaning: `infections, or ${percent(infections.mean / result.scenario.people)} of the people`,
      detail: `${describeSpread(infections, runs)} Those infected at the start are not counted.`,
    },
    {
      value: amount(cases.mean),
      meaning: 'cases, found and put in quarantine',
      detail: describeSpread(cases, runs),
    },
    { value: amount(deaths.mean), meaning: 'deaths', detail: describeSpread(deaths, runs) },
    ...(peaks.newCases ? [peakFinding(result, peaks.newCases)] : []),
  ];
}

function peakFinding(result: NetworkResult, { day }: CurvePeak): Finding {
  const { newInfections, quarantined } = result.peaks;
  const others = [
    isAtEnd(day, result.scenario.days) && 'That is at the end, so the peak may be still to come.',
    newInfections && `New infections peak on ${describeDay(result, newInfections.day)}.`,
    quarantined && `Quarantine is fullest on ${describeDay(result, quarantined.day)}.`,
  ];
  return {
    value: describeDay(result, day),
    meaning: 'is the peak of new cases',
    detail: ['By the seven-day mean.', ...others].filter(Boolean).join(' '),
  };
}

export function curves(
  title: string,
  unit: string,
  result: NetworkResult,
  names: CurveName[],
): Figure {
  const { axis, at } = timeAxis(result.byDay.date?.[0]);
  const days = result.byDay.day.map(at);
  const layers = names.flatMap((name) => {
    const [label, colour] = CURVE_STYLES[name];
    return meanAndBand(days, result.byDay[name], colour, label);
  });
  return {
    title,
    chart: { x: axis, y: { title: unit }, layers: [shadeLockdowns(result, at), ...layers] },
  };
}

export function shadeLockdowns({ lockdowns, byDay }: NetworkResult, at: TimeAxis['at']): Layer {
  // Each day is drawn at its number, so its shade reaches half a day to either side.
  const spans = lockdowns.map(({ from, until }) => ({
    x: at(Math.max(0, from - 0.5)),
    x2: at(Math.min(byDay.day.length - 1, until + 0.5)),
  }));
  return shade(spans, 'Lockdown');
}

export function facts({ scenario, runs, seed }: NetworkResult, isListed: boolean): Fact[] {
  const society: Fact = [
    'Contacts',
    `${percent(scenario.essential_share)} are essential workers, with ${plain(scenario.essential_degree)} ` +
      `contacts at work on average; the others have ${plain(scenario.work_degree)}.`,
  ];
  return [
    ['Model', 'SIQRD of Ma (2021): susceptible, infected, quarantined, recovered, dead.'],
    [
      'People',
      `${formatCount(scenario.people)}, with ${formatCount(scenario.initial_infected)} infected at first.`,
    ],
    ...(isListed ? [] : [society]),
    [
      'Rates, per day',
      [
        `Transmission across one link: ${plain(scenario.transmission_rate)}`,
        `Recovery: ${plain(scenario.recovery_rate)}`,
        `Quarantine, after incubation: ${plain(scenario.quarantine_rate)}`,
        `Death: ${plain(scenario.quarantined_death_rate)} in quarantine, ${plain(scenario.infected_death_rate)} outside`,
      ],
    ],
    ['Incubation', `${plain(scenario.incubation_days)} days on average.`],
    [
      'Quarantine',
      `${plain(scenario.observation_days)} days; ${percent(scenario.tracing_probability)} of contacts are traced.`,
    ],
    ['Simulation', `${counted(runs, 'run')} by the temporal Gillespie algorithm; seed ${seed}.`],
  ];
}
