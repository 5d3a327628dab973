import { checkKnownKeys } from '../checks.js';
import { reorder } from '../data/events.js';
import { checkParameters, type SpacetimeParameters } from '../spacetime/parameters.js';
import { checkColumn } from './check-events.js';
import { DISPOSED, type Engine } from './engine.js';
import type {
  EngineInfo,
  EvaluateOptions,
  Evaluation,
  Intensities,
  Likelihood,
} from './likelihood.js';

/** The face of every back end: checks arguments, queues calls, and hides the sorting by time. */
export class CheckedLikelihood implements Likelihood {
  readonly engine: EngineInfo;
  private lastCall: Promise<unknown> = Promise.resolve();
  private callsWaiting = 0;
  private disposed = false;

  constructor(
    private readonly backend: Engine,
    readonly n: number,
    private readonly order: Uint32Array | undefined,
  ) {
    this.engine = backend.info;
  }

  async evaluate(given: SpacetimeParameters, options: EvaluateOptions = {}): Promise<Evaluation> {
    const parameters = checkParameters(given);
    checkKnownKeys('option', options, ['gradient', 'reuseSums']);
    const { gradient, reuseSums } = options;
    return this.enqueue(() => this.backend.evaluate(parameters, { gradient, reuseSums }));
  }

  async intensities(given: SpacetimeParameters): Promise<Intensities> {
    const parameters = checkParameters(given);
    const { background, triggered } = await this.enqueue(() =>
      this.backend.intensities(parameters),
    );
    return { background: this.toGivenOrder(background), triggered: this.toGivenOrder(triggered) };
  }

  async setLocations(x: Float64Array, y: Float64Array): Promise<void> {
    checkColumn('x', x, this.n);
    checkColumn('y', y, this.n);
    const [sortedX, sortedY] = [x, y].map((column) => {
      if (this.order) return reorder(column, this.order);
      // The caller may overwrite the arrays while this call waits its turn.
      return this.callsWaiting > 0 ? column.slice() : column;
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

  private toGivenOrder(sorted: Float64Array): Float64Array {
    if (!this.order) return sorted;
    const given = new Float64Array(this.n);
    for (let i = 0; i < this.n; i++) given[this.order[i]] = sorted[i];
    return given;
  }
}
