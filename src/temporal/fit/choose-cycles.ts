// Which cycles a series has, and how many harmonics each needs.
import { CYCLE_EFFECTS, type Effect } from '../names.js';
import { coefficientsOf, CYCLES, type Cycle, type CycleName } from './cycles.js';

/**
 * The log-likelihood that an effect must gain to be kept. By the likelihood-ratio test, one
 * needless parameter gains this much with a chance of P(χ²₁ > 8) = 0.5%. A cycle must gain one more
 * for each coefficient, which keeps that chance near 0.3% for two to six of them.
 */
export const PENALTY_PER_EFFECT = 4;

/** With fewer days, a wave or two could pass for the cycle. */
const LEAST_DAYS = { day: 3, week: 21, seasons: 700 };

interface WithCycles {
  cycles: readonly Cycle[];
  loglik: number;
}

/** The cycles that so many days can show, in counts of that period or, if it is 0, in event times. */
export function possibleCycles(days: number, period: number): Effect[] {
  const isFineEnough = { day: period === 0, week: period <= 1, seasons: period < 100 };
  return CYCLE_EFFECTS.filter((effect) => days >= LEAST_DAYS[effect] && isFineEnough[effect]);
}

export function effectsOfCycles(cycles: readonly Cycle[]): Effect[] {
  return CYCLE_EFFECTS.filter((effect) =>
    cycles.some(({ name }) => CYCLES[name].effect === effect),
  );
}

export function penaltyOfCycles(cycles: readonly Cycle[]): number {
  // A second season costs half as much as the first.
  const halves = effectsOfCycles(cycles).length + cycles.length;
  return (PENALTY_PER_EFFECT * halves) / 2 + coefficientsOf(cycles).length;
}

/**
 * Adds to a fit the cycles among `effects`: all of them if they are asked for, and else those that
 * earn their penalty. `refit` starts from a fit and from the coefficients that it is given.
 */
export async function addCycles<Fit extends WithCycles>(
  plain: Fit,
  { effects, areAsked }: { effects: readonly Effect[]; areAsked: boolean },
  refit: (from: Fit, cycles: Cycle[]) => Promise<Fit>,
): Promise<Fit> {
  const scoreOf = ({ loglik, cycles }: Fit) => loglik - penaltyOfCycles(cycles);
  const better = (fit: Fit, other: Fit) => (scoreOf(other) > scoreOf(fit) ? other : fit);
  const add = async (base: Fit, name: CycleName, isAsked = areAsked) => {
    const [fewest, most] = CYCLES[name].harmonics;
    let fit = await refit(base, [...base.cycles, resized({ name, coefficients: [] }, fewest)]);
    if (!isAsked && better(base, fit) === base) return base;
    // A shape that is too smooth leaves bursts, which pass for contagion. A square wave has no even
    // harmonics, so the search looks two ahead.
    for (let [count, kept] = [fewest + 1, +fewest]; count <= Math.min(most, kept + 2); count++) {
      const cycles = fit.cycles.map((own) => (own.name === name ? resized(own, count) : own));
      const richer = await refit(fit, cycles);
      if (better(fit, richer) === richer) [fit, kept] = [richer, count];
    }
    return fit;
  };

  let best = plain;
  if (effects.includes('day')) best = await add(best, 'day');
  if (effects.includes('week')) best = await add(best, 'week');
  if (!effects.includes('seasons')) return best;
  // Either season can imitate the other, so both are fitted only if neither will do alone.
  const [inBackground, inSpread] = [await add(best, 'season'), await add(best, 'spread')];
  const one = better(inBackground, inSpread);
  return one === best ? best : add(one, one === inSpread ? 'season' : 'spread', false);
}

function resized({ name, coefficients }: Cycle, harmonics: number): Cycle {
  return {
    name,
    coefficients: Array.from({ length: 2 * harmonics }, (_, k) => coefficients[k] ?? 0),
  };
}
