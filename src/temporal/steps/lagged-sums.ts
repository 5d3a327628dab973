// Ways to keep Σ weight(lag) · cases(lag steps ago), over lags from 1, as the steps go by.

export interface LaggedSum {
  /** Ends a step that had these cases, and returns the sum for the next. */
  push(cases: number): number;
}

/** For weights that are sums of geometric series: weight(lag) = Σ first · ratio^(lag − 1). */
export class RunningSums implements LaggedSum {
  private readonly sums: Float64Array;

  constructor(private readonly series: readonly { first: number; ratio: number }[]) {
    this.sums = new Float64Array(series.length);
  }

  push(cases: number): number {
    const { series, sums } = this;
    let total = 0;
    for (let i = 0; i < sums.length; i++) {
      sums[i] = sums[i] * series[i].ratio + series[i].first * cases;
      total += sums[i];
    }
    return total;
  }
}

/** For any weights. `weights[0]` is that of lag `firstLag`, and those not given are zero. */
export class DirectSum implements LaggedSum {
  protected readonly past: Float64Array;
  protected steps = 0;

  constructor(
    mostSteps: number,
    private readonly weights: Float64Array,
    private readonly firstLag = 1,
  ) {
    this.past = new Float64Array(mostSteps);
  }

  push(cases: number): number {
    const { past, weights } = this;
    past[this.steps++] = cases;
    const newest = this.steps - this.firstLag;
    const terms = Math.min(weights.length, newest + 1);
    let total = 0;
    for (let i = 0; i < terms; i++) total += weights[i] * past[newest - i];
    return total;
  }
}

/** For one weight on the lags from 1 to `width`, and a few others at the edge that follows. */
export class WindowSum extends DirectSum {
  private inWindow = 0;

  constructor(
    mostSteps: number,
    private readonly weight: number,
    private readonly width: number,
    edge: Float64Array,
  ) {
    super(mostSteps, edge, width + 1);
  }

  override push(cases: number): number {
    const atEdge = super.push(cases);
    const { past, steps, width } = this;
    if (steps % width === 0) {
      // Starting afresh once a window stops the rounding of a high peak from outliving it.
      this.inWindow = 0;
      for (let step = steps - width; step < steps; step++) this.inWindow += past[step];
    } else {
      this.inWindow += cases - (steps > width ? past[steps - 1 - width] : 0);
    }
    return this.weight * Math.max(0, this.inWindow) + atEdge;
  }
}
