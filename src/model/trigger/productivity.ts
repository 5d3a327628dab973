// What sets sources apart: marks and magnitudes make some more productive, and densities and
// magnitudes make some reach further.
import type { Columns, Domain, Events } from '../../data/events/events.js';
import type { Parameter } from '../parameters.js';
import { coefficient, weightLogSd, withPrefix } from '../regression.js';

export const MARK_PREFIX = 'mark_';

export const XI0 = {
  name: 'xi0',
  meaning: 'Events triggered by each',
  prior: ({ spreads }) => ({ median: 0.5, logSd: weightLogSd(spreads, MARK_PREFIX) }),
} satisfies Parameter;

export const ALPHA: Parameter = {
  name: 'alpha',
  meaning: 'Rise of log productivity with magnitude',
  isReal: true,
  prior: () => ({ mean: 1, sd: 1.5 }),
};

/** Under the power law, a source's squared lengthscale is sigma_x² · exp(gamma · magnitude). */
export const GAMMA: Parameter = {
  name: 'gamma',
  meaning: 'Rise of log area with magnitude',
  isReal: true,
  prior: () => ({ mean: 1, sd: 1.5 }),
};

export function markParameter(name: string): Parameter {
  return coefficient(name, `Log ratio of productivity for ${name.slice(MARK_PREFIX.length)}`);
}

/** The columns in which log productivity is linear. Magnitudes count from their threshold. */
export function productivityColumns(
  { marks, magnitude }: Events,
  { minMagnitude = 0 }: Pick<Domain, 'minMagnitude'>,
): Columns {
  const columns = withPrefix(MARK_PREFIX, marks);
  if (magnitude) columns[ALPHA.name] = magnitude.map((value) => value - minMagnitude);
  return columns;
}
