// Cycles in the likelihood of event times. The window is cut into cells within which no cycle
// changes, so the integrals are sums over the cells, and the gradient a sum over each cycle's bins.
import { countBefore } from '../../../data/events/events.js';
import { combineRows } from '../../../inference/matrices.js';
import { innerProduct } from '../../../math/columns.js';
import { addScaled, differences, subtract, sum } from '../../../math/vectors.js';
import type { KernelSpec } from '../../kernels.js';
import { binAt, calendarOf, CYCLES, dayAt, factorsByBin, harmonicsOf } from '../cycles.js';
import type { Clock, Cycle, CycleName, Factors } from '../cycles.js';
import type { HawkesParameters } from '../parameters.js';
import { PastSums } from './past-sums.js';
import { withExtraTimes, type EventTimeline } from './timeline.js';

export interface CyclesAtEvents {
  /** The factors at each time of the timeline. */
  background: Float64Array;
  transmission: Float64Array;
  /** The integral of the background's factor. */
  exposure: number;
  /** If transmission has a season: the offspring within the window for each unit of alpha. */
  kernelMass?: (kernel: KernelSpec) => number;
  /** `asBackground` has the events at each time that are expected to be of the background. */
  gradient(parameters: HawkesParameters, asBackground: Float64Array): number[];
}

/** Times at which the cycles are wanted, with the bins of each cycle. */
class Moments {
  private readonly bins: Partial<Record<CycleName, Uint16Array>> = {};

  constructor(
    private readonly times: Float64Array,
    private readonly clock: Clock,
  ) {}

  binsOf(name: CycleName): Uint16Array {
    const binOf = (time: number) => binAt(name, dayAt(this.clock, time));
    return (this.bins[name] ??= new Uint16Array(this.times.map(binOf)));
  }

  product(cycles: readonly Cycle[]): Float64Array {
    const product = new Float64Array(this.times.length).fill(1);
    for (const cycle of cycles) {
      const [bins, factors] = [this.binsOf(cycle.name), factorsByBin(cycle)];
      for (let i = 0; i < bins.length; i++) product[i] *= factors[bins[i]];
    }
    return product;
  }

  sumByBin(name: CycleName, values: Float64Array): number[] {
    const [bins, sums] = [this.binsOf(name), new Array<number>(CYCLES[name].bins).fill(0)];
    for (let i = 0; i < bins.length; i++) sums[bins[i]] += values[i];
    return sums;
  }
}

export class EventCalendar {
  private readonly events: Moments;
  private readonly cellsByFineness: Record<number, ReturnType<typeof cellsBetween>> = {};
  private days?: { past: PastSums; edgeIndices: number[] };
  private latest?: { key: string; offspring: Float64Array };

  constructor(
    private readonly timeline: EventTimeline,
    private readonly clock: Clock,
  ) {
    this.events = new Moments(timeline.times, clock);
  }

  at(cycles: readonly Cycle[] = []): CyclesAtEvents | undefined {
    if (cycles.length === 0) return undefined;
    const ofBackground = cycles.filter(({ name }) => name !== 'spread');
    const ofSpread = cycles.filter(({ name }) => name === 'spread');
    const [cells, days] = [this.cellsFor(cycles), this.cellsFor([])];
    const exposures = cells.middles
      .product(ofBackground)
      .map((factor, k) => factor * cells.lengths[k]);
    const seasons = days.middles.product(ofSpread);

    const gradient: CyclesAtEvents['gradient'] = ({ background, alpha, kernel }, asBackground) =>
      cycles.flatMap((cycle) => {
        const { name } = cycle;
        const found =
          name === 'spread'
            ? this.timeline.scored.map((events, i) => events - asBackground[i])
            : asBackground;
        const expected =
          name === 'spread'
            ? days.middles.sumByBin(
                name,
                this.offspringByDay(kernel).map((offspring, k) => alpha * offspring * seasons[k]),
              )
            : cells.middles.sumByBin(name, exposures).map((exposure) => background * exposure);
        return byCoefficients(cycle, subtract(this.events.sumByBin(name, found), expected));
      });
    const kernelMass = (kernel: KernelSpec) =>
      Math.max(Number.EPSILON, innerProduct(seasons, this.offspringByDay(kernel)));
    return {
      background: this.events.product(ofBackground),
      transmission: this.events.product(ofSpread),
      exposure: sum(exposures),
      kernelMass: ofSpread.length > 0 ? kernelMass : undefined,
      gradient,
    };
  }

  private cellsFor(cycles: readonly Cycle[]) {
    const { clock, timeline } = this;
    return (this.cellsByFineness[cellsPerDay(cycles)] ??= cellsBetween(
      cellEdges(cycles, clock, 0, timeline.end),
      clock,
    ));
  }

  /** For each unit of alpha. */
  private offspringByDay(kernel: KernelSpec): Float64Array {
    const key = JSON.stringify(kernel);
    if (this.latest?.key === key) return this.latest.offspring;
    if (!this.days) {
      const { edges } = this.cellsFor([]);
      const timeline = withExtraTimes(this.timeline, edges);
      const edgeIndices = edges.map((edge) => countBefore(timeline.times, edge));
      this.days = { past: new PastSums(timeline), edgeIndices };
    }
    const soFar = this.days.past.offspringSoFar(kernel);
    const offspring = Float64Array.from(differences(this.days.edgeIndices.map((i) => soFar[i])));
    this.latest = { key, offspring };
    return offspring;
  }
}

/** From slopes by the log factor of each bin. The factors are divided by their mean, which moves too. */
function byCoefficients(cycle: Cycle, byBin: number[]): number[] {
  const net = addScaled(byBin, -sum(byBin) / byBin.length, factorsByBin(cycle));
  return combineRows(harmonicsOf(cycle.name), net).slice(0, cycle.coefficients.length);
}

function cellsPerDay(cycles: readonly Cycle[]): number {
  return cycles.some(({ name }) => name === 'day') ? CYCLES.day.bins : 1;
}

/** Both ends, and the times between them at which a cycle may change. */
export function cellEdges(cycles: readonly Cycle[], clock: Clock, from: number, to: number) {
  const perDay = cellsPerDay(cycles);
  const edges = [from];
  for (let cell = Math.floor(dayAt(clock, from) * perDay) + 1; ; cell++) {
    const edge = (cell / perDay - clock.offset) / clock.daysPerUnit;
    if (edge >= to) return [...edges, to];
    if (edge > from) edges.push(edge);
  }
}

function cellsBetween(edges: number[], clock: Clock) {
  const lengths = Float64Array.from(differences(edges));
  const middles = lengths.map((length, k) => edges[k] + length / 2);
  return { edges, lengths, middles: new Moments(middles, clock) };
}

/** Gives the mean factors over a stretch of time, which has a start and a length. */
export function meanFactors(cycles: readonly Cycle[], clock: Clock) {
  const calendar = calendarOf(cycles);
  return (start: number, length: number): Factors => {
    const points =
      cycles.length > 0 ? Math.ceil(length * clock.daysPerUnit * cellsPerDay(cycles)) : 1;
    const means = { background: 0, transmission: 0 };
    for (let k = 0; k < points; k++) {
      const factors = calendar(dayAt(clock, start + ((k + 0.5) / points) * length));
      means.background += factors.background / points;
      means.transmission += factors.transmission / points;
    }
    return means;
  };
}
