// The report of a simulated outbreak in space and time.
import { counted } from '../data/cells/wording.js';
import { formatCount } from '../support/format.js';
import { extent, mean, median } from '../math/statistics.js';
import type { SpacetimeSimulation } from '../model/simulate.js';
import {
  checkSimulationOptions,
  type SpacetimeSimulationOptions,
} from '../model/simulation/options.js';
import { hasHeavyTails } from '../model/trigger/table.js';
import { COLOURS } from './chart.js';
import { histogram } from './figures.js';
import { mapChart, MOST_PLACES } from './map.js';
import type { Figure, Finding, Report, Section } from './page.js';
import { brief, percent, plain } from './phrases.js';

/** Of each triggered event, from its source. */
type Links = Record<'delays' | 'distances', Float64Array>;

const BACKGROUND = { label: 'Background', colour: COLOURS.blue };
const TRIGGERED = { label: 'Triggered', colour: COLOURS.red };
const PERIODS = 73;
const BINS = 40;

export function spacetimeReport(
  simulation: SpacetimeSimulation,
  options: SpacetimeSimulationOptions = {},
): Report {
  const { parent, domain, parameters, seed } = simulation;
  const n = parent.length;
  const links = linksOf(simulation);
  const values = Object.entries(parameters).map(([name, value]) => `${name} ${value}`);
  const method: Section = {
    title: 'Model and method',
    facts: [
      ...modelFacts(options),
      ['Parameters', `${values.join(', ')}.`],
      [
        'Branching ratio',
        `${brief(simulation.branchingRatio)} offspring for each event, on average.`,
      ],
      ['Simulation', `Exact, by branching; seed ${seed}.`],
    ],
  };
  const opening = {
    kind: 'Simulated outbreak in space and time',
    headline: `${formatCount(links.delays.length)} of ${counted(n, 'event')} came from earlier ones`,
    lead:
      `One simulated outbreak of ${plain(domain.window[1])} days, in a square of ` +
      `side ${plain(Math.sqrt(domain.area))}. Each event's source is known, so these are counts, ` +
      'not estimates.',
  };
  if (n === 0) {
    const warnings = ['No event occurred. Raise --background.'];
    return { ...opening, findings: [], warnings, sections: [method] };
  }
  return {
    ...opening,
    findings: [...chainFindings(parent, links), ...linkFindings(links)],
    warnings: [],
    figure: map(simulation),
    sections: [timeline(simulation), ...linkSections(links), method],
  };
}

function modelFacts(options: SpacetimeSimulationOptions): [string, string][] {
  const { choice, magnitudes, covariates, grid, periods } = checkSimulationOptions(options);
  const model = hasHeavyTails(choice)
    ? `${choice.model}, with the ${choice.delay} delay and the ${choice.distance} distance.`
    : `That of Ko, Suchard and Holbrook (2024), with a ${choice.model} triggering distance.`;
  const facts: [string, string][] = [['Model', model]];
  const factors = options.reproductionSteps ?? options.reproductionCourse;
  if (factors) {
    const when = options.reproductionSteps ? 'from' : 'on';
    const items = factors.map(([time, factor]) => `${factor} ${when} day ${time}`);
    facts.push(['R(t)', `It multiplies xi0, and is ${items.join(', ')}.`]);
  }
  if (magnitudes) {
    const { least, greatest, bValue } = magnitudes;
    const cap = greatest < Infinity ? `to ${greatest}` : 'up';
    facts.push(['Magnitudes', `From ${least} ${cap}, with a b-value of ${bValue}.`]);
  }
  if (covariates.length > 0) {
    const cells = `${counted(grid ** 2, 'region')} and ${counted(periods, 'period')}`;
    facts.push(['Covariates', `${covariates.join(', ')}, in ${cells}.`]);
  }
  if (choice.edge === 'correct') facts.push(['Edge', 'Offspring outside the square are lost.']);
  return facts;
}

function linksOf({ events: { t, x, y }, parent }: SpacetimeSimulation): Links {
  const children = parent.map((_, i) => i).filter((i) => parent[i] >= 0);
  const each = (measure: (i: number, source: number) => number) =>
    new Float64Array(children).map((i) => measure(i, parent[i]));
  return {
    delays: each((i, source) => t[i] - t[source]),
    distances: each((i, source) => Math.hypot(x[i] - x[source], y[i] - y[source])),
  };
}

function chainFindings(parent: Int32Array, { delays }: Links): Finding[] {
  // Offspring come after their source, so one pass backwards adds up each family.
  const sizes = new Uint32Array(parent.length).fill(1);
  for (let i = parent.length - 1; i >= 0; i--) if (parent[i] >= 0) sizes[parent[i]] += sizes[i];
  const chains = parent.length - delays.length;
  return [
    {
      value: percent(delays.length / parent.length),
      meaning: 'of events are due to contagion',
      detail: `The background has the other ${formatCount(chains)}.`,
    },
    {
      value: counted(extent(sizes)[1], 'event'),
      meaning: 'in the largest cluster',
      detail:
        'A cluster is a background event and all that follows from it. The mean size is ' +
        `${brief(parent.length / chains)}.`,
    },
  ];
}

function linkFindings({ delays, distances }: Links): Finding[] {
  if (delays.length === 0) return [];
  return [
    {
      value: `${brief(mean(delays))} days`,
      meaning: 'is the mean delay',
      detail: `Half of the triggered events came within ${brief(median(delays))} days of their source.`,
    },
    {
      value: `${brief(median(distances))} space units`,
      meaning: 'is the median distance',
      detail: `The farthest from its source was ${brief(extent(distances)[1])} away.`,
    },
  ];
}

function map({ events: { x, y }, parent }: SpacetimeSimulation): Figure {
  const n = parent.length;
  const count = Math.min(n, MOST_PLACES);
  const shown = Array.from({ length: count }, (_, k) => Math.floor((k * n) / count));
  const places = (isTriggered: boolean) =>
    shown.filter((i) => parent[i] >= 0 === isTriggered).map((i) => ({ x: x[i], y: y[i] }));
  const groups = [
    { ...BACKGROUND, places: places(false) },
    { ...TRIGGERED, places: places(true) },
  ];
  return {
    title: 'Where the events were',
    chart: mapChart(groups, 'space units'),
    note: count < n ? `The map has ${formatCount(count)} of ${formatCount(n)} events.` : undefined,
  };
}

function timeline({ events: { t }, parent, domain }: SpacetimeSimulation): Section {
  const binning = { bins: PERIODS, span: [...domain.window] as [number, number] };
  const background = t.filter((_, i) => parent[i] < 0);
  const chart = {
    x: { title: 'Day' },
    y: { title: `Events in each period of ${plain(domain.window[1] / PERIODS)} days` },
    layers: [histogram(t, TRIGGERED, binning), histogram(background, BACKGROUND, binning)],
  };
  const figures = [{ title: 'Events over time, stacked by origin', chart }];
  return { title: 'The course of the outbreak', layout: 'full', figures };
}

function linkSections({ delays, distances }: Links): Section[] {
  if (delays.length < 2) return [];
  const figure = (title: string, unit: string, values: Float64Array): Figure => ({
    title,
    chart: {
      x: { title: unit },
      y: { title: 'Triggered events' },
      layers: [histogram(values, { colour: COLOURS.sky }, { bins: BINS })],
    },
  });
  const figures = [figure('Delay', 'Days', delays), figure('Distance', 'Space units', distances)];
  return [{ title: 'From each source to the events that it triggered', figures }];
}
