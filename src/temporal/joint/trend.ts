// A logarithm of expected cases that grows at a drifting rate, and the Kalman filter that follows it.
//
//   growth(t) = persistence · growth(t − 1) − depletion · level(t − 1)
//               − exhaustion · exp(latest) + drift · ε
//   level(t)  = level(t − 1) + growth(t) + jump · ε′
//
// Both negative terms stand for the running out of susceptibles; the second acts only near a peak.
// The state is the level, the growth, and then constants: the usual level, and the seasons' terms.
// A row of the design says how much of each a period shows.
import { cholesky, multiplyLower } from '../../inference/matrices.js';
import type { Random } from '../../math/random.js';
import { addScaled, dot, type Vector } from '../../math/vectors.js';

/** All by period. `noise` is the standard deviation of what affects one period's reports alone. */
export type Dynamics = Record<
  'persistence' | 'depletion' | 'exhaustion' | 'drift' | 'jump' | 'noise',
  number
>;

export interface Normal {
  mean: number;
  variance: number;
}

const [LEVEL, GROWTH] = [0, 1];

export class Trend {
  /** The last period's value. */
  latest = -Infinity;
  /** How far the state moved for each unit of surprise in the last period, or zeros. */
  private readonly gain: number[];
  private readonly mean: number[];
  private readonly covariance: number[][];
  /** The covariance of the state with the row last projected. */
  private readonly link: number[];

  /** Every part of the state starts at zero, with these variances. */
  constructor(
    private readonly dynamics: Dynamics,
    variances: Vector,
  ) {
    const zeros = () => Array.from(variances, () => 0);
    [this.gain, this.mean, this.link] = [zeros(), zeros(), zeros()];
    this.covariance = variances.map((variance, i) => zeros().with(i, variance));
  }

  advance(): void {
    const { covariance, dynamics } = this;
    const { persistence, depletion, drift, jump } = dynamics;
    const [ofLevel, ofGrowth] = covariance;
    this.move(this.mean, this.latest);
    for (let j = 0; j < covariance.length; j++) this.move(covariance[j]);
    for (let j = 0; j < covariance.length; j++) {
      ofGrowth[j] = persistence * ofGrowth[j] - depletion * ofLevel[j];
      ofLevel[j] += ofGrowth[j];
      this.gain[j] = 0;
    }
    ofLevel[LEVEL] += drift ** 2 + jump ** 2;
    ofLevel[GROWTH] += drift ** 2;
    ofGrowth[LEVEL] += drift ** 2;
    ofGrowth[GROWTH] += drift ** 2;
  }

  /** The distribution of row · state. */
  project(row: Vector): Normal {
    const { covariance, link } = this;
    let mean = 0;
    let variance = 0;
    for (let i = 0; i < row.length; i++) {
      let total = 0;
      for (let j = 0; j < row.length; j++) total += covariance[i][j] * row[j];
      link[i] = total;
      mean += this.mean[i] * row[i];
      variance += total * row[i];
    }
    return { mean, variance };
  }

  /** Learns from a surprise in the row last projected. `precision` is 1 / its whole variance. */
  learn(surprise: number, precision: number): void {
    const { covariance, link, gain, mean } = this;
    for (let i = 0; i < link.length; i++) {
      gain[i] = link[i] * precision;
      mean[i] += gain[i] * surprise;
      for (let j = 0; j < link.length; j++) covariance[i][j] -= gain[i] * link[j];
    }
  }

  /**
   * Draws the periods whose rows are given. `scale` widens all chance, and `correction` is added
   * to the last period's surprise.
   */
  simulator(rows: readonly Vector[], random: Random) {
    const factor = cholesky(this.covariance);
    const { drift, jump, noise } = this.dynamics;
    return (scale: number, correction = 0): number[] => {
      const error = multiplyLower(
        factor,
        this.mean.map(() => scale * random.normal()),
      );
      const state = addScaled(addScaled(this.mean, correction, this.gain), 1, error);
      let latest = this.latest + correction;
      return rows.map((row) => {
        this.move(state, latest);
        const change = scale * drift * random.normal();
        state[GROWTH] += change;
        state[LEVEL] += change + scale * jump * random.normal();
        latest = dot(row, state) + scale * noise * random.normal();
        return latest;
      });
    };
  }

  private move(state: number[], latest = -Infinity): void {
    const { persistence, depletion, exhaustion } = this.dynamics;
    state[GROWTH] = persistence * state[GROWTH] - depletion * state[LEVEL];
    if (latest > -Infinity) state[GROWTH] -= Math.min(1, exhaustion * Math.exp(latest));
    state[LEVEL] += state[GROWTH];
  }
}
