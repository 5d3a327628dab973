// A kernel on the grid of a series' periods, computed only as far as it is asked for.
import { shareFromLag, stepWeight, type Delay } from '../../../model/laws/delay.js';
import { createKernel, type KernelSpec } from '../../kernels.js';
import { cheapestSum } from '../../steps/grids.js';
import type { LaggedSum } from '../../steps/lagged-sums.js';

const NEGLIGIBLE_TAIL = 1e-7;
const MOST_LAGS_SQUARED = 100;

export class Lags {
  private readonly kernel: Delay;
  private readonly shares: number[] = [];
  private squares?: number;

  constructor(
    spec: KernelSpec,
    readonly period: number,
  ) {
    this.kernel = createKernel(spec);
  }

  /** The share of a case's offspring that fall this many periods after its own, or later. */
  shareFrom(lag: number): number {
    const { shares } = this;
    if (shares[lag - 1] < NEGLIGIBLE_TAIL) return (shares[lag] = 0);
    return (shares[lag] ??= shareFromLag(this.kernel, lag, this.period));
  }

  weight(lag: number): number {
    return Math.max(0, this.shareFrom(lag) - this.shareFrom(lag + 1));
  }

  /** The chance that two of a case's offspring in later periods fall in the same one. */
  concentration(): number {
    if (this.squares !== undefined) return this.squares;
    let squares = 0;
    for (let lag = 1; lag <= MOST_LAGS_SQUARED; lag++) squares += this.weight(lag) ** 2;
    return (this.squares = squares / this.shareFrom(1) ** 2 || 0);
  }

  newSum(steps: number): LaggedSum {
    // Some kernels are summed as mixtures of others, whose weights are not kept.
    const weight = (kernel: Delay, lag: number, step: number) =>
      kernel === this.kernel ? this.weight(lag) : stepWeight(kernel, lag, step);
    return cheapestSum(this.kernel, weight, this.period, steps, NEGLIGIBLE_TAIL)();
  }
}
