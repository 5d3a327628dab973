// Thinning for any kernel, without a sum over all past cases for each candidate.
//
// Delays of a day or more: the cases of each past day are bounded together, by their number times
// the kernel's peak over the delays that they can have today. A candidate is put down to one past
// case, chosen in proportion to its part of the bound, and tested against that case's density.
// Over that choice, the chance of acceptance is exactly the excitation over the bound.
//
// Shorter delays: a density may have no bound near zero, so these candidates are drawn directly.
import type { Random } from '../../math/random.js';
import { drawPoisson } from '../../math/variates.js';
import type { Delay } from '../../model/laws/delay.js';
import { endDay, type Epidemic } from '../epidemic.js';
import { createKernel } from '../kernels.js';
import type { CaseLog } from './case-log.js';
import type { Excitation } from './excitation.js';
import { TimeHeap } from './time-heap.js';
import { TimeQueue } from './time-queue.js';

const SHORT_DELAY = 1;

export class GeneralExcitation implements Excitation {
  readonly drawnAhead = new TimeHeap();
  private readonly kernel: Delay;
  private readonly casesByDay: TimeQueue[];
  /** By lag in days: the greatest density between a case of that day and any time today. */
  private readonly peaks: Float64Array;
  /** By lag in days: the part of the ceiling that is due to lags up to that one. */
  private readonly ceilings: Float64Array;
  private today = 0;

  constructor(
    private readonly epidemic: Epidemic,
    /** Offspring before this time belong to the history, which is already known. */
    private readonly start: number,
    private readonly random: Random,
    private readonly log: CaseLog,
  ) {
    const kernel = (this.kernel = createKernel(epidemic.kernel));
    const length = endDay(epidemic) + 1;
    this.casesByDay = Array.from({ length }, () => new TimeQueue());
    this.ceilings = new Float64Array(length);
    this.peaks = Float64Array.from({ length }, (_, lag) =>
      kernel.density(Math.min(lag + 1, Math.max(kernel.mode, lag - 1, SHORT_DELAY))),
    );
  }

  startDay(day: number): void {
    const { ceilings, casesByDay, peaks } = this;
    this.today = day;
    for (let lag = 1; lag <= day; lag++) {
      ceilings[lag] = ceilings[lag - 1] + casesByDay[day - lag].size * peaks[lag];
    }
  }

  ceiling(): number {
    return this.ceilings[this.today];
  }

  at(time: number): number {
    const ceiling = this.ceiling();
    if (ceiling === 0) return 0;
    const lag = this.drawLag();
    const cases = this.casesByDay[this.today - lag];
    const delay = time - cases.at(this.random.integer(cases.size));
    return delay >= SHORT_DELAY ? ceiling * (this.kernel.density(delay) / this.peaks[lag]) : 0;
  }

  add(time: number): void {
    this.casesByDay[Math.floor(time)].push(time);
    for (let left = drawPoisson(this.random, this.epidemic.reproduction); left > 0; left--) {
      const delay = this.kernel.draw(this.random);
      if (delay < SHORT_DELAY && time + delay >= this.start) this.drawnAhead.push(time + delay);
    }
    this.log.checkWaiting(this.drawnAhead.size);
  }

  private drawLag(): number {
    const target = this.random.uniform() * this.ceiling();
    let low = 1;
    let high = this.today;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.ceilings[middle] > target) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}
