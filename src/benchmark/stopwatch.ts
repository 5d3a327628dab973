// Times back ends on one workload. What would take too long is timed on a slice and scaled.
import type { Domain, Events } from '../data/events/events.js';
import { createLikelihood, MOST_SHARDS } from '../model/create-likelihood.js';
import type { EngineInfo, EngineOptions } from '../engine/options.js';
import type { Intensities, Likelihood } from '../model/likelihood.js';
import { timeEvaluation } from '../model/timing.js';
import type { ModelName, SpacetimeParameters } from '../model/parameters.js';

export interface Workload {
  events: Events;
  domain: Domain;
  model: ModelName;
  parameters: SpacetimeParameters;
}

export interface Timing extends EngineInfo {
  /** Of one whole evaluation, once planned. */
  seconds: number;
  /** The share of the work that was timed: below 1, `seconds` is scaled up from it. */
  slice: number;
  /** The error of the log-likelihood for each event, against `cpu fast` in double precision. */
  error: number;
  /** The error bound that the back end reported, for each event. */
  errorBound: number;
}

export interface TimingOptions {
  /** About how many seconds the timed evaluations take together. Default 1. */
  budget?: number;
  /** Times the whole, however long it takes. */
  whole?: boolean;
  gradient?: boolean;
}

type SliceTiming = Pick<Timing, 'slice' | 'seconds'>;

const YARDSTICK: EngineOptions = { backend: 'cpu', method: 'fast', precision: 'double' };
const MOST_REPEATS = 101;

export class Stopwatch {
  private exact?: { loglik: number; intensities: Intensities };

  constructor(private readonly workload: Workload) {}

  async time(engine: EngineOptions, options: TimingOptions = {}): Promise<Timing> {
    const { budget = 1, whole = false, gradient = false } = options;
    const { parameters, events } = this.workload;
    let slices = whole ? 1 : slicesAtFirst(events.t.length, engine);
    let thinnest: SliceTiming | undefined;
    for (;;) {
      const likelihood = await this.open(engine, slices);
      try {
        // The first evaluation plans, and may compile kernels.
        await likelihood.evaluate(parameters, { gradient });
        let timed = await timeEvaluation(likelihood, parameters, { gradient });
        const repeat = Math.min(MOST_REPEATS, Math.floor(budget / timed.seconds));
        // However thin its slice, a device is sent all the events. The first trial shows that cost.
        if (engine.backend === 'opencl') thinnest ??= { slice: 1 / slices, seconds: timed.seconds };
        const isMostlyOverhead = thinnest !== undefined && timed.seconds < 2 * thinnest.seconds;
        if (slices > 1 && (repeat > 3 || isMostlyOverhead)) {
          slices = Math.ceil(slices / Math.max(repeat, 4));
          continue;
        }
        if (repeat > 1) timed = await timeEvaluation(likelihood, parameters, { gradient, repeat });
        const { error, count } = await this.measureError(likelihood, timed.loglik, slices);
        return {
          ...likelihood.engine,
          seconds: extendToWhole({ slice: 1 / slices, seconds: timed.seconds }, thinnest),
          slice: 1 / slices,
          error: error / count,
          errorBound: timed.errorBound / count,
        };
      } finally {
        likelihood.dispose();
      }
    }
  }

  open(engine: EngineOptions, slices = 1): Promise<Likelihood> {
    const { events, domain, model } = this.workload;
    const shard = { index: Math.floor(slices / 2), count: slices };
    return createLikelihood(events, { ...domain, model, ...engine, shard });
  }

  /** What errors are measured against. It is worked out once. */
  async exactResult() {
    return (this.exact ??= await this.evaluateExactly());
  }

  private async measureError(likelihood: Likelihood, loglik: number, slices: number) {
    const exact = await this.exactResult();
    if (slices === 1) return { error: Math.abs(loglik - exact.loglik), count: likelihood.n };

    const { background, triggered } = await likelihood.intensities(this.workload.parameters);
    let error = 0;
    let count = 0;
    for (let i = 0; i < likelihood.n; i++) {
      const found = background[i] + triggered[i];
      if (found === 0) continue;
      error += Math.log(found / (exact.intensities.background[i] + exact.intensities.triggered[i]));
      count++;
    }
    return { error: Math.abs(error), count: Math.max(count, 1) };
  }

  private async evaluateExactly() {
    const likelihood = await this.open(YARDSTICK);
    try {
      const { loglik } = await likelihood.evaluate(this.workload.parameters);
      return { loglik, intensities: await likelihood.intensities(this.workload.parameters) };
    } finally {
      likelihood.dispose();
    }
  }
}

/** Along the line through two trials, or else in proportion. */
export function extendToWhole(
  trial: SliceTiming,
  thinner: SliceTiming = { slice: 0, seconds: 0 },
): number {
  if (trial.slice === 1) return trial.seconds;
  const slope = (trial.seconds - thinner.seconds) / (trial.slice - thinner.slice);
  return trial.seconds + slope * (1 - trial.slice);
}

export function slicesAtFirst(eventCount: number, engine: EngineOptions): number {
  return Math.min(MOST_SHARDS, Math.max(1, Math.ceil(eventCount / smallestSlice(engine))));
}

/** How many events the first, trial slice has. On the CPU they must fill the threads. */
function smallestSlice({ backend, method }: EngineOptions): number {
  if (method === 'dense') return backend === 'cpu' ? 1024 : 2;
  return backend === 'cpu' ? Infinity : 4000;
}
