// What an exact run keeps of its cases, and the limit that stops an explosive one.
import { InputError } from '../../support/errors.js';
import { formatCount } from '../../support/format.js';
import { firstDay, type Epidemic } from '../epidemic.js';
import { historySize } from '../history.js';
import { partsOfDay, type DayPart } from '../day-parts.js';
import type { TimeQueue } from './time-queue.js';

// An ordinary run has about as many offspring still to come as it has had cases.
const WAITING_PER_EVENT = 2;

export class CaseLog {
  /** Cases in each simulated step. */
  readonly counts: Float64Array;
  private readonly firstDay: number;
  /** The history included, since it takes memory too. */
  private total: number;

  constructor(
    private readonly epidemic: Epidemic,
    private readonly stepsPerDay: number,
    private readonly maxEvents: number,
    /** Receives the time of every case, if given. */
    private readonly times?: TimeQueue,
  ) {
    this.counts = new Float64Array(epidemic.days * stepsPerDay);
    this.firstDay = firstDay(epidemic);
    this.total = historySize(epidemic.history);
    if (this.total > maxEvents) throw this.overLimit('The history passes');
  }

  add(time: number): void {
    if (++this.total > this.maxEvents) {
      throw this.overLimit(`On day ${Math.floor(time)} a run passed`);
    }
    this.counts[Math.floor((time - this.firstDay) * this.stepsPerDay)]++;
    this.times?.push(time);
  }

  /** Offspring that are drawn ahead of their time are limited too. */
  checkWaiting(offspring: number): void {
    if (offspring > WAITING_PER_EVENT * this.maxEvents) {
      throw this.overLimit('The offspring still to come in a run passed');
    }
  }

  /** Call it once the day before is complete, since the feedback rule depends on that. */
  partsOf(day: number): DayPart[] {
    return partsOfDay(this.epidemic, day, this.casesOn(day - 1));
  }

  private casesOn(day: number): number {
    if (day < this.firstDay) return this.epidemic.history.counts[day] ?? 0;
    const first = (day - this.firstDay) * this.stepsPerDay;
    let cases = 0;
    for (let part = 0; part < this.stepsPerDay; part++) cases += this.counts[first + part];
    return cases;
  }

  private overLimit(subject: string): InputError {
    return new InputError(
      `${subject} the limit of ${formatCount(this.maxEvents)} events for exact simulation. ` +
        'Use --method daily, whose cost does not grow with the cases, or raise --max-events.',
    );
  }
}
