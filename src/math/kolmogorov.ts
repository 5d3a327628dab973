import { sortedCopy } from './statistics.js';

export interface KolmogorovTest {
  /** The largest gap between the empirical and the uniform distribution function. */
  statistic: number;
  pValue: number;
}

/** The Kolmogorov–Smirnov test of values against the uniform distribution on [0, 1]. */
export function testUniform(values: ArrayLike<number>): KolmogorovTest {
  const sorted = sortedCopy(values);
  const n = sorted.length;
  let statistic = 0;
  for (let i = 0; i < n; i++) {
    statistic = Math.max(statistic, (i + 1) / n - sorted[i], sorted[i] - i / n);
  }
  // Stephens's (1970) correction makes the limiting law good from about five values.
  const scaled = statistic * (Math.sqrt(n) + 0.12 + 0.11 / Math.sqrt(n));
  return { statistic, pValue: kolmogorovSurvival(scaled) };
}

function kolmogorovSurvival(x: number): number {
  if (x < 0.2) return 1;
  let sum = 0;
  for (let k = 1; k <= 50; k++) sum += (-1) ** (k - 1) * Math.exp(-2 * (k * x) ** 2);
  return Math.min(1, 2 * sum);
}
