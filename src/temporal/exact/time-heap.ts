/** Times, earliest out first: a binary heap. */
export class TimeHeap {
  private readonly times: number[] = [];

  get size(): number {
    return this.times.length;
  }

  /** Infinity when there is none. */
  earliest(): number {
    return this.times.length > 0 ? this.times[0] : Infinity;
  }

  push(time: number): void {
    const { times } = this;
    let hole = times.length;
    while (hole > 0 && times[(hole - 1) >> 1] > time) {
      times[hole] = times[(hole - 1) >> 1];
      hole = (hole - 1) >> 1;
    }
    times[hole] = time;
  }

  removeEarliest(): void {
    const { times } = this;
    const last = times.pop();
    if (last === undefined || times.length === 0) return;
    let hole = 0;
    for (let child = 1; child < times.length; child = 2 * hole + 1) {
      if (child + 1 < times.length && times[child + 1] < times[child]) child++;
      if (times[child] >= last) break;
      times[hole] = times[child];
      hole = child;
    }
    times[hole] = last;
  }
}
