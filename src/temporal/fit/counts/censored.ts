// A count that is known only to lie in a range, as a suppressed `<5` is.
import type { CountRange } from '../../../data/counts/withheld.js';
import type { CountFilter } from './filter.js';

/** A wider range is summed in steps, over which the mass changes little. */
const MOST_TERMS = 200;

/**
 * The log probability of the range, and the count's mean and variance given that it lies there.
 * Like `weigh`, it sets the filter's `regularChance`.
 */
export function weighRange(filter: CountFilter, { least, most }: CountRange) {
  const terms = Math.min(MOST_TERMS, most - least + 1);
  const step = (most - least + 1) / terms;
  const values = Array.from({ length: terms }, (_, k) => {
    const count = least + (k + 0.5) * step - 0.5;
    return { count, logMass: filter.weigh(count), regularChance: filter.regularChance };
  });
  const highest = Math.max(...values.map(({ logMass }) => logMass));
  const weights = values.map(({ logMass }) => Math.exp(logMass - highest));
  const total = weights.reduce((sum, weight) => sum + weight);
  const expected = (of: (value: (typeof values)[0]) => number) =>
    values.reduce((sum, value, k) => sum + weights[k] * of(value), 0) / total;
  const mean = expected(({ count }) => count);
  filter.regularChance = expected(({ regularChance }) => regularChance);
  return {
    logMass: highest + Math.log(total * step),
    mean,
    variance: expected(({ count }) => (count - mean) ** 2),
  };
}
