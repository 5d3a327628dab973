/** A column of numbers whose length is not known ahead. */
export class GrowingColumn {
  length = 0;
  private values = new Float64Array(1024);

  push(value: number): void {
    if (this.length === this.values.length) {
      const larger = new Float64Array(2 * this.length);
      larger.set(this.values);
      this.values = larger;
    }
    this.values[this.length++] = value;
  }

  /** A copy of exactly the right length, since a view would send its whole buffer to workers. */
  toArray(): Float64Array {
    return this.values.slice(0, this.length);
  }
}

/** From 1. */
export function rowNumbers(length: number): Float64Array {
  const numbers = new Float64Array(length);
  for (let i = 0; i < length; i++) numbers[i] = i + 1;
  return numbers;
}
