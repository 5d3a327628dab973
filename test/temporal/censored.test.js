// Counts that are known only to lie in a range.
import t from 'tap';
import { readSeries, fitSeries } from '../../dist/index.js';
import { Random } from '../../dist/math/random.js';
import { weighRange } from '../../dist/temporal/fit/counts/censored.js';
import { CountFilter } from '../../dist/temporal/fit/counts/filter.js';
import { Lags } from '../../dist/temporal/fit/counts/lags.js';
import { day, table } from '../data/files.js';
import { assertNear } from '../support/assert.js';

const kernel = { family: 'exponential', mean: 10 };
function filterOf(background, outliers, steps) {
  const parameters = {
    background,
    kernel,
    outliers,
    gain: 0.7,
    balance: 0.7,
    drift: 0,
    halfLife: 14,
  };
  const rest = { unseen: 0, clustering: 0, dispersion: 0, weekdays: false };
  return new CountFilter({ ...parameters, ...rest }, new Lags(kernel, 7), steps);
}

t.test('the mass of a range is the rise of the distribution function over it', async (t) => {
  for (const [background, least, most] of [
    [0.5, 1, 4],
    [0.5, 0, 9],
    [300, 2000, 2900],
  ]) {
    const filter = filterOf(background, 0.05, 1);
    filter.predict();
    const rise = filter.cdf(most) - filter.cdf(least - 1);
    assertNear(
      t,
      weighRange(filter, { least, most }).logMass,
      Math.log(rise),
      1e-3,
      `${least} to ${most}`,
    );
  }
});

t.test('a fit to suppressed counts is close to that of the true ones', async (t) => {
  const [filter, random] = [filterOf(0.35, 0, 300), Random.stream(1)];
  const counts = Array.from({ length: 300 }, () => {
    filter.predict();
    const count = filter.draw(random);
    filter.learn(count);
    return count;
  });
  const fit = async (cell) => {
    const series = await readSeries(
      table('week,cases', 300, (i) => `${day(7 * i)},${cell(counts[i])}`),
    );
    return (await fitSeries(series, { kernel: 'exponential:10', effects: [], seed: 1 })).parameters;
  };
  const [exact, censored] = [await fit(String), await fit((count) => (count < 5 ? '<5' : count))];
  assertNear(t, censored.alpha.estimate, exact.alpha.estimate, 0.05, 'alpha');
  assertNear(t, censored.background.estimate, exact.background.estimate, 0.05, 'background');
});
