// A background that is learned from the events: rate · b(place) · c(time), where b and c are each a
// mixture over a ladder of bandwidths. What stays put, and what rises and falls everywhere at once,
// then counts as background. Only clustering in both space and time is left for contagion.
import type { Baseline } from '../../engine/engine.js';
import { innerProduct, mix } from '../../math/mixture-weights.js';
import type { Exposure } from '../exposure.js';
import type { Values } from '../parameters.js';
import type {
  Background,
  BackgroundKind,
  BackgroundSurvey,
  ComputeOptions,
  Observations,
  ShardScore,
} from './background.js';
import { RATE, steadyBackground } from './level.js';
import { RungWeights, type Axis } from './rung-weights.js';
import type { SpaceRung } from './space-ladder.js';
import { buildTimeLadder, type TimeLadder } from './time-ladder.js';

// The engine is loaded only when it is needed, since the command line lists the backgrounds.
export const LEARNED: BackgroundKind<SpaceRung[]> = {
  description: 'is learned from where and when the events tend to be',
  parameters: [RATE],
  precompute: async (observations, options) =>
    (await import('./space-ladder.js')).sumSpaceRungs(observations, options),
  create: (observations, _, rungs) => new LearnedBackground(observations, rungs),
};

class LearnedBackground implements Background {
  readonly nuisance: RungWeights;
  private readonly time: TimeLadder;
  /** b and c have a mean of 1, so the rate and the integral are those of a steady background. */
  private readonly steady: Background;
  private readonly rungValues: Record<Axis, Float64Array[]>;
  // Of the last baseline: b by event, c by cell, and their product by event.
  private readonly mixed: Record<Axis, Float64Array>;
  private readonly product: Float64Array;
  private mixedWeights = '';

  constructor(
    private readonly observations: Observations,
    private readonly space: readonly SpaceRung[],
  ) {
    const n = observations.events.t.length;
    this.time = buildTimeLadder(observations);
    this.nuisance = new RungWeights(observations, space, this.time);
    this.rungValues = {
      space: space.map(({ values }) => values),
      time: this.time.rungs.map(({ values }) => values),
    };
    this.mixed = { space: new Float64Array(n), time: this.rungValues.time[0].slice() };
    this.product = new Float64Array(n);
    this.steady = steadyBackground(observations, this.product);
  }

  baseline(values: Values): Baseline {
    this.mixRungs(values);
    return this.steady.baseline(values);
  }

  expected(values: Values, score: ShardScore): number {
    return this.steady.expected(values, score);
  }

  exposure(values: Values): Exposure {
    return this.steady.exposure(values);
  }

  /** By log weight k: share_k · Σ_i p_i · (rung_k / mixture − 1), with p_i the background's share. */
  gradient(values: Values, score: ShardScore): Values {
    this.mixRungs(values);
    const { mixed } = this;
    const { cellOfEvent } = this.time;
    const shares = score.backgroundShares as Float64Array;
    const pulls = { space: shares, time: new Float64Array(mixed.time.length) };
    let total = 0;
    for (let i = 0; i < shares.length; i++) {
      const share = shares[i];
      if (share === 0) continue;
      total += share;
      pulls.time[cellOfEvent[i]] += share / mixed.time[cellOfEvent[i]];
      pulls.space[i] = share / mixed.space[i];
    }
    const gradient = this.steady.gradient(values, score);
    for (const axis of ['space', 'time'] as const) {
      this.nuisance.shares(values, axis).forEach((share, k) => {
        gradient[this.nuisance.namesOf[axis][k]] =
          share && share * (innerProduct(pulls[axis], this.rungValues[axis][k]) - total);
      });
    }
    return gradient;
  }

  cumulative(values: Values): (time: number) => number {
    const { start, cellLength, rungs } = this.time;
    const masses = mix(
      rungs.map((rung) => rung.masses),
      this.nuisance.shares(values, 'time'),
    );
    const expected = values.rate * (this.observations.domain.window[1] - start);
    let cell = 0;
    let massBefore = 0;
    return (time) => {
      const position = (time - start) / cellLength;
      while (cell + 1 < masses.length && cell + 1 <= position) massBefore += masses[cell++];
      return expected * (massBefore + (position - cell) * masses[cell]);
    };
  }

  async survey(values: Values, options: ComputeOptions): Promise<BackgroundSurvey> {
    const { mapBackground } = await import('./learned-map.js');
    const weighed = (axis: Axis, rungs: readonly { bandwidth?: number }[]) =>
      this.nuisance.shares(values, axis).map((weight, k) => ({
        parameter: this.nuisance.namesOf[axis][k],
        bandwidth: rungs[k].bandwidth,
        weight,
      }));
    const shares = this.nuisance.shares(values, 'space');
    return {
      rungs: { space: weighed('space', this.space), time: weighed('time', this.time.rungs) },
      map: await mapBackground(this.observations, this.space, shares, options),
    };
  }

  private mixRungs(values: Values): void {
    const weights = this.nuisance.names.map((name) => values[name]).join();
    if (weights === this.mixedWeights) return;
    this.mixedWeights = weights;
    const { mixed, product, rungValues } = this;
    const { cellOfEvent } = this.time;
    mix(rungValues.space, this.nuisance.shares(values, 'space'), mixed.space);
    mix(rungValues.time, this.nuisance.shares(values, 'time'), mixed.time);
    for (let i = 0; i < product.length; i++) {
      product[i] = mixed.space[i] * mixed.time[cellOfEvent[i]];
    }
  }
}
