// A background that is learned from the events: rate · b(place) · c(time), where b and c are each a
// mixture over a ladder of bandwidths. What stays put, and what rises and falls everywhere at once,
// then counts as background. Only clustering in both space and time is left for contagion.
import type { Baseline, Factor, Slopes } from '../../engine/engine.js';
import { mix } from '../../math/columns.js';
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
import { AXES, RungWeights, type LadderName } from './rung-weights.js';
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
  readonly nuisance: RungWeights;
  private readonly space: SpaceLadder;
  private readonly time: TimeLadder;
  /** b and c have a mean of 1, so the rate and the integral are those of a steady background. */
  private readonly steady: Background;

  constructor(
    private readonly observations: Observations,
    { space, time }: Ladders,
  ) {
    this.space = space;
    this.time = time;
    this.nuisance = new RungWeights(observations, space.rungs, this.time);
    this.steady = steadyBackground(observations);
  }

  factors(): Factor[] {
    const { space, time } = this;
    return [
      { columns: columnsOf(space.rungs) },
      { columns: columnsOf(time.rungs), rowOfEvent: time.timeOfEvent },
    ];
  }

  baseline(values: Values): Baseline {
    const coefficients = AXES.map((axis) => this.nuisance.shares(values, axis));
    return { ...this.steady.baseline(values), coefficients };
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

  /** A weight takes its share from all the ladder's rungs, and so from the whole background. */
  gradient(values: Values, slopes: Slopes, score: ShardScore): Values {
    const gradient = this.steady.gradient(values, slopes, score);
    const shares = AXES.flatMap((axis) => this.nuisance.shares(values, axis));
    this.nuisance.names.forEach((name, k) => {
      gradient[name] = shares[k] && shares[k] * (slopes.coefficients[k] - slopes.baseline);
    });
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
    const density = kernelDensities(this.observations);
    const shares = this.nuisance.shares(values, 'space');
    return shares.map((share, k): BackgroundLayer => {
      const { name, bandwidth, values: own } = this.space.rungs[k];
      const rate = values.rate * share;
      if (bandwidth !== undefined)
        return { over: 'kernels', rate, bandwidth, density, weight: this.space.weight };
      if (name === 'level') return { over: 'area', rate };
      if (name === 'region') return { over: 'own places', rate };
      const mixed = mix(columnsOf(this.space.rungs), shares);
      return { over: 'population', rate, weight: own.map((at, i) => at / mixed[i]) };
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
}

function columnsOf(rungs: readonly Rung[]): Float64Array[] {
  return rungs.map(({ values }) => values);
}
