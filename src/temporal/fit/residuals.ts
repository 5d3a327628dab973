// The checks of a fit, from values that are independent and uniform if the model is right.
import { testUniform } from '../../math/kolmogorov.js';
import { normalQuantile } from '../../math/special.js';
import { mean, sortedCopy } from '../../math/statistics.js';
import type { Residuals } from './result.js';

const MOST_QQ_POINTS = 1000;
// Keeps the quantile of a hopeless residual finite.
const SMALLEST_TAIL = 1e-15;

const QUANTILES = {
  exponential: (p: number) => -Math.log1p(-p),
  normal: normalQuantile,
};

export function checkResiduals(
  uniforms: ArrayLike<number>,
  distribution: Residuals['distribution'],
): Residuals {
  const sorted = sortedCopy(uniforms);
  const quantile = (p: number) =>
    QUANTILES[distribution](Math.min(1 - SMALLEST_TAIL, Math.max(SMALLEST_TAIL, p)));
  const length = Math.min(MOST_QQ_POINTS, sorted.length);
  const stride = (sorted.length - 1) / Math.max(1, length - 1);
  const ranks = Array.from({ length }, (_, i) => Math.round(i * stride));
  return {
    distribution,
    ks: testUniform(sorted),
    autocorrelation: nextCorrelation(uniforms),
    qq: {
      theoretical: ranks.map((rank) => quantile((rank + 0.5) / sorted.length)),
      observed: ranks.map((rank) => quantile(sorted[rank])),
    },
  };
}

function nextCorrelation(values: ArrayLike<number>): number {
  const centre = mean(values);
  let products = 0;
  let squares = 0;
  for (let i = 0; i < values.length; i++) {
    squares += (values[i] - centre) ** 2;
    if (i > 0) products += (values[i] - centre) * (values[i - 1] - centre);
  }
  return squares > 0 ? products / squares : 0;
}
