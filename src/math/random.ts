import { createHash, randomInt } from 'node:crypto';
import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { xoroshiro128plusFromState } from 'pure-rand/generator/xoroshiro128plus';

export type RandomState = readonly number[];

/** A seed for a caller who gave none. Report it, so that the result can be repeated. */
export function freshSeed(): number {
  return randomInt(2 ** 31);
}

/** A reproducible stream of random numbers whose whole state is four integers. */
export class Random {
  private readonly generator: ReturnType<typeof xoroshiro128plusFromState>;

  private constructor(state: RandomState) {
    this.generator = xoroshiro128plusFromState(state);
  }

  /**
   * The stream named by a seed and labels, such as `(seed, 'chain', 3)`. Hashing makes streams
   * with nearby seeds or labels unrelated.
   */
  static stream(seed: number, ...labels: (string | number)[]): Random {
    const digest = createHash('sha256')
      .update(JSON.stringify([seed, ...labels]))
      .digest();
    return new Random([0, 4, 8, 12].map((offset) => digest.readInt32LE(offset)));
  }

  static fromState(state: RandomState): Random {
    return new Random(state);
  }

  state(): RandomState {
    return this.generator.getState();
  }

  /** Uniform on [0, 1), with 53 random bits. */
  uniform(): number {
    return uniformFloat64(this.generator);
  }

  /** Uniform on 0, 1, …, count − 1. */
  integer(count: number): number {
    return Math.floor(this.uniform() * count);
  }

  /** Exponential with mean 1. */
  exponential(): number {
    return -Math.log(1 - this.uniform());
  }

  /** Standard normal, by Box and Muller. The twin draw is dropped to keep the state small. */
  normal(): number {
    return Math.sqrt(2 * this.exponential()) * Math.cos(2 * Math.PI * this.uniform());
  }
}
