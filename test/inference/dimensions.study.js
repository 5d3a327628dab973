// `auto` in tens and hundreds of dimensions, against closed forms.
import t from 'tap';
import { bulkEss, tailEss } from '../../dist/inference/diagnostics.js';
import { gammaCdf, normalCdf } from '../../dist/math/special.js';
import { mean, standardDeviation } from '../../dist/math/statistics.js';
import { dot, sum } from '../../dist/math/vectors.js';
import { assertNear, assertRelative } from '../support/assert.js';
import {
  filled,
  illScaledGaussian,
  logGammas,
  mixtureWeights,
  planFor,
  randomWalk,
  runChain,
} from './targets.js';

/** Each column's mean, and the share of all that lies in each tail, are a uniform's. */
function assertUniformColumns(t, columns) {
  const errors = columns.map((values) => (mean(values) - 0.5) * Math.sqrt(12 * bulkEss([values])));
  const worst = Math.max(...errors.map(Math.abs));
  t.ok(worst < 4.5, `the worst mean is off by ${worst} standard errors`);
  const all = columns.flatMap((values) => [...values]);
  assertNear(t, mean(all.map((value) => Number(value < 0.05))), 0.05, 0.008, 'lower tail');
  assertNear(t, mean(all.map((value) => Number(value > 0.95))), 0.05, 0.008, 'upper tail');
}

const gammaProbabilities = (columns, shape) =>
  columns.map((values) => values.map((value) => gammaCdf(shape, Math.exp(value))));

for (const dimensions of [40, 50, 200]) {
  t.test(`NUTS takes over at once on ${dimensions} log-gammas, and samples them`, async (t) => {
    const target = logGammas(dimensions, 1);
    const { plan, pilotCost } = await planFor(target);
    t.match(plan.sampler, { name: 'nuts', jumps: 0 });
    t.ok(pilotCost < 100, `the pilot cost ${pilotCost}`);
    const { columns } = await runChain(plan, target, 400);
    assertUniformColumns(t, gammaProbabilities(columns, 1));
    t.ok(Math.min(...columns.map((values) => bulkEss([values]))) > 100);
  });
}

t.test('a skewed proposal samples 10 log-gammas', async (t) => {
  const target = logGammas(10, 1);
  const { plan } = await planFor(target);
  t.equal(plan.sampler.name, 'independence');
  assertUniformColumns(t, gammaProbabilities((await runChain(plan, target, 5000)).columns, 1));
});

for (const dimensions of [1, 12, 100]) {
  t.test(`an ill-scaled Gaussian in ${dimensions} dimensions gets its own Gaussian`, async (t) => {
    const target = illScaledGaussian(dimensions);
    const { plan, pilotCost } = await planFor(target);
    t.match(plan.sampler, { name: 'independence', jumps: 1 });
    t.ok(pilotCost < 120, `the pilot cost ${pilotCost}`);
    const { columns } = await runChain(plan, target, dimensions === 100 ? 3000 : 10_000);
    assertUniformColumns(
      t,
      columns.map((values, i) => values.map((value) => normalCdf((value - 1) / target.sds[i]))),
    );
  });
}

t.test('two distant, skewed modes in 8 dimensions are visited in proportion', async (t) => {
  const parts = [logGammas(8, 2, () => -5), logGammas(8, 2, () => 5)];
  const target = logGammas(8, 2);
  target.withGradient = async (x) => {
    const point = await parts[Number(mean(x) > 0)].withGradient(x);
    return { ...point, value: point.value + Math.log(mean(x) > 0 ? 0.25 : 0.75) };
  };
  target.at = target.withGradient;
  target.otherStarts = [filled(8, () => -4)];
  const [draws] = (await runChain((await planFor(target)).plan, target, 4000)).columns;
  assertNear(t, mean(draws.map((x) => Number(x > 0))), 0.25, 0.035);
});

/** The likelihood of the steps' standard deviation, with the walk integrated out. */
function kalmanLoglik(seen, stepSd, noise) {
  let [level, variance, loglik] = [0, 0, 0];
  for (const value of seen) {
    variance += stepSd ** 2;
    const total = variance + noise ** 2;
    loglik -= (Math.log(total) + (value - level) ** 2 / total) / 2;
    level += (variance / total) * (value - level);
    variance *= noise ** 2 / total;
  }
  return loglik;
}

t.test("the scale of a random walk has the Kalman filter's posterior", async (t) => {
  const target = randomWalk(60, 0.3);
  const grid = filled(500, (i) => i / 100 - 4);
  const masses = grid.map((x) =>
    Math.exp(kalmanLoglik(target.seen, Math.exp(x), 0.3) - (x + 1) ** 2 / 2),
  );
  const centre = dot(masses, grid) / sum(masses);
  const sd = Math.sqrt(sum(grid.map((x, i) => masses[i] * (x - centre) ** 2)) / sum(masses));

  const { plan } = await planFor(target);
  const [draws] = (await runChain(plan, target, 2000)).columns;
  t.ok(bulkEss([draws]) > 200);
  assertNear(t, mean(draws), centre, (3.5 * sd) / Math.sqrt(bulkEss([draws])), 'mean');
  assertRelative(t, standardDeviation(draws), sd, 0.15, 'standard deviation');
});

t.test("a mixture's log-weights cost a few values for each effective draw", async (t) => {
  const truth = [0.4, 0.3, 0, 0.2, 0.1, 0, 0];
  const target = mixtureWeights({ truth, events: 1e6, others: 4, isPinned: true });
  const { columns } = await runChain((await planFor(target)).plan, target, 4000);
  const cost = target.cost / Math.min(...columns.map((values) => tailEss([values])));
  t.ok(cost < 6, `${cost}, with the planning, by tail ESS`);
});

for (const [dimensions, name] of [
  [8, 'independence'],
  [40, 'nuts'],
]) {
  t.test(`${name} reaches the cut distribution of ${dimensions} log-gammas`, async (t) => {
    let centre = 0;
    const target = logGammas(dimensions, 1, () => centre);
    target.redraw = async (random) => void (centre = random.uniform() < 0.5 ? -0.5 : 0.5);
    const { plan } = await planFor(target);
    t.equal(plan.sampler.name, name);
    const { columns } = await runChain(plan, target, name === 'nuts' ? 800 : 4000);
    const cdf = (x) => (gammaCdf(1, Math.exp(x - 0.5)) + gammaCdf(1, Math.exp(x + 0.5))) / 2;
    assertUniformColumns(
      t,
      columns.map((values) => values.map(cdf)),
    );
  });
}
