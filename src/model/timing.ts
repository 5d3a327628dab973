import { median } from '../math/statistics.js';
import type { Evaluation, Likelihood } from './likelihood.js';
import type { Values } from './parameters.js';

export interface TimedEvaluation extends Evaluation<Values> {
  /** The median over the repeats. Only the first of them also plans. */
  seconds: number;
}

/** Evaluates `repeat` times in full, with no sum reused. */
export async function timeEvaluation(
  likelihood: Pick<Likelihood<Values>, 'evaluate'>,
  parameters: Values,
  { repeat = 1, gradient = false } = {},
): Promise<TimedEvaluation> {
  const seconds: number[] = [];
  for (;;) {
    const start = performance.now();
    const evaluation = await likelihood.evaluate(parameters, { gradient, reuseSums: false });
    seconds.push((performance.now() - start) / 1000);
    if (seconds.length >= repeat) return { ...evaluation, seconds: median(seconds) };
  }
}
