/** Times, first in first out, in memory proportional to how many are waiting. */
export class TimeQueue {
  private times = new Float64Array(8);
  private head = 0;
  private tail = 0;

  get size(): number {
    return this.tail - this.head;
  }

  /** The time with `index` others ahead of it. */
  at(index: number): number {
    return this.times[this.head + index];
  }

  push(time: number): void {
    if (this.tail === this.times.length) this.makeRoom();
    this.times[this.tail++] = time;
  }

  shift(): number {
    return this.times[this.head++];
  }

  toArray(): Float64Array {
    return this.times.slice(this.head, this.tail);
  }

  private makeRoom(): void {
    const waiting = this.times.subarray(this.head, this.tail);
    if (2 * waiting.length > this.times.length) this.times = new Float64Array(2 * waiting.length);
    this.times.set(waiting);
    this.head = 0;
    this.tail = waiting.length;
  }
}
