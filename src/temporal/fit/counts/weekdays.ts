// Each weekday's reports as a multiple of the level. The factors are running means, because
// habits of reporting change in the course of an epidemic.

export const WEEK = 7;

/** What is left of a report's weight a week later. */
const MEMORY = 0.8;
/** A level of this many cases gives a report half the weight of a large one. */
const HALF_WEIGHT_LEVEL = 10;
const FIRST_WEIGHT = 0.5;
const LEAST_FACTOR = 1e-3;

export class WeekdayFactors {
  private readonly factors = new Float64Array(WEEK).fill(1);
  private readonly weights = new Float64Array(WEEK).fill(FIRST_WEIGHT);

  factorAt(day: number): number {
    return this.factors[day % WEEK];
  }

  learn(day: number, count: number, level: number): void {
    const { factors, weights } = this;
    const weekday = day % WEEK;
    const weight = level / (level + HALF_WEIGHT_LEVEL);
    weights[weekday] = Math.max(FIRST_WEIGHT, MEMORY * weights[weekday]) + weight;
    // One backlog must not set a factor for weeks.
    const ratio = Math.min(count / level, 2 * factors[weekday] + 1);
    const before = factors[weekday];
    const after = Math.max(LEAST_FACTOR, before + (weight / weights[weekday]) * (ratio - before));
    factors[weekday] = after;
    const toMeanOne = WEEK / (WEEK + after - before);
    for (let i = 0; i < WEEK; i++) factors[i] *= toMeanOne;
  }
}
