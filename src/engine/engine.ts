// What every back end computes. The intensity at a scored event is
//   λ = exp(baseline.logFactor) · B + exp(trigger.logFactor) · gain(t) · T,
//   T = Σ weight · density · exp(−lag / sigmaT) · (1 + lag / c)^−p · shape(density · r² / sigmaX²)
// over the earlier events, where shape(u) is (1 + u)^−q, or without a q exp(−u / 2). All that is as
// long as the events belongs to the problem, so a query and its score are a few hundred numbers.
// What they stand for is the model's concern. `Kernel` has other forms of the two factors.
import type { Boundary, Domain, Events } from '../data/events/events.js';
import type { Vector } from '../math/vectors.js';
import type { EngineInfo, Shard } from './options.js';

/** In any order. */
export type Points = Pick<Events, 't' | 'x' | 'y' | 'density'>;

/** A factor of B: Σ coefficient · column, which is never negative, or the exponential of that. */
export interface Factor {
  columns: readonly Float64Array[];
  isLogLinear?: boolean;
  /** By scored event. Without it, each has its own row. */
  rowOfEvent?: Uint32Array;
}

/** Checked input for a back end. */
export interface Problem {
  events: Points;
  /** The events that are scored, in rising order. The others only excite them. Default: all. */
  targets?: Uint32Array;
  /** The period that is scored. */
  window: Domain['window'];
  shard: Shard;
  factors?: readonly Factor[];
  /** By event: the columns in which the sources' log weights are linear. */
  marks?: readonly Float64Array[];
  /** They span the window, and the log gain is linear between them. Without them it is 0. */
  knots?: Vector;
  /** Present if the offspring that fall outside it are not expected. */
  boundary?: Boundary;
  /** Whether a query may have `omori`, `q` or `narrowing`. */
  hasHeavyTails?: boolean;
  /** Whether it may also have `hump` or `near`. */
  needsCohorts?: boolean;
  /** Whether it may have a `q`. Cohorts then have no fast method. */
  hasPowerLaw?: boolean;
}

export interface Baseline {
  logFactor: number;
  /**
   * For a problem without factors. It makes B the smoothed count Σ exp(−lag² / 2 bandwidth²), over the
   * scored events at other times.
   */
  bandwidth?: number;
  /** For each of the problem's factors. */
  coefficients?: readonly Vector[];
}

/**
 * The coefficients of ℓ, ℓ² and exp(ℓ) − 1 in the logarithm of a factor in time, where ℓ is
 * log(lag / sigmaT). One of the last two is negative, and the other zero.
 */
export type Hump = readonly [number, number, number];

export interface Kernel {
  sigmaT: number;
  /** Without either of these, the delay is exponential. */
  omori?: { c: number; p: number };
  hump?: Hump;
  sigmaX: number;
  /** Above 1. Without it, the distance is Gaussian. */
  q?: number;
  /** Moves a share of the Gaussian's mass into one of this sd, in place of sigmaX. */
  near?: { sigma: number; share: number };
}

export interface TriggerQuery {
  logFactor: number;
  kernel: Kernel;
  /** The log gain at each knot. */
  course?: Vector;
  /** The marks' coefficients in a source's log weight, and in the logarithm of its density. */
  marks?: Vector;
  narrowing?: Vector;
}

/** The density Σ share · rate · exp(−rate · delay). */
export interface Exponentials {
  rates: Vector;
  shares: Vector;
}

/** The density that is a kernel's hump, with a sigmaT of `centre`, times exp(logDensity). */
export interface HumpedDelay {
  hump: Hump;
  centre: number;
  logDensity: number;
  /** The ends of the intervals of ℓ over which it is integrated. */
  panels: Vector;
}

export type Integrand = Exponentials | HumpedDelay;

export interface Query {
  baseline: Baseline;
  trigger: TriggerQuery;
  /** Asks for the expected offspring: of a source of weight 1, and with the delays' density. */
  integral?: Integrand & {
    productivity: number;
    /** In place of the trigger's. The slopes by the two are added. */
    course?: Vector;
  };
  gradient?: boolean;
  /** These ask for the score's columns. A device's sweep gives no offspring. */
  intensities?: boolean;
  offspring?: boolean;
  /** Reuses no sum of an earlier query. The result is the same. */
  afresh?: boolean;
  /** Allows sums that are good to only about 1%. The error bound is infinite if they were used. */
  rough?: boolean;
  /** The CPU's sweep then makes one more sum for each mark, which it keeps, and no backward sweep. */
  keepsMarkSlopes?: boolean;
}

/** By the logarithms of the kernel's parameters. One that it lacks has a slope of zero. */
export type KernelSlopes = Record<
  'sigmaT' | 'c' | 'p' | 'sigmaX' | 'q' | 'sigmaNear' | 'nearShare',
  number
>;

/** Of `logIntensity` less `expected`. */
export interface Slopes extends KernelSlopes {
  /** By the two log factors. */
  baseline: number;
  trigger: number;
  /** By the log bandwidth, with a log factor that falls as that rises. */
  bandwidth: number;
  /** By each of the query's own. Those of all the factors are in one list. */
  coefficients: number[];
  course: number[];
  marks: number[];
  narrowing: number[];
  /** By its coefficients. With a hump, sigmaT has no slope. */
  hump: number[];
  /** By their logarithms. */
  rates: number[];
  shares: number[];
}

/** The mass of the smoothed count's kernels inside the window, and its slope by the log bandwidth. */
export interface Mass {
  value: number;
  slope: number;
}

/** The scores of all shards add up to the whole. */
export interface Score {
  /** Σ log max(λ, INTENSITY_FLOOR). It is NaN if the query is too wild to be worked out. */
  logIntensity: number;
  errorBound: number;
  /** The triggered events within the window and the boundary, or 0 if they were not asked for. */
  expected: number;
  smootherMass: Mass;
  slopes?: Slopes;
  /** By event: the two parts of λ, which are zero unless this shard scores it. */
  background?: Float64Array;
  triggered?: Float64Array;
  /** By event: the sum over the scored events of the chance that it was their source. */
  offspring?: Float64Array;
}

/** A back end. It gets one call at a time, and copies the arrays of a call before it returns. */
export interface Engine {
  readonly info: EngineInfo;
  /** The most that rounding moves an integral by, as a share of itself. */
  readonly massError: number;
  score(query: Query): Promise<Score>;
  setLocations(x: Float64Array, y: Float64Array): Promise<void>;
  /** The same events, with other times and places. */
  setEvents(events: Points): Promise<void>;
  dispose(): void;
}

export const INTENSITY_FLOOR = 1e-40;
/** A finite logarithm whose exponential is zero. */
export const LOG_OF_NOTHING = -1e4;
export const DISPOSED = 'The likelihood was disposed of.';

/** Adds each number of `part`, however deep, to the one in the same place. */
export function addFields<Fields extends object>(total: Fields, part: Fields): Fields {
  const sums = total as Record<string, number | object>;
  const addTo = (key: string | number, added: unknown) => {
    if (typeof added === 'number') (sums[key] as number) += added;
    else if (added) addFields(sums[key] as object, added);
  };
  if (part instanceof Float64Array) part.forEach((added, i) => addTo(i, added));
  else for (const [key, added] of Object.entries(part)) addTo(key, added);
  return total;
}
