import t from 'tap';
import { criterionOf } from '../../dist/findings/criterion.js';
import { Random } from '../../dist/math/random.js';
import { mean, standardDeviation } from '../../dist/math/statistics.js';
import { drawGamma } from '../../dist/math/variates.js';
import { assertNear, assertRelative } from '../support/assert.js';

/** Under a Gaussian posterior of five parameters, ℓ is its maximum less a gamma variable. */
function drawLogliks(random, redrawEvery) {
  let maximum = 0;
  return [0, 1].map(() =>
    new Float64Array(400).map((_, i) => {
      if (redrawEvery && i % redrawEvery === 0) maximum = 3 * random.normal();
      return maximum - drawGamma(random, 2.5);
    }),
  );
}

for (const redrawEvery of [undefined, 2]) {
  t.test(
    `DIC's error is its spread over runs, ${redrawEvery ? 'with' : 'without'} redraws`,
    async (t) => {
      const random = Random.stream(1, 'dic');
      const runs = Array.from({ length: 300 }, () =>
        criterionOf(drawLogliks(random, redrawEvery), 5, redrawEvery),
      );
      const spread = standardDeviation(runs.map(({ value }) => value));
      assertRelative(t, mean(runs.map((run) => run.standard_error)), spread, 0.15);
      assertNear(t, mean(runs.map((run) => run.effective_parameters)), 5, 0.15);
    },
  );
}
