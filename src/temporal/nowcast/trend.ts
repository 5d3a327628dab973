// The expected cases of each period, from its reports so far and from those of its neighbours.
// This matters where little is known yet: no report of today does not mean no case.
//
// The log of the trend moves by its last step, damped, plus noise. A period's rate is the trend times
// a weekday factor and gamma noise, and its reports are Poisson with the rate times the share known.
// The filter matches each normal law of a logarithm with a gamma law, so it holds for counts of zero.
import { negativeBinomialLogMass } from '../../math/negative-binomial.js';
import type { Random } from '../../math/random.js';
import { digamma } from '../../math/special.js';
import { drawGamma } from '../../math/variates.js';
import { sum } from '../../math/vectors.js';

/** The cases of one period that are known, and the share of all that they should be. */
export interface Sighting {
  cases: number;
  share: number;
}

/** Variances of logarithms: of a change in the trend's step, and of a period about the trend. */
export interface Roughness {
  bend: number;
  scatter: number;
}

/** The normal law of the log trend in one period and in the period before. */
interface State {
  level: number;
  before: number;
  variance: number;
  varianceBefore: number;
  covariance: number;
}

export interface Trend {
  roughness: Roughness;
  loglik: number;
  /** Each period, given the sightings up to it. Its rate is gamma, with `shape` and `mean`. */
  periods: (Sighting & { state: State; weekday: number; shape: number; mean: number })[];
}

const DAMPING = 0.98;
const BENDS = [0.005, 0.015, 0.05, 0.15].map((sd) => sd ** 2);
const SCATTERS = [0.04, 0.1, 0.25, 0.6].map((sd) => sd ** 2);
/** The relative variance of a small share. */
const SHARE_VARIANCE = 0.02;
const FIRST_STEP_VARIANCE = 0.02;
/** χ² with six degrees of freedom exceeds this with a chance of 1%. */
const WEEKDAY_EVIDENCE = 16.8;

/** With the roughness that predicts the sightings best. */
export function bestTrend(sightings: Sighting[], cycle: number): Trend {
  return BENDS.flatMap((bend) =>
    SCATTERS.map((scatter) => followTrend(sightings, cycle, { bend, scatter })),
  ).reduce((best, trend) => (trend.loglik > best.loglik ? trend : best));
}

export function followTrend(sightings: Sighting[], cycle: number, roughness: Roughness): Trend {
  const weekdays = weekdayFactors(sightings, cycle);
  const level = Math.log(rateOf(sightings.slice(0, 3)));
  const varianceBefore = 1 + FIRST_STEP_VARIANCE;
  let state: State = { level, before: level, variance: 1, varianceBefore, covariance: 1 };
  let loglik = 0;
  const periods = sightings.map((sighting, i) => {
    const weekday = weekdays[i % cycle];
    state = stepAhead(state, roughness.bend);
    const variance = state.variance + roughness.scatter;
    const priorShape = 1 / variance + 0.5;
    const priorRate = Math.exp(digamma(priorShape) - state.level) / weekday;
    const { cases, share } = discounted(sighting, priorShape / priorRate);
    const expected = Math.max(1e-6, (sighting.share * priorShape) / priorRate);
    const excess = 1 / priorShape + SHARE_VARIANCE * (1 - sighting.share) ** 2;
    loglik += negativeBinomialLogMass(sighting.cases, expected, expected * (1 + expected * excess));

    const [shape, rate] = [priorShape + cases, priorRate + share];
    const shift = (digamma(shape) - Math.log(rate * weekday) - state.level) / variance;
    state = learn(state, shift, (variance - 1 / (shape - 0.5)) / variance ** 2);
    return { cases, share, state, weekday, shape, mean: shape / rate };
  });
  return { roughness, loglik, periods };
}

/** One draw of the rates of the last `count` periods: the trend is sampled backwards from its end. */
export function drawRates({ roughness, periods }: Trend, count: number, random: Random): number[] {
  const rates = new Array<number>(count);
  const last = periods[periods.length - 1].state;
  let level = last.level + Math.sqrt(last.variance) * random.normal();
  let after: number | undefined;
  for (let back = 1; back <= count; back++) {
    const { cases, share, weekday, state } = periods[periods.length - back];
    const shape = 1 / roughness.scatter + 0.5;
    const rate = 1 / (roughness.scatter * weekday * Math.exp(level));
    rates[count - back] = drawGamma(random, shape + cases) / (rate + share);

    const slope = state.covariance / state.variance;
    let mean = state.before + slope * (level - state.level);
    let variance = Math.max(0, state.varianceBefore - slope * state.covariance);
    if (after !== undefined) {
      const gain = (DAMPING * variance) / (DAMPING ** 2 * variance + roughness.bend);
      mean -= gain * (after - level - DAMPING * (level - mean));
      variance *= 1 - gain * DAMPING;
    }
    [after, level] = [level, mean + Math.sqrt(variance) * random.normal()];
  }
  return rates;
}

/** An uncertain share tells as much about the rate as a smaller one that is known exactly. */
function discounted({ cases, share }: Sighting, rate: number): Sighting {
  const inflation = 1 + SHARE_VARIANCE * (1 - share) ** 2 * share * rate;
  return { cases: cases / inflation, share: share / inflation };
}

function stepAhead(state: State, bend: number): State {
  const { level, before, variance, varianceBefore, covariance } = state;
  const [a, b] = [1 + DAMPING, -DAMPING];
  return {
    level: a * level + b * before,
    before: level,
    variance: a * a * variance + 2 * a * b * covariance + b * b * varianceBefore + bend,
    varianceBefore: variance,
    covariance: a * variance + b * covariance,
  };
}

/** Kalman's update, in which each part moves by its covariance with the level. */
function learn(state: State, shift: number, precision: number): State {
  const { level, before, variance, varianceBefore, covariance } = state;
  return {
    level: level + variance * shift,
    before: before + covariance * shift,
    variance: variance - variance ** 2 * precision,
    varianceBefore: varianceBefore - covariance ** 2 * precision,
    covariance: covariance - variance * covariance * precision,
  };
}

function rateOf(sightings: Sighting[]): number {
  const shares = sum(sightings.map(({ share }) => share));
  return (0.5 + sum(sightings.map(({ cases }) => cases))) / Math.max(0.1, shares);
}

/** Each weekday's cases against those of the week around it; all 1 unless they clearly differ. */
function weekdayFactors(sightings: Sighting[], cycle: number): number[] {
  const [seen, expected] = [0, 1].map(() => new Array<number>(cycle).fill(1));
  const reach = Math.floor(cycle / 2);
  for (let i = reach; i < sightings.length - reach; i++) {
    seen[i % cycle] += sightings[i].cases;
    expected[i % cycle] += sightings[i].share * rateOf(sightings.slice(i - reach, i + reach + 1));
  }
  const evidence = sum(seen.map((cases, i) => (cases - expected[i]) ** 2 / expected[i]));
  return seen.map((cases, i) =>
    cycle > 1 && evidence > WEEKDAY_EVIDENCE ? cases / expected[i] : 1,
  );
}
