// The trigger of some events, put together from its parts:
//   R(t) · Σ xi0 · exp(Σ mark · m_j) · g(t − t_j) · f(x − x_j; s_j)   over earlier events j.
import type { Columns, Domain, Events } from '../../data/events/events.js';
import type { Kernel, TriggerTotals } from '../../engine/trigger-engine.js';
import { innerProduct } from '../../math/columns.js';
import { distinctTimes, sumByTime, type DistinctTimes } from '../distinct-times.js';
import { addValues, type Values } from '../parameters.js';
import { byCoefficients, rateRatios } from '../regression.js';
import { byCourseLogs, type Course } from './course.js';
import type { DistanceLaw } from '../laws/distance.js';
import type { DelayLaw } from '../laws/law.js';
import { byDelayParameters, logDensityAtZero } from '../laws/mixture.js';
import { Edge, type Inside } from './edge.js';
import { integrateOffspring } from './offspring.js';
import { ALPHA, productivityColumns } from './productivity.js';

/** What a trigger needs besides its events. */
export interface TriggerParts extends Pick<Domain, 'minMagnitude'> {
  delay: DelayLaw;
  distance: DistanceLaw;
  /** Whether the events' densities shorten their lengthscales. */
  isVarying: boolean;
  /** Present if the offspring that fall outside it are not counted. */
  boundary?: Domain['boundary'];
  reproduction: {
    course(values: Values): Course;
    /** From slopes by the course's logs. Absent if it has no parameters. */
    gradient?(values: Values, byLog: readonly number[]): Values;
  };
}

/** The sources at some values. An absent column is 1 throughout. */
export interface Sources {
  /** A source's productivity is this times its weight, which is at most 1. */
  productivity: number;
  weight?: Float64Array;
  /** Its lengthscale is sigma_x/√density. */
  density?: Float64Array;
}

export interface Expected {
  /** The triggered events within the course and the boundary. */
  total: number;
  /** Of the total. */
  gradient(): Values;
}

export class Trigger {
  readonly columns: Columns;
  private readonly edge?: Edge;
  private grouped?: DistinctTimes;
  private counts?: Float64Array;

  /** The events must be sorted by time. */
  constructor(
    readonly parts: TriggerParts,
    readonly events: Events,
  ) {
    this.columns = productivityColumns(events, parts);
    this.edge = parts.boundary && new Edge(events, parts.boundary, parts.distance);
  }

  get times(): DistinctTimes {
    return (this.grouped ??= distinctTimes(this.events.t));
  }

  get hasWeights(): boolean {
    return Object.keys(this.columns).length > 0;
  }

  sources(values: Values): Sources {
    const sources: Sources = { productivity: values.xi0 };
    if (this.parts.isVarying) sources.density = this.events.density;
    if (!this.hasWeights) return sources;
    const { ratios, logUnit } = rateRatios(this.columns, values);
    sources.weight = ratios;
    sources.productivity *= Math.exp(logUnit);
    if (values.gamma === undefined) return sources;
    const { density } = sources;
    sources.density = this.columns[ALPHA.name].map(
      (excess, j) => (density ? density[j] : 1) * Math.exp(-values.gamma * excess),
    );
    return sources;
  }

  kernel(values: Values): Kernel {
    return { ...this.parts.delay.kernel(values), ...this.parts.distance.kernel(values) };
  }

  /** Turns the engine's sums into intensities, but for the sources' productivity and R(t). */
  logNormaliser(values: Values): { value: number; slopes: Values } {
    const inTime = logDensityAtZero(this.parts.delay.mixture(values));
    const inSpace = this.parts.distance.logPeak(values);
    return { value: inTime.value + inSpace.value, slopes: { ...inTime.slopes, ...inSpace.slopes } };
  }

  /** Of Σ log λ. `shares` are the trigger's shares of the intensities, added up by distinct time. */
  gradient(values: Values, totals: TriggerTotals, shares: Float64Array): Values {
    const { delay, distance, reproduction } = this.parts;
    const triggered = shares.reduce((sum, share) => sum + share, 0);
    const gradient = {
      xi0: triggered,
      ...distance.named(totals.slopes),
      ...delay.named(totals.slopes),
    };
    addValues(gradient, this.logNormaliser(values).slopes, triggered);
    if (totals.byWeight) addValues(gradient, byCoefficients(this.columns, totals.byWeight));
    if (totals.byDensity && values.gamma !== undefined) {
      addValues(gradient, { gamma: -innerProduct(this.columns[ALPHA.name], totals.byDensity) });
    }
    if (!reproduction.gradient) return gradient;
    const byLog = byCourseLogs(reproduction.course(values), this.times.times, shares);
    return { ...gradient, ...reproduction.gradient(values, byLog) };
  }

  /** Each source's weight, less the part of its offspring that falls outside the boundary. */
  observedWeights(values: Values, sources: Sources): { weight?: Float64Array; inside?: Inside } {
    const { weight } = sources;
    const inside = this.edge?.inside(values, sources.density);
    if (!inside) return { weight };
    return { weight: inside.value.map((share, j) => (weight ? share * weight[j] : share)), inside };
  }

  expected(values: Values, sources = this.sources(values)): Expected {
    const { delay, reproduction } = this.parts;
    const { weight, inside } = this.observedWeights(values, sources);
    const mixture = delay.mixture(values);
    const course = reproduction.course(values);
    const offspring = integrateOffspring(this.times.times, this.byTime(weight), mixture, course);
    const gradient = () => {
      const slopes = byDelayParameters(mixture, offspring.byRate, offspring.byShare);
      slopes.xi0 = offspring.total;
      addValues(slopes, reproduction.gradient?.(values, offspring.byLog) ?? {});
      if (weight) addValues(slopes, this.bySources(values, sources, offspring.byTime, inside));
      return addValues({}, slopes, sources.productivity);
    };
    return { total: sources.productivity * offspring.total, gradient };
  }

  private byTime(weight?: Float64Array): Float64Array {
    return weight ? sumByTime(this.times, weight) : (this.counts ??= sumByTime(this.times));
  }

  /** The slopes of the expected offspring by what differs among the sources. */
  private bySources(values: Values, { weight }: Sources, byTime: Float64Array, inside?: Inside) {
    const { timeOfEvent } = this.times;
    const anywhere = new Float64Array(timeOfEvent.length);
    for (let j = 0; j < anywhere.length; j++) {
      anywhere[j] = (weight ? weight[j] : 1) * byTime[timeOfEvent[j]];
    }
    if (!inside) return byCoefficients(this.columns, anywhere);
    const times = (column: Float64Array) => anywhere.map((count, j) => count * column[j]);
    const slopes = byCoefficients(this.columns, times(inside.value));
    slopes.sigma_x = innerProduct(anywhere, inside.byScale);
    if (values.q !== undefined) slopes.q = innerProduct(anywhere, inside.byQ);
    if (values.gamma !== undefined) {
      slopes.gamma = innerProduct(this.columns[ALPHA.name], times(inside.byScale)) / 2;
    }
    return slopes;
  }
}
