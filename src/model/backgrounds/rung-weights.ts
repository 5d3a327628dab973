// The weights of the learned background's rungs, as the model's nuisance parameters.
import { InputError } from '../../support/errors.js';
import { mix } from '../../math/columns.js';
import { fitMixtureWeights } from '../../math/mixture-weights.js';
import { scale, sum, type Vector } from '../../math/vectors.js';
import type { Values } from '../parameters.js';
import type { Nuisance, Observations } from './background.js';
import type { Rung } from './ladder.js';
import type { TimeLadder } from './time-ladder.js';

export type LadderName = 'space' | 'time';
export const AXES: readonly LadderName[] = ['space', 'time'];

/** The weights are fitted on about this many events at most, evenly spaced in the list. */
const MOST_FITTED_EVENTS = 100_000;
const MOST_ROUNDS = 20;
const LEAST_GAIN = 1e-7;
/** A rung that accounts for fewer events moves nothing else, so its weight is held. */
const LEAST_SAMPLED_EVENTS = 5;

/** A ladder's weights count only in proportion to each other. Its first rung is the level one. */
export class RungWeights implements Nuisance {
  readonly names: string[];
  readonly namesOf: Record<LadderName, string[]>;
  readonly prior = { median: 0.1, logSd: 2 };

  constructor(
    private readonly observations: Observations,
    private readonly space: readonly Rung[],
    private readonly time: TimeLadder,
  ) {
    this.namesOf = {
      space: space.map(({ name }) => `weight_space_${name}`),
      time: time.rungs.map(({ name }) => `weight_time_${name}`),
    };
    this.names = [...this.namesOf.space, ...this.namesOf.time];
  }

  /** The weights of one ladder, scaled to add up to 1. */
  shares(values: Values, axis: LadderName): Vector {
    const weights = this.namesOf[axis].map((name) => values[name]);
    return scale(weights, 1 / sum(weights));
  }

  check(given: Values): Values {
    const values = Object.fromEntries(this.names.map((name) => [name, given[name] ?? 0]));
    for (const [name, value] of Object.entries(values)) {
      if (Number.isFinite(value) && value >= 0) continue;
      throw new InputError(`${name} must be a number of at least 0, but is ${value}.`);
    }
    for (const axis of AXES) {
      if (this.namesOf[axis].some((name) => values[name] > 0)) continue;
      throw new InputError(
        `No rung in ${axis} has any weight. Give one, such as ${this.namesOf[axis][0]}=1, or ` +
          'leave all the weights out to have them fitted.',
      );
    }
    return values;
  }

  /** The log-likelihood is concave in each ladder's weights, so the two take turns. */
  fit({ rate }: Values, triggered?: Float64Array): Values {
    const { timeOfEvent } = this.time;
    const n = timeOfEvent.length;
    const count = Math.min(n, MOST_FITTED_EVENTS);
    const each = (valueOf: (event: number) => number) =>
      new Float64Array(count).map((_, k) => valueOf(Math.floor((k * n) / count)));
    const components = {
      space: this.space.map(({ values }) => each((i) => values[i])),
      time: this.time.rungs.map(({ values }) => each((i) => values[timeOfEvent[i]])),
    };
    const levelIntensity = rate / this.observations.domain.area;
    const offset = each((i) => (triggered ? triggered[i] / levelIntensity : 0));
    const equal = (axis: LadderName): Vector =>
      components[axis].map((_, __, all) => 1 / all.length);
    const weights = { space: equal('space'), time: equal('time') };
    for (let round = 0, gain = Infinity; round < MOST_ROUNDS && gain > LEAST_GAIN; round++) {
      gain = 0;
      for (const [axis, other] of [AXES, AXES.toReversed()]) {
        const factor = mix(components[other], weights[other]);
        const problem = { components: components[axis], factor, offset };
        const fitted = fitMixtureWeights(problem, weights[axis]);
        weights[axis] = fitted.weights;
        gain += fitted.gain;
      }
    }
    // The level rungs keep one event's worth, so that no place or time is ruled out.
    const all = AXES.flatMap((axis) =>
      weights[axis].with(0, Math.max(weights[axis][0], 1 / count)),
    );
    return Object.fromEntries(this.names.map((name, k) => [name, all[k]]));
  }

  /** The heaviest rung of each ladder is held too, which sets the scale of the others. */
  uncertain(values: Values): string[] {
    const { events, domain } = this.observations;
    const expected = values.rate * (domain.window[1] - domain.window[0]);
    const fitted = expected * Math.min(1, MOST_FITTED_EVENTS / events.t.length);
    return AXES.flatMap((axis) => {
      const shares = this.shares(values, axis);
      const heaviest = shares.indexOf(Math.max(...shares));
      return this.namesOf[axis].filter(
        (_, k) => k !== heaviest && shares[k] * fitted >= LEAST_SAMPLED_EVENTS,
      );
    });
  }
}
