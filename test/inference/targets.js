// Log densities with exact gradients, most with known marginals, and a way to sample them.
import { continueChain, startChain } from '../../dist/inference/chain.js';
import { drawFromMixture, widen } from '../../dist/inference/mixture.js';
import { climb, measureModes } from '../../dist/inference/modes.js';
import { planChains } from '../../dist/inference/plan-chains.js';
import { Random } from '../../dist/math/random.js';
import { dot, multiply, sum } from '../../dist/math/vectors.js';

export const filled = (length, of) => Array.from({ length }, (_, i) => of(i));

/** `evaluate` gives a value and a gradient. `cost` counts values, with a gradient as 2.5. */
export function countedTarget(dimensions, evaluate) {
  const target = {
    start: filled(dimensions, () => 0.5),
    cost: 0,
    async at(x) {
      target.cost += 1;
      return { x, value: evaluate(x).value };
    },
    async withGradient(x) {
      target.cost += 2.5;
      return { x, ...evaluate(x) };
    },
  };
  return target;
}

/** Each exp(x − centre()) has the gamma distribution of this shape. */
export function logGammas(dimensions, shape, centre = () => 0) {
  return countedTarget(dimensions, (x) => {
    const y = x.map((value) => value - centre());
    return {
      value: sum(y.map((value) => shape * value - Math.exp(value))),
      gradient: y.map((value) => shape - Math.exp(value)),
    };
  });
}

/** Neighbours have the correlation 0.95, and the scales run from 0.001 to 10 about a mean of 1. */
export function illScaledGaussian(dimensions) {
  const sds = filled(dimensions, (i) => 10 ** (((7 * i) % 9) / 2 - 3));
  const [rho, innovation] = [0.95, Math.sqrt(1 - 0.95 ** 2)];
  const target = countedTarget(dimensions, (x) => {
    const u = x.map((value, i) => (value - 1) / sds[i]);
    const z = u.map((value, i) => (i === 0 ? value : (value - rho * u[i - 1]) / innovation));
    const byU = z.map(
      (value, i) => (rho * (z[i + 1] ?? 0)) / innovation - (i === 0 ? value : value / innovation),
    );
    return { value: -dot(z, z) / 2, gradient: byU.map((slope, i) => slope / sds[i]) };
  });
  return Object.assign(target, { sds });
}

/**
 * A walk from zero, seen with noise. The first coordinate is the logarithm of the steps' standard
 * deviation, with the prior N(−1, 1), and the others are the walk.
 */
export function randomWalk(knots, noise) {
  const random = Random.stream(1, 'walk');
  let level = 0;
  const seen = filled(knots, () => (level += 0.3 * random.normal()) + noise * random.normal());
  const target = countedTarget(knots + 1, ([logSd, ...walk]) => {
    const precision = Math.exp(-2 * logSd);
    const steps = walk.map((value, i) => value - (walk[i - 1] ?? 0));
    const errors = walk.map((value, i) => (value - seen[i]) / noise);
    const roughness = precision * dot(steps, steps);
    return {
      value: -((logSd + 1) ** 2 + roughness + dot(errors, errors)) / 2 - knots * logSd,
      gradient: [
        roughness - knots - (logSd + 1),
        ...steps.map((step, i) => precision * ((steps[i + 1] ?? 0) - step) - errors[i] / noise),
      ],
    };
  });
  return Object.assign(target, { seen });
}

/**
 * The log-weights, under N(0, 2²) priors, of a mixture of centred Gaussians in the plane whose
 * widths double. The data are the expected counts of `events` in rings, under the weights `truth`.
 * If `isPinned`, the first log-weight is zero. Then come `others` Gaussian coordinates, whose
 * means follow the first weight.
 */
export function mixtureWeights({ truth, events, others, isPinned }) {
  const beyond = (ring, k) => (ring === 0 ? 1 : Math.exp(-(2 ** (ring - 5 - 2 * k))));
  const rings = filled(2 * truth.length + 8, (ring) =>
    truth.map((_, k) => beyond(ring, k) - beyond(ring + 1, k)),
  );
  const counts = multiply(rings, truth).map((share) => events * share);
  const free = truth.length - Number(isPinned);
  return countedTarget(free + others, (x) => {
    const logs = isPinned ? [0, ...x.slice(0, free)] : x.slice(0, free);
    const total = sum(logs.map(Math.exp));
    const weights = logs.map((value) => Math.exp(value) / total);
    const shares = multiply(rings, weights);
    const root = Math.sqrt(events);
    const z = x.slice(free).map((value) => root * (value - 0.2 * weights[0]));
    const byWeight = weights.map((_, k) =>
      sum(rings.map((ring, r) => (counts[r] && counts[r] / shares[r]) * ring[k])),
    );
    byWeight[0] += 0.2 * root * sum(z);
    const average = dot(weights, byWeight);
    const byLog = logs.map((value, k) => weights[k] * (byWeight[k] - average) - value / 4);
    const loglik = sum(counts.map((count, r) => count && count * Math.log(shares[r])));
    return {
      value: loglik - dot(logs, logs) / 8 - dot(z, z) / 2,
      gradient: [...byLog.slice(Number(isPinned)), ...z.map((value) => -root * value)],
    };
  });
}

/** Plans as a run with dear evaluations does. */
export async function planFor(
  target,
  request = {},
  budget = { trialsPerRound: 75, thinning: 0.4 },
) {
  const starts = [target.start, ...(target.otherStarts ?? [])].map((x) => ({ x }));
  const modes = await measureModes(target, await climb(target, starts, 1e-9));
  const modeCost = target.cost;
  const plan = await planChains(target, modes, { seed: 1, sampler: 'auto', ...request }, budget);
  return { plan, modes, modeCost, pilotCost: target.cost - modeCost };
}

export function dispersedStart(plan, id = 1) {
  const wide = plan.sampler.proposal.map((part) => ({ ...widen(part, 2), degrees: 30 }));
  return startChain(plan, id, drawFromMixture(wide, Random.stream(plan.seed, 'start', id)));
}

/** `columns` has the draws of each coordinate. */
export async function runChain(plan, target, count, start = dispersedStart(plan)) {
  const draws = [];
  for await (const { draw, state } of continueChain(plan, target, start)) {
    if (draw && draws.push(draw.x) === count) {
      return { state, columns: draw.x.map((_, i) => Float64Array.from(draws, (x) => x[i])) };
    }
  }
}
