// Ratios of times on a machine whose speed drifts, as a shared one's does by the second.
import { timeEvaluation } from '../../dist/model/timing.js';
import { median } from '../../dist/math/statistics.js';

/** A task that evaluates `repeat` times in full, and gives the mean of their seconds. */
export function evaluating(likelihood, parameters, { gradient = false, repeat = 1 } = {}) {
  return async () => {
    let total = 0;
    for (let k = 0; k < repeat; k++) {
      total += (await timeEvaluation(likelihood, parameters, { gradient })).seconds;
    }
    return total / repeat;
  };
}

/**
 * Runs two tasks in turn, after one untimed turn in which they plan. `ratio` is the median of the
 * second's time over that of the first just before it.
 */
export async function timeInTurns(first, second, rounds) {
  const turns = [];
  for (let round = 0; round <= rounds; round++) turns.push([await first(), await second()]);
  const middle = (of) => median(turns.slice(1).map(of));
  return {
    first: middle(([a]) => a),
    second: middle(([, b]) => b),
    ratio: middle(([a, b]) => b / a),
  };
}
