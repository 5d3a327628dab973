// The scorer of any trigger. The engine sums the kernels, and one pass over the events does the rest.
import type { Domain, Events } from '../../data/events/events.js';
import { INTENSITY_FLOOR, type Baseline } from '../../engine/engine.js';
import { GaussianTrigger } from '../../engine/gaussian-trigger.js';
import { InterpolatedSums, type KernelBox } from '../../engine/interpolated-trigger.js';
import { openTriggerEngine } from '../../engine/open-trigger-engine.js';
import type { EngineInfo, EngineOptions, Shard } from '../../engine/options.js';
import { smoothTimes, smootherMass } from '../../engine/smooth-times.js';
import { LARGEST_OFFSET, type TriggerEngine } from '../../engine/trigger-engine.js';
import { innerProduct } from '../../math/columns.js';
import { extent } from '../../math/statistics.js';
import type { Intensities } from '../likelihood.js';
import { addValues, type Values } from '../parameters.js';
import { factorsAt } from '../trigger/course.js';
import { GAUSSIAN } from '../laws/distance.js';
import { EXPONENTIAL } from '../laws/exponential.js';
import { EDGE_ERROR } from '../trigger/edge.js';
import { Trigger } from '../trigger/trigger.js';
import type { Scored, Scorer, ScoreRequest } from './scorer.js';

export interface GeneralProblem {
  trigger: Trigger;
  /** How many of its events only excite the others. */
  history: number;
  /** The period that is scored. */
  window: Domain['window'];
  shard: Shard;
  /** Whether `offspring` will be asked for. */
  needsOffspring?: boolean;
}

const MIXTURE_ERROR = 3e-11;
/** Within this, no square or ratio that an engine takes of a lengthscale overflows. */
const LARGEST_DENSITY = 1e100;
/** A product of intensities is turned into its logarithm before it leaves this range. */
const LARGEST_PRODUCT = 1e100;
const SMALLEST_PRODUCT = 1e-100;

export class GeneralScorer implements Scorer {
  readonly info: EngineInfo;
  readonly massError: number;
  private trigger: Trigger;
  private interpolated?: InterpolatedSums;
  // These are overwritten by each call.
  private readonly offset: Float64Array;
  private readonly shares: Float64Array;

  private constructor(
    private readonly problem: GeneralProblem,
    private readonly engine: TriggerEngine,
    private readonly options: EngineOptions,
  ) {
    const { trigger, history } = problem;
    this.info = engine.info;
    this.massError = trigger.parts.boundary ? EDGE_ERROR : MIXTURE_ERROR;
    this.trigger = trigger;
    this.offset = new Float64Array(trigger.events.t.length).fill(Infinity);
    this.shares = new Float64Array(this.offset.length - history);
  }

  static async open(problem: GeneralProblem, options: EngineOptions): Promise<GeneralScorer> {
    const { trigger, shard, needsOffspring = trigger.hasWeights } = problem;
    const { delay, distance, isVarying } = trigger.parts;
    const canSweep =
      delay === EXPONENTIAL && distance === GAUSSIAN && !(isVarying && needsOffspring);
    const { t, x, y } = trigger.events;
    const own = { events: { t, x, y }, shard };
    const engine = await (canSweep
      ? GaussianTrigger.open(own, options)
      : openTriggerEngine(own, options));
    return new GeneralScorer(problem, engine, options);
  }

  async score(values: Values, baseline: Baseline, request: ScoreRequest): Promise<Scored> {
    const { trigger, shares } = this;
    const { history, window, shard } = this.problem;
    const summed = await this.sum(values, baseline, request, trigger.hasWeights);
    const { sources, background, gains, totals } = summed;
    const { logIntensity, triggerShares, backgroundShare } = this.addUp(summed);
    const expected = trigger.expected(values, sources);
    const portion = 1 / shard.count;
    const gradient = request.gradient
      ? addValues(trigger.gradient(values, totals, triggerShares), expected.gradient(), -portion)
      : {};
    const mass = smootherMass(trigger.events.t.subarray(history), window, baseline.bandwidth);
    return {
      logIntensity: gains.every(Number.isFinite) ? logIntensity : NaN,
      offspring: portion * expected.total,
      errorBound: totals.errorBound,
      baseline: {
        slopes: {
          baseline: backgroundShare,
          bandwidth: background.slopes ? innerProduct(shares, background.slopes) : 0,
        },
        smootherMass: { value: portion * mass.value, slope: portion * mass.slope },
        shares: request.shares ? shares : undefined,
      },
      gradient,
    };
  }

  async intensities(values: Values, baseline: Baseline): Promise<Intensities> {
    const { history } = this.problem;
    const { timeOfEvent } = this.trigger.times;
    const { background, gains, totals } = await this.sum(values, baseline, {}, false);
    const { factor, sums } = background;
    const whereScored = (valueAt: (sum: number, i: number) => number) =>
      totals.sums.map((sum, i) => (Number.isNaN(sum) ? 0 : valueAt(sum, i)));
    return {
      background: whereScored((_, i) => factor * (sums ? sums[i - history] : 1)),
      triggered: whereScored((sum, i) => gains[timeOfEvent[i]] * sum),
    };
  }

  /** For each event, the sum over the scored events of the chance that it was their source. */
  async offspring(values: Values, baseline: Baseline): Promise<Float64Array> {
    const { totals } = await this.sum(values, baseline, { gradient: true }, true);
    return totals.byWeight as Float64Array;
  }

  async interpolate(box: KernelBox, values: Values, baseline: Baseline): Promise<void> {
    this.interpolated = undefined;
    const { query } = this.prepare(values, baseline);
    this.interpolated = await InterpolatedSums.fit(this.engine, query, box);
  }

  setLocations(x: Float64Array, y: Float64Array): Promise<void> {
    return this.setEvents({ ...this.trigger.events, x: x.slice(), y: y.slice() });
  }

  setEvents(events: Events): Promise<void> {
    this.trigger = new Trigger(this.trigger.parts, events);
    return this.engine.setEvents({ t: events.t, x: events.x, y: events.y });
  }

  dispose(): void {
    this.engine.dispose();
  }

  private async sum(
    values: Values,
    baseline: Baseline,
    { gradient, afresh, isInterpolated }: Partial<ScoreRequest>,
    bySource: boolean,
  ) {
    const { sources, background, gains, query } = this.prepare(values, baseline);
    const totals =
      (isInterpolated && this.interpolated?.sum(query)) ||
      (await this.engine.sum({ ...query, gradient, afresh, bySource }));
    return { sources, background, gains, totals };
  }

  /** The intensity at an event is factor · sums + gain · T, where the gain depends on its time. */
  private prepare(values: Values, baseline: Baseline) {
    const { trigger, offset } = this;
    const { history } = this.problem;
    const { times, timeOfEvent } = trigger.times;
    const sources = trigger.sources(values);
    const scale = sources.productivity * Math.exp(trigger.logNormaliser(values).value);
    const gains = factorsAt(trigger.parts.reproduction.course(values), times);
    for (let k = 0; k < gains.length; k++) gains[k] *= scale;
    if (sources.density && !isTame(sources.density)) {
      sources.density = undefined;
      gains.fill(NaN);
    }

    const background = this.backgroundOf(baseline);
    const { factor, sums } = background;
    const ratios = gains.map((gain) => factor / gain);
    writeOffsets(offset.subarray(history), ratios, timeOfEvent.subarray(history), sums);
    const { weight, density } = sources;
    const query = { kernel: trigger.kernel(values), weight, density, offset };
    return { sources, background, gains, query };
  }

  private backgroundOf({ logFactor, bandwidth, values }: Baseline) {
    const factor = Math.exp(logFactor);
    if (bandwidth === undefined) return { factor, sums: values, slopes: undefined };
    const t = this.trigger.events.t.subarray(this.problem.history);
    return { factor, ...smoothTimes(t, bandwidth, this.options.backend) };
  }

  /** Also writes the background's share of each intensity, which is zero on the floor. */
  private addUp({ background, gains, totals }: Awaited<ReturnType<GeneralScorer['sum']>>) {
    const { shares } = this;
    const { history } = this.problem;
    const { timeOfEvent } = this.trigger.times;
    const { factor, sums } = background;
    const triggerSums = totals.sums;
    const triggerShares = new Float64Array(gains.length);
    let logIntensity = 0;
    let product = 1;
    let backgroundShare = 0;
    for (let i = history; i < timeOfEvent.length;) {
      const time = timeOfEvent[i];
      const gain = gains[time];
      let triggered = 0;
      for (; i < timeOfEvent.length && timeOfEvent[i] === time; i++) {
        const fromBackground = sums ? factor * sums[i - history] : factor;
        const intensity = fromBackground + gain * triggerSums[i];
        let share = 0;
        if (intensity > INTENSITY_FLOOR) {
          share = fromBackground / intensity;
          triggered += 1 - share;
          backgroundShare += share;
          product *= intensity;
        } else if (!Number.isNaN(triggerSums[i])) {
          product *= INTENSITY_FLOOR;
        }
        shares[i - history] = share;
        // One logarithm then serves dozens of events.
        if (product > LARGEST_PRODUCT || product < SMALLEST_PRODUCT) {
          logIntensity += Math.log(product);
          product = 1;
        }
      }
      triggerShares[time] = triggered;
    }
    return { logIntensity: logIntensity + Math.log(product), triggerShares, backgroundShare };
  }
}

/** Each is its time's ratio times its own sum, within the range that engines take. */
function writeOffsets(
  offset: Float64Array,
  ratios: Float64Array,
  timeOfEvent: Uint32Array,
  sums?: Float64Array,
): void {
  const [least, most] = [1 / LARGEST_OFFSET, LARGEST_OFFSET];
  for (let i = 0; i < offset.length; i++) {
    const ratio = sums ? ratios[timeOfEvent[i]] * sums[i] : ratios[timeOfEvent[i]];
    if (ratio > most) offset[i] = most;
    else offset[i] = ratio > least ? ratio : least;
  }
}

function isTame(density: Float64Array): boolean {
  const [least, most] = extent(density);
  return least >= 1 / LARGEST_DENSITY && most <= LARGEST_DENSITY;
}
