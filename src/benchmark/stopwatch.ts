// Times back ends on one workload. What would take too long is timed on a slice and scaled.
import type { Domain, Events } from '../data/events.js';
import { createLikelihood } from '../engine/create-likelihood.js';
import type { EngineInfo, EngineOptions, Intensities, Likelihood } from '../engine/likelihood.js';
import { timeEvaluation } from '../engine/timing.js';
import type { Model, SpacetimeParameters } from '../spacetime/parameters.js';

export interface Workload {
  events: Events;
  domain: Domain;
  model: Model;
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

const YARDSTICK: EngineOptions = { backend: 'cpu', method: 'fast', precision: 'double' };
const MOST_REPEATS = 101;

export class Stopwatch {
  private exact?: { loglik: number; intensities: Intensities };

  constructor(private readonly workload: Workload) {}

  async time(engine: EngineOptions, options: TimingOptions = {}): Promise<Timing> {
    const { budget = 1, whole = false, gradient = false } = options;
    const { parameters, events } = this.workload;
    let slices = whole ? 1 : Math.max(1, Math.ceil(events.t.length / smallestSlice(engine)));
    for (;;) {
      const likelihood = await this.open(engine, slices);
      try {
        // The first evaluation plans, and may compile kernels.
        await likelihood.evaluate(parameters, { gradient });
        let timed = await timeEvaluation(likelihood, parameters, { gradient });
        const repeat = Math.min(MOST_REPEATS, Math.floor(budget / timed.seconds));
        if (slices > 1 && repeat > 3) {
          slices = Math.ceil(slices / repeat);
          continue;
        }
        if (repeat > 1) timed = await timeEvaluation(likelihood, parameters, { gradient, repeat });
        const { error, count } = await this.measureError(likelihood, timed.loglik, slices);
        return {
          ...likelihood.engine,
          seconds: timed.seconds * slices,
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

  private async measureError(likelihood: Likelihood, loglik: number, slices: number) {
    const exact = (this.exact ??= await this.evaluateExactly());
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

/** How many events the first, trial slice has: enough to fill the threads or a device. */
function smallestSlice({ backend, method }: EngineOptions): number {
  if (method === 'dense') return backend === 'cpu' ? 1024 : 32;
  return backend === 'cpu' ? Infinity : 20_000;
}
