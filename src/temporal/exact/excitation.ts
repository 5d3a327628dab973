// What thinning must know of Σ kernel(t − t_j), the excitation by past cases.
import { TimeHeap } from './time-heap.js';
import { TimeQueue } from './time-queue.js';

/** Times never go backwards from one call to the next. */
export interface Excitation {
  /** Candidates drawn ahead, at the full reproduction number, for a part that `at` leaves out. */
  readonly drawnAhead: TimeHeap;
  startDay?(day: number): void;
  /** No less than anything that `at` can return before the next case or midnight. */
  ceiling(): number;
  /** The excitation, or a random number whose mean it is. */
  at(time: number): number;
  add(time: number): void;
}

/** The excitation only falls between cases, so its latest value is its ceiling. */
export class ExponentialExcitation implements Excitation {
  readonly drawnAhead = new TimeHeap();
  private readonly rate: number;
  private time = 0;
  private value = 0;

  constructor(mean: number) {
    this.rate = 1 / mean;
  }

  ceiling(): number {
    return this.value;
  }

  at(time: number): number {
    if (time > this.time) {
      this.value *= Math.exp((this.time - time) * this.rate);
      this.time = time;
    }
    return this.value;
  }

  add(time: number): void {
    this.value = this.at(time) + this.rate;
  }
}

/** Counts the cases in a sliding window. Each enters and leaves once. */
export class UniformExcitation implements Excitation {
  readonly drawnAhead = new TimeHeap();
  private readonly window = new TimeQueue();

  constructor(private readonly width: number) {}

  ceiling(): number {
    return this.window.size / this.width;
  }

  at(time: number): number {
    const { window, width } = this;
    while (window.size > 0 && time - window.at(0) >= width) window.shift();
    return this.ceiling();
  }

  add(time: number): void {
    this.window.push(time);
  }
}
