// A made-up outbreak in a square: background events first, then each event's offspring.
import type { RegionShape } from '../data/events/dataset.js';
import { reorderEvents, timeOrder, type Domain, type Events } from '../data/events/events.js';
import { ringOfBox } from '../data/space/rings.js';
import { InputError } from '../support/errors.js';
import { formatCount, formatNumber } from '../support/format.js';
import { Random } from '../math/random.js';
import { drawPoisson } from '../math/variates.js';
import { findWakes, heightOf, USUAL, type Catalogue } from './detection/shocks.js';
import type { TriggerParameters, Values } from './parameters.js';
import { Explosion, Outbreak, type BranchingProcess } from './simulation/branching.js';
import { expectedEvents, shareKept } from './simulation/growth.js';
import { drawTowns, evenLandscape, type Landscape } from './simulation/landscape.js';
import {
  checkSimulationOptions,
  type SimulationSettings,
  type SpacetimeSimulationOptions,
} from './simulation/options.js';
import { RegionGrid } from './simulation/region-grid.js';
import { branchingRatio, markColumns, traitsOf } from './simulation/traits.js';
import { offspringMatrix } from './trigger/mixing.js';
import { DELAYS, DISTANCES, hasHeavyTails } from './trigger/table.js';

export type { SpacetimeSimulationOptions };

export interface SpacetimeSimulation {
  /** Sorted by time. */
  events: Events & { density: Float64Array };
  /** The index of the event that triggered each, or −1 for the background and for imports. */
  parent: Int32Array;
  domain: Domain;
  /** The map, with covariates. */
  regionShapes?: RegionShape[];
  /** Another law of the delay has its own in place of `sigma_t`. */
  parameters: TriggerParameters & Values;
  /** The mean offspring of an event, over its marks and magnitude, where R(t) is 1. */
  branchingRatio: number;
  seed: number;
}

const MOST_EVENTS = 10_000_000;
const LIMIT = `the limit of ${formatCount(MOST_EVENTS)} events`;
/** The background swings this far above and below its mean. */
const WAVE_HEIGHT = 0.8;

export function simulateSpacetime(options: SpacetimeSimulationOptions = {}): SpacetimeSimulation {
  const settings = checkSimulationOptions(options);
  const { towns, size } = settings;
  const { seed } = settings.choice;
  const landscape =
    towns > 0 ? drawTowns(towns, size, Random.stream(seed, 'towns')) : evenLandscape(size);
  const regions =
    settings.covariates.length > 0
      ? new RegionGrid(settings, landscape, Random.stream(seed, 'covariates'))
      : undefined;
  const people = regions ?? landscape;
  const process = processOf(settings, people);
  const ratio = branchingRatio(settings, settings.parameters);
  checkGrowth(process, ratio, settings);

  const random = Random.stream(seed, 'spacetime');
  const outbreak = new Outbreak(process, random, MOST_EVENTS);
  // The imported events are those drawn from the first of these indices up to the second.
  const imports: number[] = [];
  try {
    if (regions) addRegionalBackground(outbreak, regions, settings, random);
    else addBackground(outbreak, landscape, settings, random);
    imports.push(outbreak.t.length);
    addImports(outbreak, landscape, settings, random);
    imports.push(outbreak.t.length);
    outbreak.branch();
  } catch (error) {
    if (!(error instanceof Explosion)) throw error;
    throw new InputError(
      `The outbreak passes ${LIMIT}. Lower xi0 (from a branching ratio of 1 up it grows without ` +
        'end), --background or --days.',
    );
  }
  const all = sortedEvents(outbreak, settings, imports);
  const { events, parent } = settings.choice.missedAftershocks ? withoutMissed(all) : all;
  const { t, x, y } = events;
  if (regions) events.covariateRow = t.map((time, i) => regions.rowAt(time, x[i], y[i]));
  return {
    events: { ...events, density: x.map((east, i) => people.densityAt(east, y[i])) },
    parent,
    domain: domainOf(settings, people.meanDensity, regions),
    ...(regions && { regionShapes: regions.shapes }),
    parameters: settings.parameters as SpacetimeSimulation['parameters'],
    branchingRatio: ratio,
    seed,
  };
}

function processOf(settings: SimulationSettings, people: Pick<Landscape, 'densityAt'>) {
  const { choice, parameters, days, size, course } = settings;
  const process: BranchingProcess = {
    values: parameters,
    delays: DELAYS[choice.delay].at(parameters),
    distance: DISTANCES[choice.distance],
    end: days,
    course,
    traits: traitsOf(settings),
  };
  if (settings.types) process.matrix = offspringMatrix(settings.types, parameters);
  if (choice.model === 'varying') process.densityAt = (x, y) => people.densityAt(x, y);
  if (choice.edge === 'correct') process.holds = (x, y) => x > 0 && y > 0 && x < size && y < size;
  return process;
}

function checkGrowth(process: BranchingProcess, ratio: number, settings: SimulationSettings): void {
  const { choice, parameters, magnitudes, size, background } = settings;
  if (ratio === Infinity && magnitudes) {
    throw new InputError(
      `The branching ratio is infinite, since alpha, ${parameters.alpha}, is not below ` +
        `ln 10 times the b-value, ${formatNumber(magnitudes.bValue * Math.LN10)}. Lower alpha, ` +
        'or cap the magnitudes with --max-magnitude.',
    );
  }
  // The paper's process is always tried, since it may die out however large its mean.
  const hasMore = process.course || choice.edge === 'correct' || process.traits.names.length > 0;
  if (!hasMore && !hasHeavyTails(choice)) return;
  const kept = shareKept(process, size, Random.stream(choice.seed, 'edge'));
  if (expectedEvents(process, ratio * kept, background + settings.imported) <= MOST_EVENTS) return;
  const peak = process.course ? ratio * Math.exp(Math.max(...process.course.logs)) : ratio;
  throw new InputError(
    `The outbreak is expected to pass ${LIMIT}. Its branching ratio ` +
      `${process.course ? 'reaches' : 'is'} ${formatNumber(peak)}, and from 1 up it grows without ` +
      `end. Lower xi0, ${magnitudes ? 'alpha, --max-magnitude, ' : ''}--background or --days.`,
  );
}

function addBackground(
  outbreak: Outbreak,
  landscape: Landscape,
  { background, days, waves, types }: SimulationSettings,
  random: Random,
): void {
  const count = drawPoisson(random, background);
  outbreak.checkRoomFor(count);
  for (let k = 0; k < count; k++) {
    let phase = random.uniform();
    while (!isKeptByWaves(phase, waves, random)) phase = random.uniform();
    outbreak.add(
      days * phase,
      ...landscape.drawPlace(random),
      types && random.integer(types.length),
    );
  }
}

function addImports(
  outbreak: Outbreak,
  landscape: Landscape,
  settings: SimulationSettings,
  random: Random,
): void {
  const { imported } = settings;
  if (imported) addBackground(outbreak, landscape, { ...settings, background: imported }, random);
}

function addRegionalBackground(
  outbreak: Outbreak,
  regions: RegionGrid,
  { background, days, waves, parameters, types }: SimulationSettings,
  random: Random,
): void {
  const { start, stop } = regions.table;
  const crest = waves > 0 ? 1 + WAVE_HEIGHT : 1;
  for (let row = 0; row < start.length; row++) {
    const count = drawPoisson(random, crest * background * regions.shareOf(row, parameters));
    outbreak.checkRoomFor(count / crest);
    for (let k = 0; k < count; k++) {
      const time = start[row] + (stop[row] - start[row]) * random.uniform();
      if (waves > 0 && !isKeptByWaves(time / days, waves, random)) continue;
      outbreak.add(time, ...regions.drawPlace(row, random), types && random.integer(types.length));
    }
  }
}

/** Thins a background that stands at the waves' crest. `phase` is a fraction of the window. */
function isKeptByWaves(phase: number, waves: number, random: Random): boolean {
  const rate = 1 - WAVE_HEIGHT * Math.cos(2 * Math.PI * waves * phase);
  return random.uniform() * (1 + WAVE_HEIGHT) < rate;
}

function sortedEvents(outbreak: Outbreak, settings: SimulationSettings, [first, end]: number[]) {
  const { marks, magnitudes, types, imported } = settings;
  const [t, x, y, ...traits] = [outbreak.t, outbreak.x, outbreak.y, ...outbreak.traits].map(
    (column) => new Float64Array(column),
  );
  const events: Events = { t, x, y };
  if (types) events.type = new Float64Array(outbreak.type);
  if (imported) events.imported = t.map((_, i) => Number(i >= first && i < end));
  const names = markColumns(marks);
  if (names.length > 0) events.marks = Object.fromEntries(names.map((own, k) => [own, traits[k]]));
  if (magnitudes) events.magnitude = traits[names.length].map((over) => magnitudes.least + over);
  const order = timeOrder(t) ?? new Uint32Array(t.length).map((_, i) => i);
  const rank = new Int32Array(t.length);
  order.forEach((drawn, i) => (rank[drawn] = i));
  return {
    events: reorderEvents(events, order),
    parent: Int32Array.from(order, (drawn) => rank[outbreak.parent[drawn]] ?? -1),
  };
}

/** An event whose parent was missed takes its nearest ancestor that was seen. */
function withoutMissed({ events, parent }: ReturnType<typeof sortedEvents>) {
  const { t, magnitude } = events as Catalogue;
  const wakes = findWakes({ t, magnitude }, Uint32Array.from(t.keys()));
  const isSeen = (i: number) => magnitude[i] >= heightOf(wakes, i) - USUAL.offset;
  const seen = Uint32Array.from(t.keys()).filter(isSeen);
  // For each event: its own index among those seen, or else that ancestor's.
  const standsFor = new Int32Array(t.length);
  for (let i = 0, count = 0; i < t.length; i++) {
    standsFor[i] = isSeen(i) ? count++ : (standsFor[parent[i]] ?? -1);
  }
  return {
    events: reorderEvents(events, seen),
    parent: Int32Array.from(seen, (i) => standsFor[parent[i]] ?? -1),
  };
}

function domainOf(settings: SimulationSettings, meanDensity?: number, regions?: RegionGrid) {
  const { size, days, magnitudes, choice } = settings;
  const domain: Domain = { area: size ** 2, window: [0, days] };
  if (meanDensity) domain.meanDensity = meanDensity;
  if (magnitudes) domain.minMagnitude = magnitudes.least;
  if (settings.types) domain.types = settings.types;
  if (regions) domain.covariates = regions.table;
  if (choice.edge === 'correct') {
    domain.boundary = [ringOfBox([0, 0, size, size])];
  }
  return domain;
}
