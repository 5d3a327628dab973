// The scores of engine.ts, written as their equations read. They cost N², and every fast path is
// tested against them.
import { setImmediate } from 'node:timers/promises';
import { reorder, timeOrder } from '../data/events/events.js';
import { innerProduct, mix } from '../math/columns.js';
import { erf, normalDensity } from '../math/special.js';
import { extent } from '../math/statistics.js';
import { addScaled, dot, scale } from '../math/vectors.js';
import {
  addFields,
  DISPOSED,
  INTENSITY_FLOOR,
  type Baseline,
  type Engine,
  type Kernel,
  type Mass,
  type Points,
  type Problem,
  type Query,
  type Score,
  type Slopes,
} from './engine.js';
import { byCourseLogs, factorAt, levelCourse, type Course } from './integrals/course.js';
import { Edge } from './integrals/edge.js';
import { integrateOffspring } from './integrals/offspring.js';
import type { EngineInfo } from './options.js';
import {
  addSlopesInSpace,
  addSlopesInTime,
  logInSpace,
  logInTime,
  logOfSum,
} from './reference-terms.js';

const PAIRS_BETWEEN_PAUSES = 1e6;
const LOG_FLOOR = Math.log(INTENSITY_FLOOR);

export class ReferenceEngine implements Engine {
  readonly info: EngineInfo = {
    backend: 'reference',
    method: 'dense',
    precision: 'double',
    hardware: 'TypeScript, 1 thread',
  };
  readonly massError: number;
  private problem: Problem;
  private edge?: Edge;
  private disposed = false;

  constructor(problem: Problem) {
    this.problem = structuredClone(problem);
    // 1e-13 from the special functions, and more as the sums grow longer.
    this.massError = 1e-13 + Number.EPSILON * Math.sqrt(problem.events.t.length);
  }

  async score(query: Query): Promise<Score> {
    const { events, targets, shard, boundary } = this.problem;
    const n = events.t.length;
    const scoring = new Scoring(this.problem, query, this.massError);
    let pairs = 0;
    for (let k = shard.index; k < (targets?.length ?? n); k += shard.count) {
      if (this.disposed) throw new Error(DISPOSED);
      scoring.addTarget(targets?.[k] ?? k, k);
      pairs += n;
      if (pairs >= PAIRS_BETWEEN_PAUSES) {
        pairs = 0;
        await setImmediate();
      }
    }
    return scoring.finish(boundary && (this.edge ??= new Edge(events, boundary)));
  }

  setLocations(x: Float64Array, y: Float64Array): Promise<void> {
    return this.setEvents({ ...this.problem.events, x, y });
  }

  setEvents({ t, x, y, density }: Points): Promise<void> {
    this.problem = { ...this.problem, events: structuredClone({ t, x, y, density }) };
    this.edge = undefined;
    return Promise.resolve();
  }

  dispose(): void {
    this.disposed = true;
  }
}

type Columns = Record<'background' | 'triggered' | 'offspring', Float64Array>;

/** One query's score, as it is added up. */
class Scoring {
  private readonly score = { logIntensity: 0, errorBound: 0, expected: 0 };
  private readonly smootherMass: Mass = { value: 0, slope: 0 };
  private readonly slopes: Slopes;
  private readonly course: Course;
  private readonly columns: Columns;
  /** The events in the order of time. */
  private readonly order: Uint32Array;
  // By source. The weights are over the greatest, whose logarithm is `logUnit`.
  private readonly weight: Float64Array;
  private readonly logUnit: number;
  private readonly density: Float64Array;
  private readonly terms: Float64Array;
  private readonly byLogDensity: Float64Array;

  constructor(
    private readonly problem: Problem,
    private readonly query: Query,
    private readonly rounding: number,
  ) {
    const { events, marks = [], knots, window } = problem;
    const { course = [], marks: ofMarks = [], narrowing = [] } = query.trigger;
    const zeros = () => new Float64Array(events.t.length);
    this.order = timeOrder(events.t) ?? Uint32Array.from(events.t.keys());
    this.course = knots ? { times: knots, logs: course } : levelCourse(window);
    const logWeight = mix(marks, ofMarks, zeros());
    this.logUnit = extent(logWeight)[1];
    this.weight = logWeight.map((log) => Math.exp(log - this.logUnit));
    this.density = mix(marks.slice(0, narrowing.length), narrowing, zeros()).map(
      (log, j) => Math.exp(log) * (events.density?.[j] ?? 1),
    );
    [this.terms, this.byLogDensity] = [zeros(), zeros()];
    this.columns = { background: zeros(), triggered: zeros(), offspring: zeros() };
    this.slopes = {
      ...{ baseline: 0, bandwidth: 0, trigger: 0, sigmaT: 0, c: 0, p: 0, sigmaX: 0, q: 0 },
      ...{ marks: [], narrowing: [], rates: [], shares: [] },
      ...{ sigmaNear: 0, nearShare: 0, hump: [0, 0, 0] },
      coefficients: (query.baseline.coefficients ?? []).flat().map(() => 0),
      course: course.map(() => 0),
    };
  }

  /** In logarithms, since extreme parameters overflow the factors. */
  addTarget(i: number, target: number): void {
    const { score, slopes, query, problem } = this;
    const time = problem.events.t[i];
    const baseline = baselineAt(problem, query.baseline, i, target);
    const sum = this.sumTerms(i);
    const logGain = query.trigger.logFactor + this.logUnit + Math.log(factorAt(this.course, time));
    const logTrigger = logGain + Math.log(sum);
    const logLambda = Math.max(logOfSum(baseline.log, logTrigger), LOG_FLOOR);
    score.logIntensity += logLambda;
    score.errorBound += this.rounding * (1 + Math.abs(logLambda));
    this.columns.background[i] = Math.exp(baseline.log);
    this.columns.triggered[i] = Math.exp(logTrigger);
    const { bandwidth } = query.baseline;
    if (bandwidth !== undefined) {
      addFields(this.smootherMass, halfGaussian((time - problem.window[0]) / bandwidth));
      addFields(this.smootherMass, halfGaussian((problem.window[1] - time) / bandwidth));
    }
    if (logLambda === LOG_FLOOR || !(query.gradient || query.offspring)) return;

    const ofBaseline = Math.exp(baseline.log - logLambda);
    const ofTrigger = Math.exp(logTrigger - logLambda);
    slopes.baseline += ofBaseline;
    slopes.trigger += ofTrigger;
    if (ofBaseline > 0) {
      slopes.bandwidth += ofBaseline * baseline.byBandwidth;
      slopes.coefficients = addScaled(slopes.coefficients, ofBaseline, baseline.byCoefficients);
    }
    const byLog = byCourseLogs(this.course, Float64Array.of(time), Float64Array.of(ofTrigger));
    slopes.course = addScaled(slopes.course, 1, byLog);
    if (ofTrigger > 0) this.shareOut(i, sum, ofTrigger);
  }

  finish(edge?: Edge): Score {
    const { query, slopes, byLogDensity } = this;
    const { marks = [] } = this.problem;
    const { background, triggered, offspring } = this.columns;
    const byLogWeight = offspring.slice();
    this.takeOffExpected(byLogWeight, edge);
    slopes.marks = marks.map((column) => innerProduct(column, byLogWeight));
    slopes.narrowing = (query.trigger.narrowing ?? []).map((_, k) =>
      innerProduct(marks[k], byLogDensity),
    );
    return {
      ...this.score,
      smootherMass: this.smootherMass,
      ...(query.gradient && { slopes }),
      ...(query.intensities && { background, triggered }),
      ...(query.offspring && { offspring }),
    };
  }

  /** Writes each source's term, and returns their sum. */
  private sumTerms(i: number): number {
    const { order, terms, weight, density } = this;
    const { t } = this.problem.events;
    const { kernel } = this.query.trigger;
    let sum = 0;
    for (let k = 0, j = order[0]; t[j] < t[i]; j = order[++k]) {
      const log =
        logInTime(kernel, t[i] - t[j]) + logInSpace(kernel, this.scaledSquare(kernel, i, j));
      terms[j] = weight[j] * density[j] * Math.exp(log);
      sum += terms[j];
    }
    return sum;
  }

  /** Divides the trigger's share of an intensity among the terms. */
  private shareOut(i: number, sum: number, ofTrigger: number): void {
    const { order, terms, slopes } = this;
    const { t } = this.problem.events;
    const { kernel } = this.query.trigger;
    for (let k = 0, j = order[0]; t[j] < t[i]; j = order[++k]) {
      const share = ofTrigger * (terms[j] / sum);
      if (share === 0) continue;
      addSlopesInTime(kernel, t[i] - t[j], share, slopes);
      const fall = addSlopesInSpace(kernel, this.scaledSquare(kernel, i, j), share, slopes);
      this.columns.offspring[j] += share;
      this.byLogDensity[j] += share * (1 - fall);
    }
  }

  private scaledSquare({ sigmaX }: Kernel, i: number, j: number): number {
    const { x, y } = this.problem.events;
    return this.density[j] * (((x[i] - x[j]) / sigmaX) ** 2 + ((y[i] - y[j]) / sigmaX) ** 2);
  }

  /** The shards take the sources in turns. */
  private takeOffExpected(byLogWeight: Float64Array, edge?: Edge): void {
    const { integral, trigger } = this.query;
    if (!integral) return;
    const { slopes, order } = this;
    const { events, shard } = this.problem;
    const unit = integral.productivity * Math.exp(this.logUnit);
    const own = this.weight.map((weight, j) => (j % shard.count === shard.index ? weight : 0));
    const inside = edge?.inside(trigger.kernel, this.density);
    const seen = inside ? own.map((weight, j) => weight * inside.value[j]) : own;
    const times = reorder(events.t, order);
    const course = { ...this.course, logs: integral.course ?? this.course.logs };
    const offspring = integrateOffspring(times, reorder(seen, order), integral, course);
    this.score.expected = unit * offspring.total;
    slopes.hump = addScaled(slopes.hump, -unit, offspring.byHump);
    slopes.rates = scale(offspring.byRate, -unit);
    slopes.shares = scale(offspring.byShare, -unit);
    slopes.course = addScaled(slopes.course, -unit, offspring.byLog);
    order.forEach((j, k) => {
      byLogWeight[j] -= unit * seen[j] * offspring.byTime[k];
      if (!inside) return;
      const anywhere = unit * own[j] * offspring.byTime[k];
      slopes.sigmaX -= anywhere * inside.byScale[j];
      slopes.q -= anywhere * inside.byQ[j];
      slopes.sigmaNear -= anywhere * (inside.near?.byScale[j] ?? 0);
      slopes.nearShare -= anywhere * (inside.near?.byShare[j] ?? 0);
      this.byLogDensity[j] += (anywhere * inside.byScale[j]) / 2;
    });
  }
}

/** The logarithm of the background at an event, which is this one of the targets, and its slopes. */
function baselineAt(problem: Problem, baseline: Baseline, i: number, target: number) {
  const { events, targets, factors = [] } = problem;
  const { logFactor, bandwidth, coefficients = [] } = baseline;
  const own = { log: logFactor, byBandwidth: 0, byCoefficients: [] as number[] };
  factors.forEach(({ columns, isLogLinear, rowOfEvent }, f) => {
    const row = columns.map((column) => column[rowOfEvent?.[target] ?? target]);
    const mixed = dot(row, coefficients[f]);
    own.log += isLogLinear ? mixed : Math.log(mixed);
    own.byCoefficients.push(...scale(row, isLogLinear ? 1 : 1 / mixed));
  });
  if (bandwidth === undefined) return own;

  const { t } = events;
  let sum = 0;
  let slope = 0;
  for (const j of targets ?? t.keys()) {
    const z = (t[i] - t[j]) / bandwidth;
    const term = Math.exp((-z * z) / 2);
    if (t[j] === t[i] || term === 0) continue;
    sum += term;
    slope += term * (z * z - 1);
  }
  return { ...own, log: own.log + Math.log(sum), byBandwidth: slope / sum };
}

/** Φ(z) − ½, in a form that keeps its digits when the bandwidth dwarfs the window. */
function halfGaussian(ratio: number): Mass {
  const z = Math.min(ratio, Number.MAX_VALUE);
  return { value: erf(z / Math.SQRT2) / 2, slope: -z * normalDensity(z) };
}
