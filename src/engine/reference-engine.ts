import { setImmediate } from 'node:timers/promises';
import type { Events } from '../data/events.js';
import {
  PARAMETER_NAMES,
  parametersFromArray,
  type SpacetimeParameters,
} from '../spacetime/parameters.js';
import { eventTerm, type EventTerm } from '../spacetime/reference.js';
import { DISPOSED, type Engine, type Problem } from './engine.js';
import type { EngineInfo, EvaluateOptions, Evaluation, Intensities } from './likelihood.js';

const PAIRS_BETWEEN_PAUSES = 1e6;

export class ReferenceEngine implements Engine {
  readonly info: EngineInfo = {
    backend: 'reference',
    method: 'dense',
    precision: 'double',
    hardware: 'TypeScript, 1 thread',
  };
  private events: Events;
  private disposed = false;

  constructor(private readonly problem: Problem) {
    this.events = structuredClone(problem.events);
  }

  async evaluate(parameters: SpacetimeParameters, options: EvaluateOptions): Promise<Evaluation> {
    const gradient = parametersFromArray([0, 0, 0, 0, 0]);
    let loglik = 0;
    let magnitude = 0;
    await this.visitTerms(parameters, (term) => {
      loglik += term.loglik;
      magnitude += 1 + term.magnitude;
      for (const name of PARAMETER_NAMES) gradient[name] += term.gradient[name];
    });
    // Rounding alone: 1e-13 from the special functions, and more as the sums grow longer.
    const relativeError = 1e-13 + Number.EPSILON * Math.sqrt(this.events.t.length);
    return { loglik, errorBound: relativeError * magnitude, ...(options.gradient && { gradient }) };
  }

  async intensities(parameters: SpacetimeParameters): Promise<Intensities> {
    const background = new Float64Array(this.events.t.length);
    const triggered = new Float64Array(this.events.t.length);
    await this.visitTerms(parameters, (term, i) => {
      background[i] = term.background;
      triggered[i] = term.triggered;
    });
    return { background, triggered };
  }

  setLocations(x: Float64Array, y: Float64Array): Promise<void> {
    this.events = { ...this.events, x: x.slice(), y: y.slice() };
    return Promise.resolve();
  }

  dispose(): void {
    this.disposed = true;
  }

  private async visitTerms(
    parameters: SpacetimeParameters,
    visit: (term: EventTerm, i: number) => void,
  ): Promise<void> {
    const { domain, shard } = this.problem;
    const n = this.events.t.length;
    let pairs = 0;
    for (let i = shard.index; i < n; i += shard.count) {
      visit(eventTerm(this.events, domain, parameters, i), i);
      pairs += n;
      if (pairs >= PAIRS_BETWEEN_PAUSES) {
        pairs = 0;
        await setImmediate();
        if (this.disposed) throw new Error(DISPOSED);
      }
    }
  }
}
