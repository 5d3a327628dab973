// A background that is learned from the events: rate · b(place) · c(time), where b and c are each a
// mixture over a ladder of bandwidths. What stays put, and what rises and falls everywhere at once,
// then counts as background. Only clustering in both space and time is left for contagion.
import type { Baseline } from '../../engine/engine.js';
import { innerProduct, mix } from '../../math/columns.js';
import type { Values, Exposure } from '../parameters.js';
import type {
  Background,
  BackgroundKind,
  BackgroundSurvey,
  ComputeOptions,
  BackgroundLayer,
  Observations,
  CarriedBackground,
  ShardScore,
} from './background.js';
import { kernelDensities, type Rung, type SpaceLadder } from './ladder.js';
import { RATE, steadyBackground } from './level.js';
import { RungWeights, type LadderName } from './rung-weights.js';
import { buildTimeLadder, cumulativeShare, type TimeLadder } from './time-ladder.js';

export interface Ladders {
  space: SpaceLadder;
  time: TimeLadder;
}

export const LEARNED: BackgroundKind<Ladders> = {
  description: 'is learned from where and when the events tend to be',
  followsTime: true,
  parameters: [RATE],
  async precompute(observations, options) {
    // The command line lists the backgrounds, and should not have to load the engine for that.
    const { sumSpaceRungs } = await import('./space-ladder.js');
    return {
      space: await sumSpaceRungs(observations, options),
      time: buildTimeLadder(observations),
    };
  },
  create: (observations, _, ladders) => new LearnedBackground(observations, ladders),
};

class LearnedBackground implements Background {
  readonly needsShares = true;
  readonly nuisance: RungWeights;
  private readonly space: SpaceLadder;
  private readonly time: TimeLadder;
  /** b and c have a mean of 1, so the rate and the integral are those of a steady background. */
  private readonly steady: Background;
  private readonly rungValues: Record<LadderName, Float64Array[]>;
  // Of the last baseline: b by event, c by distinct time, and their product by event.
  private readonly mixed: Record<LadderName, Float64Array>;
  private readonly product: Float64Array;
  private mixedWeights = '';

  constructor(
    private readonly observations: Observations,
    { space, time }: Ladders,
  ) {
    const n = observations.events.t.length;
    this.space = space;
    this.time = time;
    this.nuisance = new RungWeights(observations, space.rungs, this.time);
    this.rungValues = {
      space: space.rungs.map(({ values }) => values),
      time: this.time.rungs.map(({ values }) => values),
    };
    this.mixed = { space: new Float64Array(n), time: this.rungValues.time[0].slice() };
    this.product = new Float64Array(n);
    this.steady = steadyBackground(observations, () => this.product);
  }

  baseline(values: Values): Baseline {
    this.mixRungs(values);
    return this.steady.baseline(values);
  }

  expected(values: Values, score: ShardScore): number {
    return this.steady.expected(values, score);
  }

  total(values: Values): number {
    return this.steady.total(values);
  }

  exposure(values: Values): Exposure {
    return this.steady.exposure(values);
  }

  /** By log weight k: share_k · Σ_i p_i · (rung_k / mixture − 1), with p_i the background's share. */
  gradient(values: Values, score: ShardScore): Values {
    this.mixRungs(values);
    const { mixed } = this;
    const { timeOfEvent } = this.time;
    const shares = score.shares as Float64Array;
    const pulls = { space: shares, time: new Float64Array(mixed.time.length) };
    let total = 0;
    for (let i = 0; i < shares.length; i++) {
      const share = shares[i];
      if (share === 0) continue;
      total += share;
      pulls.time[timeOfEvent[i]] += share / mixed.time[timeOfEvent[i]];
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

  cumulative(values: Values, _: Float64Array, at: Float64Array): Float64Array {
    const { domain, timeStep } = this.observations;
    const [start, end] = domain.window;
    const shares = this.nuisance.shares(values, 'time');
    const upTo = (times: Float64Array) =>
      cumulativeShare(this.time, shares, times).map((share) => share * values.rate * (end - start));
    const sinceStart = at.map((time) => time - start);
    if (timeStep === 0) return upTo(sinceStart);
    // Rounded times say nothing of the course within a step, so the rate is level there.
    const edges = sinceStart.map((time) => timeStep * Math.floor(time / timeStep));
    const [below, above] = [upTo(edges), upTo(edges.map((edge) => edge + timeStep))];
    return below.map((low, i) => low + ((sinceStart[i] - edges[i]) / timeStep) * (above[i] - low));
  }

  async project(
    values: Values,
    later: Observations,
    options: ComputeOptions,
  ): Promise<CarriedBackground> {
    const { mixRungsAt } = await import('./space-ladder.js');
    const shares = this.nuisance.shares(values, 'space');
    const shape = await mixRungsAt(later, this.observations, this.space, shares, options);
    return steadyBackground(later, () => shape).project(values, later, options);
  }

  layers(values: Values): BackgroundLayer[] {
    this.mixRungs(values);
    const density = kernelDensities(this.observations);
    return this.nuisance.shares(values, 'space').map((share, k): BackgroundLayer => {
      const { name, bandwidth, values: own } = this.space.rungs[k];
      const rate = values.rate * share;
      if (bandwidth !== undefined)
        return { over: 'kernels', rate, bandwidth, density, weight: this.space.weight };
      if (name === 'level') return { over: 'area', rate };
      if (name === 'region') return { over: 'own places', rate };
      return { over: 'population', rate, weight: own.map((at, i) => at / this.mixed.space[i]) };
    });
  }

  async survey(values: Values, options: ComputeOptions): Promise<BackgroundSurvey> {
    const { mapBackground } = await import('./learned-map.js');
    const weighed = (axis: LadderName, rungs: readonly Rung[]) =>
      this.nuisance.shares(values, axis).map((weight, k) => ({
        parameter: this.nuisance.namesOf[axis][k],
        bandwidth: rungs[k].bandwidth,
        weight,
      }));
    const shares = this.nuisance.shares(values, 'space');
    return {
      rungs: { space: weighed('space', this.space.rungs), time: weighed('time', this.time.rungs) },
      map: await mapBackground(this.observations, this.space, shares, options),
    };
  }

  private mixRungs(values: Values): void {
    const weights = this.nuisance.names.map((name) => values[name]).join();
    if (weights === this.mixedWeights) return;
    this.mixedWeights = weights;
    const { mixed, product, rungValues } = this;
    const { timeOfEvent } = this.time;
    mix(rungValues.space, this.nuisance.shares(values, 'space'), mixed.space);
    mix(rungValues.time, this.nuisance.shares(values, 'time'), mixed.time);
    for (let i = 0; i < product.length; i++) {
      product[i] = mixed.space[i] * mixed.time[timeOfEvent[i]];
    }
  }
}
