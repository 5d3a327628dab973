// The branching construction of Hawkes and Oakes (1974), which never computes an intensity. Each
// case draws its offspring as if there were no intervention, and each of those is born with
// probability 1/ρ at its own time. Going day by day lets ρ depend on yesterday's cases.
import type { Random } from '../../math/random.js';
import { drawPoisson } from '../../math/variates.js';
import type { Delay } from '../../model/laws/delay.js';
import { endDay, firstDay, type Epidemic } from '../epidemic.js';
import { historyTimes } from '../history.js';
import { createKernel } from '../kernels.js';
import { rise, type DayPart } from '../day-parts.js';
import type { CaseLog } from './case-log.js';
import { TimeQueue } from './time-queue.js';

export function simulateByCluster(epidemic: Epidemic, random: Random, log: CaseLog): void {
  new Branching(epidemic, random, log).run();
}

class Branching {
  private readonly kernel: Delay;
  private readonly start: number;
  private readonly end: number;
  /** The times of possible offspring, by day from the start. */
  private readonly waitingByDay: (TimeQueue | undefined)[];
  private waiting = 0;

  constructor(
    private readonly epidemic: Epidemic,
    private readonly random: Random,
    private readonly log: CaseLog,
  ) {
    this.kernel = createKernel(epidemic.kernel);
    this.start = firstDay(epidemic);
    this.end = endDay(epidemic);
    this.waitingByDay = Array.from({ length: epidemic.days }, () => undefined);
  }

  run(): void {
    for (const time of historyTimes(this.epidemic.history, this.random)) this.drawOffspring(time);
    for (let day = this.start; day < this.end; day++) {
      const parts = this.log.partsOf(day);
      for (const part of parts) this.importCases(part);
      this.settleOffspring(day, parts);
    }
  }

  private importCases(part: DayPart): void {
    const { from, until, background } = part;
    if (background === 0) return;
    let time = from + this.random.exponential() / background;
    for (; time < until; time += this.random.exponential() / background) {
      if (this.escapes(rise(part, time))) this.addCase(time);
    }
  }

  /** Offspring of the same day join the queue while it is being emptied. */
  private settleOffspring(day: number, parts: DayPart[]): void {
    const queue = this.waitingByDay[day - this.start];
    while (queue && queue.size > 0) {
      const time = queue.shift();
      this.waiting--;
      let index = 0;
      while (time >= parts[index].until) index++;
      if (this.escapes(parts[index].rho * rise(parts[index], time))) this.addCase(time);
    }
    this.waitingByDay[day - this.start] = undefined;
  }

  private escapes(rho: number): boolean {
    return rho === 1 || this.random.uniform() * rho < 1;
  }

  private addCase(time: number): void {
    this.log.add(time);
    this.drawOffspring(time);
  }

  private drawOffspring(parent: number): void {
    for (let left = drawPoisson(this.random, this.epidemic.reproduction); left > 0; left--) {
      const time = parent + this.kernel.draw(this.random);
      if (time < this.start || time >= this.end) continue;
      (this.waitingByDay[Math.floor(time) - this.start] ??= new TimeQueue()).push(time);
      this.waiting++;
    }
    this.log.checkWaiting(this.waiting);
  }
}
