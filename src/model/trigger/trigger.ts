// The trigger of some events, put together from its parts:
//   R(t) · Σ xi0 · exp(Σ mark · m_j) · g(t − t_j) · f(x − x_j; s_j)   over earlier events j.
// With types, a query is for the targets of one type, and its sources' types are marks like the others.
import type { Columns, Domain, Events } from '../../data/events/events.js';
import {
  LOG_OF_NOTHING,
  type Integrand,
  type Kernel,
  type Points,
  type Problem,
  type Query,
  type Slopes,
} from '../../engine/engine.js';
import type { Course } from '../../engine/integrals/course.js';
import { Edge, EDGE_ERROR } from '../../engine/integrals/edge.js';
import type { Vector } from '../../math/vectors.js';
import { GAUSSIAN, POWER_LAW, type DistanceLaw } from '../laws/distance.js';
import { EXPONENTIAL } from '../laws/exponential.js';
import type { DelayLaw } from '../laws/law.js';
import { TWO_SCALE } from '../laws/two-scale.js';
import { addValues, type Values } from '../parameters.js';
import { rateRatios } from '../regression.js';
import { offspringByType, pairName } from './mixing.js';
import { ALPHA, productivityColumns } from './productivity.js';

/** What a trigger needs besides its events. */
export interface TriggerParts extends Pick<Domain, 'minMagnitude' | 'types'> {
  delay: DelayLaw;
  distance: DistanceLaw;
  /** Whether the events' densities shorten their lengthscales. */
  isVarying: boolean;
  /** Present if the offspring that fall outside it are not counted. */
  boundary?: Domain['boundary'];
  reproduction: {
    course(values: Values): Course;
    // Without these two it has no parameters, and is 1 throughout.
    times?: Vector;
    /** From slopes by the course's logs. */
    gradient?(values: Values, byLog: Vector): Values;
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

/** Of a delay that is only close to its mixture of exponentials, or that is integrated by a rule. */
const MIXTURE_ERROR = 3e-11;

export class Trigger {
  readonly columns: Columns;
  private edge?: Edge;

  constructor(
    readonly parts: TriggerParts,
    readonly events: Events,
  ) {
    this.columns = productivityColumns(events, parts);
  }

  /** The most that the expected offspring are off by, as a share of them, but for rounding. */
  get integralError(): number {
    if (this.parts.boundary) return EDGE_ERROR;
    return this.parts.delay === EXPONENTIAL ? 0 : MIXTURE_ERROR;
  }

  /** Whether marks or magnitudes make some sources more productive than others. */
  get hasWeights(): boolean {
    return Object.keys(this.columns).length > 0;
  }

  /** The engine takes each type for a mark too. */
  get markCount(): number {
    return Object.keys(this.columns).length + (this.parts.types?.length ?? 0);
  }

  /** With types, these are of the offspring of the type `target`, or else of all types. */
  sources(values: Values, target?: number): Sources {
    const { types } = this.parts;
    if (!types) return this.untypedSources(values);
    const offspring = offspringByType(types, values, target);
    const xi0 = Math.max(...offspring);
    const { weight, ...sources } = this.untypedSources({ ...values, xi0 });
    const ratios = offspring.map((own) => own && own / xi0);
    return { ...sources, weight: this.events.type!.map((a, j) => ratios[a] * (weight?.[j] ?? 1)) };
  }

  private untypedSources(values: Values): Sources {
    const sources: Sources = { productivity: values.xi0 };
    if (this.parts.isVarying) sources.density = this.events.density;
    if (!this.hasWeights) return sources;
    const { ratios, logUnit } = rateRatios(this.columns, values);
    sources.weight = ratios;
    sources.productivity *= Math.exp(logUnit);
    if (!this.narrows(values)) return sources;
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
    const { delay, distance } = this.parts;
    const inTime = delay.logUnit(values);
    const inSpace = distance.logUnit?.(values) ?? distance.logPeak(values);
    return { value: inTime.value + inSpace.value, slopes: { ...inTime.slopes, ...inSpace.slopes } };
  }

  /** The delay, for integrals over the course. */
  integrand(values: Values, isRough?: boolean): Integrand {
    const { delay, reproduction } = this.parts;
    const times = reproduction.times ?? reproduction.course(values).times;
    return delay.integrand(values, times.at(-1)! - Math.min(times[0], this.events.t[0]), isRough);
  }

  /** Each source's weight, less the part of its offspring that falls outside the boundary. */
  observedWeights(values: Values, { weight, density }: Sources): { weight?: Float64Array } {
    const { boundary } = this.parts;
    if (!boundary) return { weight };
    this.edge ??= new Edge(this.events, boundary);
    const shares = this.edge.shares(this.kernel(values), density);
    return { weight: weight ? shares.map((share, j) => share * weight[j]) : shares };
  }

  /** Of its own events, as they were drawn. Densities shape it only under `varying`. */
  points({ t, x, y, density }: Events): Points {
    return this.parts.isVarying ? { t, x, y, density } : { t, x, y };
  }

  /** Its part of an engine's problem. */
  problem(drawn: Events): Omit<Problem, 'window' | 'shard'> {
    const { delay, distance, reproduction, boundary, types = [] } = this.parts;
    const ofTypes = types.map((_, type) => this.events.type!.map((own) => Number(own === type)));
    return {
      events: this.points(drawn),
      marks: [...Object.values(this.columns), ...ofTypes],
      knots: reproduction.times,
      boundary,
      hasHeavyTails: delay !== EXPONENTIAL || distance !== GAUSSIAN,
      needsCohorts: !delay.mixture || distance === TWO_SCALE,
      hasPowerLaw: distance === POWER_LAW,
    };
  }

  /** Its part of an engine's query. */
  query(values: Values, target?: number): Pick<Query, 'trigger' | 'integral'> {
    const { reproduction } = this.parts;
    const { xi0 = 1, gamma } = values;
    const names = this.markNames(target);
    return {
      trigger: {
        logFactor: Math.log(xi0) + this.logNormaliser(values).value,
        kernel: this.kernel(values),
        course: reproduction.times && reproduction.course(values).logs,
        marks: names.map((name) =>
          name in this.columns ? values[name] : Math.max(Math.log(values[name]), LOG_OF_NOTHING),
        ),
        narrowing: this.narrows(values)
          ? names.map((name) => (name === ALPHA.name ? -gamma : 0))
          : undefined,
      },
      integral: { productivity: xi0, ...this.integrand(values) },
    };
  }

  /** Of the log-likelihood, from the score of that query. */
  gradient(values: Values, slopes: Slopes, expected: number, target?: number): Values {
    const { delay, distance, reproduction } = this.parts;
    const gradient: Values = {
      ...(!this.parts.types && { xi0: slopes.trigger - expected }),
      ...distance.named(slopes),
      ...delay.gradient(values, slopes, expected),
    };
    addValues(gradient, this.logNormaliser(values).slopes, slopes.trigger);
    const names = this.markNames(target);
    names.forEach((name, k) => (gradient[name] = slopes.marks[k]));
    if (this.narrows(values)) gradient.gamma = -slopes.narrowing[names.indexOf(ALPHA.name)];
    return { ...gradient, ...reproduction.gradient?.(values, slopes.course) };
  }

  /** The parameter behind each of the problem's marks. */
  private markNames(target = 0): string[] {
    const { types = [] } = this.parts;
    return [...Object.keys(this.columns), ...types.map((type) => pairName(type, types[target]))];
  }

  private narrows({ gamma }: Values): boolean {
    return gamma !== undefined && ALPHA.name in this.columns;
  }
}
