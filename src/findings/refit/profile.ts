// The posterior of the trigger's parameters, with the factors of some panels fitted anew at each point.
import { reorder } from '../../data/events/events.js';
import { forEachOnCourse } from '../../engine/integrals/course.js';
import { sdOf } from '../../inference/priors.js';
import { innerProduct } from '../../math/columns.js';
import type { ValueAndGradient } from '../../math/optimise.js';
import { sum, type Rows, type Vector } from '../../math/vectors.js';
import { locate, type Coordinates } from '../../model/coordinates.js';
import type { ModelLikelihood } from '../../model/model-likelihood.js';
import type { Values } from '../../model/parameters.js';
import { posteriorTarget } from '../../model/posterior.js';
import { ROUGH_NOISE_PER_EVENT } from '../../run/find-modes.js';
import type { Panel } from './panel.js';

/** Long enough to stand clear of the rounding of single precision. */
const NUDGE = 0.01;
/** Events times parameters. Beyond this, a sample of the cells tells the information well enough. */
const MOST_SCORES = 1.2e7;

/** What the engine tells of one point, whatever the panels. */
export interface TriggerAt extends ValueAndGradient {
  values: Values;
  t: Float64Array;
  background: Float64Array;
  triggered: Float64Array;
  /** The slope of `triggered` along each axis. Those of R(t) need no sums, and are left out. */
  slopes: (Float64Array | undefined)[];
}

export class Profile {
  /** The `coordinates` hold the background's own parameters, and sigma_r. */
  constructor(
    private readonly likelihood: ModelLikelihood,
    private readonly coordinates: Coordinates,
    private readonly isRough = false,
  ) {}

  /** How unevenly the log density may vary. */
  get noise(): number {
    return this.isRough ? ROUGH_NOISE_PER_EVENT * this.likelihood.model.n : 1;
  }

  /** Undefined if the point is impossible. */
  async triggerAt(x: Vector): Promise<TriggerAt | undefined> {
    const { likelihood, coordinates, isRough } = this;
    const { model } = likelihood;
    const valuesAt = (point: Vector) => locate(model, coordinates, point).values;
    const target = posteriorTarget(likelihood, coordinates);
    const { value, gradient } = await ((isRough && target.rough) || target).withGradient(x);
    if (!Number.isFinite(value)) return undefined;
    const { background, triggered } = await likelihood.intensities(valuesAt(x), isRough);
    const slopeBy = async (axis: number, nudge: number) => {
      const nudged = await likelihood.intensities(valuesAt(x.with(axis, x[axis] + nudge)), isRough);
      return nudged.triggered.map((after, i) => changeInLogs(triggered[i], after) / nudge);
    };
    const slopes: TriggerAt['slopes'] = [];
    for (const [axis, { name }] of coordinates.free.entries()) {
      if (model.reproduction?.names.includes(name)) continue;
      const above = await slopeBy(axis, NUDGE);
      // Rough sums jump where sigma_x changes their grid, which can be so on only one side.
      const below = isRough && name === 'sigma_x' ? await slopeBy(axis, -NUDGE) : undefined;
      const isSmoother = below && unevenness(below, triggered) < unevenness(above, triggered);
      slopes[axis] = isSmoother ? below : above;
    }
    return {
      value,
      gradient,
      values: valuesAt(x),
      t: model.data.events.t,
      background,
      triggered,
      slopes,
    };
  }

  /** The log posterior, up to a constant. The engine's is mended for the other background. */
  logDensity(at: TriggerAt, panels: readonly Panel[]): ValueAndGradient {
    const intensities = fitPanels(at, panels);
    let value = at.value - sum(panels.map(({ expected }) => expected));
    const changes = new Float64Array(intensities.length);
    for (let i = 0; i < changes.length; i++) {
      if (intensities[i] === Infinity) continue;
      const before = at.background[i] + at.triggered[i];
      value += Math.log(intensities[i] / before);
      changes[i] = 1 / intensities[i] - 1 / before;
    }
    const gradient = this.slopesOfSum(at, changes).map((slope, axis) => at.gradient[axis] + slope);
    return { value, gradient };
  }

  /**
   * The prior's precision, plus the outer products of what the factors leave of the events' scores.
   * With `isPooled`, each panel has only one factor.
   */
  information(whole: TriggerAt, all: readonly Panel[], isPooled = false): Rows {
    const stride = Math.ceil((whole.t.length * this.coordinates.free.length) / MOST_SCORES);
    const { at, panels: sampled } = sampleCells(whole, all, stride);
    const panels = isPooled ? sampled.map((panel) => panel.pooled()) : sampled;
    const intensities = fitPanels(at, panels);
    const rows = this.coordinates.free.map((_, axis) => {
      const scores = this.slopeAlong(at, axis).map((slope, i) => slope / intensities[i]);
      for (const panel of panels) panel.removeExplained(scores);
      const weights = scores.map((score, i) => (stride * score) / intensities[i]);
      const row = this.slopesOfSum(at, weights);
      return row.with(axis, row[axis] + this.priorPrecision(at.values, axis));
    });
    return rows.map((row, i) => row.map((entry, j) => (entry + rows[j][i]) / 2));
  }

  /** The gradient of Σ weight · triggered. */
  private slopesOfSum(at: TriggerAt, weights: Float64Array): number[] {
    const { reproduction } = this.likelihood.model;
    let ofWalk: Values = {};
    if (reproduction) {
      const byLog = reproduction.times.map(() => 0);
      forEachOnCourse(reproduction, at.t, (i, knot, along) => {
        byLog[knot] += (1 - along) * weights[i] * at.triggered[i];
        byLog[knot + 1] += along * weights[i] * at.triggered[i];
      });
      ofWalk = reproduction.gradient(at.values, byLog);
    }
    return this.coordinates.free.map(({ name }, axis) => {
      const slope = at.slopes[axis];
      return slope ? innerProduct(slope, weights) : ofWalk[name];
    });
  }

  private slopeAlong({ slopes, values, t, triggered }: TriggerAt, axis: number): Float64Array {
    if (slopes[axis]) return slopes[axis];
    const { reproduction } = this.likelihood.model;
    const { name } = this.coordinates.free[axis];
    const course = reproduction!.course({
      ...reproduction!.level,
      sigma_r: values.sigma_r,
      [name]: 1,
    });
    const { logs } = course;
    const slope = triggered.slice();
    forEachOnCourse(course, t, (i, knot, along) => {
      slope[i] *= logs[knot] + along * (logs[knot + 1] - logs[knot]);
    });
    return slope;
  }

  private priorPrecision(values: Values, axis: number): number {
    const { reproduction } = this.likelihood.model;
    const { name, prior, step = 1 } = this.coordinates.free[axis];
    if (!reproduction?.names.includes(name)) return (step / sdOf(prior)) ** 2;
    return -reproduction.logPrior({ ...values, [name]: 1 }).gradient[name];
  }
}

/**
 * Intensities are nearly exponential in the coordinates. A plain difference would be half a percent
 * too steep, and with many events that alone would lead the climb past the peak.
 */
function changeInLogs(before: number, after: number): number {
  const ratio = after / before;
  return ratio > 0.5 && ratio < 2 ? before * Math.log(ratio) : after - before;
}

/** The squares of the slopes, relative to the intensities. A jump of the sums adds to that. */
function unevenness(slopes: Float64Array, triggered: Float64Array): number {
  const relative = slopes.map((slope, i) => (triggered[i] > 0 ? slope / triggered[i] : 0));
  return innerProduct(relative, relative);
}

function sampleCells(at: TriggerAt, all: readonly Panel[], stride: number) {
  if (stride === 1) return { at, panels: all };
  const list: number[] = [];
  const panels = all.map((panel) => panel.someCells(stride, list));
  const kept = Uint32Array.from(list);
  const [t, triggered] = [at.t, at.triggered].map((column) => reorder(column, kept));
  const slopes = at.slopes.map((column) => column && reorder(column, kept));
  return { at: { ...at, t, triggered, slopes }, panels };
}

/** An event that is not scored gets an infinite intensity, and so adds to no score. */
function fitPanels({ triggered }: TriggerAt, panels: readonly Panel[]): Float64Array {
  const intensities = new Float64Array(triggered.length).fill(Infinity);
  for (const panel of panels) panel.fit(triggered, intensities);
  return intensities;
}
