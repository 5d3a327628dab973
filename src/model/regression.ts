// Rates whose logarithm is linear in some columns: the background's in the covariates, and
// productivity in the marks. A column has the name of its coefficient.
import { mapColumns, reorder, type Columns } from '../data/events/events.js';
import { FARTHEST_FROM_ZERO } from '../data/table/limits.js';
import { InputError } from '../support/errors.js';
import { formatNumber } from '../support/format.js';
import { innerProduct, mix } from '../math/columns.js';
import { extent, mean, standardDeviation } from '../math/statistics.js';
import type { Parameter, Values, Spread, Exposure } from './parameters.js';

/** Of the log rate ratio for one unit: ratios up to about 100 are plausible. */
const PRIOR_SD = 2.5;
const WEIGHT_LOG_SD = 2;

export function withPrefix(prefix: string, columns: Columns = {}): Columns {
  return Object.fromEntries(Object.entries(columns).map(([name, own]) => [prefix + name, own]));
}

export function spreadOf(column: Float64Array): Spread {
  const isIndicator = column.every((value) => value === 0 || value === 1);
  return { mean: mean(column), unit: isIndicator ? 1 : standardDeviation(column) || 1 };
}

export function coefficient(name: string, meaning: string): Parameter {
  return {
    name,
    meaning,
    isReal: true,
    prior({ spreads }) {
      const { mean, unit } = spreads[name];
      if (Math.abs(mean) <= FARTHEST_FROM_ZERO * unit) return { mean: 0, sd: PRIOR_SD / unit };
      throw new InputError(
        `The column of ${name} lies too far from zero to be fitted. Subtract about ` +
          `${formatNumber(mean)} from it, which does not change its rate ratio.`,
      );
    },
    step: ({ spreads }) => 1 / spreads[name].unit,
  };
}

/**
 * The prior sd of a log weight, which is the rate where its columns are zero. If they lie far from
 * zero, as years do, that is an extrapolation, and a narrow prior on it would bend their slopes.
 */
export function weightLogSd(spreads: Record<string, Spread>, prefix: string): number {
  const own = Object.entries(spreads).filter(([name]) => name.startsWith(prefix));
  const reaches = own.map(([, { mean, unit }]) => Math.max(0, Math.abs(mean) / unit - 1));
  return Math.hypot(WEIGHT_LOG_SD, ...reaches.map((reach) => PRIOR_SD * reach));
}

/** Each row's exp(Σ coefficient · column), as exp(logUnit) times a ratio of at most 1. */
export function rateRatios(columns: Columns, values: Values) {
  const coefficients = Object.keys(columns).map((name) => values[name]);
  const ratios = mix(Object.values(columns), coefficients);
  const [, logUnit] = extent(ratios);
  for (let i = 0; i < ratios.length; i++) ratios[i] = Math.exp(ratios[i] - logUnit);
  return { ratios, logUnit };
}

/** The chain rule, from a quantity's slopes by each row's log rate to the coefficients. */
export function byCoefficients(columns: Columns, byLogRate: Float64Array): Values {
  const slopes = Object.entries(columns).map(
    ([name, column]) => [name, innerProduct(column, byLogRate)] as const,
  );
  return Object.fromEntries(slopes);
}

/** The mean rate ratio of these rows, as a function that costs little however many there are. */
export function meanRatioOver(columns: Columns, rows: Uint32Array): (values: Values) => Exposure {
  if (Object.keys(columns).length === 0) return () => ({ value: 1, elasticities: {} });
  const sample = mapColumns(columns, (column) => reorder(column, rows));
  return (values) => {
    const { ratios, logUnit } = rateRatios(sample, values);
    const average = mean(ratios);
    const shares = ratios.map((ratio) => ratio / (average * rows.length));
    return { value: average * Math.exp(logUnit), elasticities: byCoefficients(sample, shares) };
  };
}
