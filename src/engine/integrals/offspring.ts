// The trigger's integral over time: Σ weight · ∫ R(u) · g(u − t) du over sources at times t.
//
// Take one exponential of the delay, with rate b, and one piece of the course, on which log R has
// the slope ρ. A source at t, with d = end − t left of the piece, has the offspring
//   I = b · R(t) · d · φ₁(x),   x = (b − ρ) · d,   φₙ(x) = ∫₀¹ vⁿ⁻¹ · exp(−xv) dv
// within it, and their delays add up to J = b · R(t) · d² · φ₂(x), from which all slopes follow.
// An exponential has no memory, so earlier sources act as one, placed at the start of the piece.
import type { Integrand } from '../engine.js';
import { factorsAt, type Course } from './course.js';
import { cumulativeHump, integrateHump } from './humps.js';

export interface Offspring {
  total: number;
  /** For each time, the offspring of a source of weight 1. */
  byTime: Float64Array;
  /** The total's slopes by the logarithms of the mixture's rates and shares, and the course's. */
  byRate: number[];
  byShare: number[];
  byLog: number[];
  /** By the coefficients of a hump. */
  byHump: number[];
}

/** Below this the closed forms of φ cancel, and their series are exact to rounding. */
const SMALL_EXPONENT = 0.02;
/** exp(−x) is nothing beside 1. */
const LARGE_EXPONENT = 40;

/** `times` are sorted, and none is after the end of the course. */
export function integrateOffspring(
  times: Float64Array,
  weights: Float64Array,
  delay: Integrand,
  course: Course,
): Offspring {
  if ('hump' in delay) {
    return { ...integrateHump(times, weights, delay, course), byRate: [], byShare: [] };
  }
  const { rates, shares } = delay;
  const sources = { times, weights, factors: factorsAt(course, times) };
  const result: Offspring = {
    total: 0,
    byTime: new Float64Array(times.length),
    byRate: [],
    byShare: [],
    byHump: [0, 0, 0],
    byLog: course.logs.map(() => 0),
  };
  rates.forEach((rate, k) => addExponential(result, sources, rate, shares[k], course));
  return result;
}

function addExponential(
  result: Offspring,
  { times, weights, factors }: Record<'times' | 'weights' | 'factors', Float64Array>,
  rate: number,
  share: number,
  course: Course,
): void {
  const { byTime, byLog } = result;
  const pieces = piecesOf(course, rate);
  // The weight of the earlier sources, decayed, and the same with each source's age as a factor.
  let pending = 0;
  let aged = 0;
  let j = 0;
  for (; j < times.length && times[j] < course.times[0]; j++) {
    const age = course.times[0] - times[j];
    const decay = fall(rate * age);
    pending += weights[j] * decay;
    aged += weights[j] * decay * age;
    byTime[j] += share * decay * pieces[0].fromStart;
  }

  let total = 0;
  let delays = 0;
  for (const [index, piece] of pieces.entries()) {
    const { start, end, netRate, endFactor } = piece;
    const later = pieces[index + 1]?.fromStart ?? 0;
    const limit = index + 1 < pieces.length ? end : Infinity;
    let inPiece = pending * piece.offspring;
    let sinceStart = pending * piece.delays;
    delays += sinceStart + aged * piece.offspring;
    aged = piece.decay * (aged + pending * (end - start));
    pending *= piece.decay;
    for (; j < times.length && times[j] < limit; j++) {
      const left = end - times[j];
      const x = netRate * left;
      const fallen = fall(x);
      const first = phi1(x, fallen);
      const scale = rate * factors[j] * left;
      const offspring = scale * first;
      const ownDelays = offspring * left * phiRatio(x, fallen, first);
      const decay = (fallen * factors[j]) / endFactor;
      inPiece += weights[j] * offspring;
      delays += weights[j] * ownDelays;
      sinceStart += weights[j] * (ownDelays + (times[j] - start) * offspring);
      pending += weights[j] * decay;
      aged += weights[j] * decay * left;
      byTime[j] += share * (offspring + decay * later);
    }
    const towardsEnd = end > start ? sinceStart / (end - start) : 0;
    byLog[index] += share * (inPiece - towardsEnd);
    byLog[index + 1] += share * towardsEnd;
    total += inPiece;
  }
  result.total += share * total;
  result.byShare.push(share * total);
  result.byRate.push(share * (total - rate * delays));
}

/** Each piece, with what a source of weight 1 at its start yields in it, and from there on. */
function piecesOf({ times, logs }: Course, rate: number) {
  const pieces = times.slice(1).map((end, k) => {
    const length = end - times[k];
    const netRate = rate - ((logs[k + 1] - logs[k]) / length || 0);
    const x = netRate * length;
    const first = phi1(x, fall(x));
    const scale = rate * Math.exp(logs[k]) * length;
    return {
      start: times[k],
      end,
      netRate,
      endFactor: Math.exp(logs[k + 1]),
      decay: fall(rate * length),
      offspring: scale * first,
      delays: scale * first * length * phiRatio(x, fall(x), first),
      fromStart: 0,
    };
  });
  let later = 0;
  for (const piece of pieces.toReversed()) {
    later = piece.fromStart = piece.offspring + piece.decay * later;
  }
  return pieces;
}

/** The same integral up to each of the sorted times `at`, which lie on the course. */
export function cumulativeOffspring(
  t: Float64Array,
  weights: Float64Array | undefined,
  delay: Integrand,
  course: Course,
  at: Float64Array,
): Float64Array {
  if ('hump' in delay) return cumulativeHump(t, weights, delay, course, at);
  const [{ rates, shares }, { times, logs }] = [delay, course];
  const totals = new Float64Array(at.length);
  for (const [k, rate] of rates.entries()) {
    let now = Math.min(t[0], times[0]);
    let piece = -1;
    let pending = 0;
    let total = 0;
    const stepTo = (time: number) => {
      const length = time - now;
      if (piece >= 0) {
        const slope = (logs[piece + 1] - logs[piece]) / (times[piece + 1] - times[piece]);
        const factor = Math.exp(logs[piece] + slope * (now - times[piece]));
        const x = (rate - slope) * length;
        total += pending * rate * factor * length * phi1(x, fall(x));
      }
      pending *= fall(rate * length);
      now = time;
    };
    const advanceTo = (time: number) => {
      for (; piece < times.length - 2 && times[piece + 1] <= time; piece++) {
        stepTo(times[piece + 1]);
      }
      if (time > now) stepTo(time);
    };
    for (let i = 0, j = 0; i < at.length; i++) {
      for (; j < t.length && t[j] < at[i]; j++) {
        advanceTo(t[j]);
        pending += weights ? weights[j] : 1;
      }
      advanceTo(at[i]);
      totals[i] += shares[k] * total;
    }
  }
  return totals;
}

function fall(x: number): number {
  return x > LARGE_EXPONENT ? 0 : Math.exp(-x);
}

function phi1(x: number, fallen: number): number {
  if (Math.abs(x) > SMALL_EXPONENT) return (1 - fallen) / x;
  return 1 - x * (1 / 2 - x * (1 / 6 - x * (1 / 24 - x * (1 / 120 - x / 720))));
}

/** φ₂ / φ₁, which does not underflow where φ₂ would. */
function phiRatio(x: number, fallen: number, first: number): number {
  if (Math.abs(x) > SMALL_EXPONENT) return (1 - fallen / first) / x;
  return (1 / 2 - x * (1 / 3 - x * (1 / 8 - x * (1 / 30 - x * (1 / 144 - x / 840))))) / first;
}
