import { checkKnownKeys } from '../support/checks.js';
import { reorder, restoreOrder } from '../data/events/events.js';
import { DISPOSED } from '../engine/engine.js';
import type { EngineInfo } from '../engine/options.js';
import { checkColumn } from './check-events.js';
import { checkModelValues, completeValues } from './check-values.js';
import type { EvaluateOptions, Evaluation, Intensities, Likelihood } from './likelihood.js';
import type { ModelLikelihood } from './model-likelihood.js';
import type { Values } from './parameters.js';

/** The public face of a likelihood: checks arguments, queues calls, and hides the sorting by time. */
export class CheckedLikelihood implements Likelihood<Values> {
  readonly engine: EngineInfo;
  private lastCall: Promise<unknown> = Promise.resolve();
  private callsWaiting = 0;
  private disposed = false;

  constructor(
    private readonly backend: ModelLikelihood,
    /** With the events that are held out, which the backend does not have. */
    readonly n: number,
    private readonly order: Uint32Array | undefined,
  ) {
    this.engine = backend.engine;
  }

  async evaluate(given: Values, options: EvaluateOptions = {}): Promise<Evaluation<Values>> {
    const { backend } = this;
    const values = checkModelValues(given, backend.model);
    checkKnownKeys('option', options, ['gradient', 'reuseSums']);
    const { gradient, reuseSums } = options;
    return this.enqueue(async () =>
      backend.evaluate(await completeValues(values, backend), { gradient, reuseSums }),
    );
  }

  async intensities(given: Values): Promise<Intensities> {
    const { backend } = this;
    const values = checkModelValues(given, backend.model);
    const { background, triggered } = await this.enqueue(async () =>
      backend.intensities(await completeValues(values, backend)),
    );
    return { background: this.toGivenOrder(background), triggered: this.toGivenOrder(triggered) };
  }

  async setLocations(x: Float64Array, y: Float64Array): Promise<void> {
    checkColumn('x', x, this.n);
    checkColumn('y', y, this.n);
    const { n } = this.backend.model;
    const [sortedX, sortedY] = [x, y].map((column) => {
      if (this.order) return reorder(column, this.order.subarray(0, n));
      // The caller may overwrite the arrays while this call waits its turn.
      return this.callsWaiting > 0 ? column.slice(0, n) : column.subarray(0, n);
    });
    return this.enqueue(() => this.backend.setLocations(sortedX, sortedY));
  }

  dispose(): void {
    if (!this.disposed) this.backend.dispose();
    this.disposed = true;
  }

  /** Starts the call at once if none is in flight, and otherwise after the last. */
  private enqueue<T>(call: () => Promise<T>): Promise<T> {
    const start = async () => {
      try {
        if (this.disposed) throw new Error(DISPOSED);
        return await call();
      } finally {
        this.callsWaiting--;
      }
    };
    const result = this.callsWaiting++ === 0 ? start() : this.lastCall.then(start, start);
    this.lastCall = result;
    return result;
  }

  private toGivenOrder(fitted: Float64Array): Float64Array {
    const sorted = fitted.length < this.n ? new Float64Array(this.n) : fitted;
    sorted.set(fitted);
    return this.order ? restoreOrder(sorted, this.order) : sorted;
  }
}
