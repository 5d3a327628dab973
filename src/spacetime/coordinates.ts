// The unbounded coordinates in which the samplers move.
import type { Vector } from '../math/vectors.js';
import { backgroundExposure, triggerExposure, type TimeProfile } from './exposure.js';

/**
 * `logs`: the logarithms of mu0, tau_t, xi0, sigma_x and sigma_t.
 *
 * `shares`: in place of mu0, the logarithm of expected over observed events; in place of xi0, the
 * log odds that an event is triggered. The data pin these down whatever the time scales are, so
 * the ridges of mu0 with tau_t, xi0 with sigma_t, and mu0 with xi0 become straight. The change
 * preserves volume.
 *
 * In both, the coordinate of sigma_x is the logarithm of its excess over its floor.
 */
export interface Coordinates {
  kind: 'logs' | 'shares';
  profile: TimeProfile;
  minSigmaX: number;
}

export interface Located {
  /** The logarithms of the parameters. */
  logs: Vector;
  logJacobian: number;
  /** Turns a gradient by the logarithms into one by the coordinates, and adds the Jacobian's. */
  pullBack: (gradient: Vector) => Vector;
}

export const INDEX = { mu0: 0, tau_t: 1, xi0: 2, sigma_x: 3, sigma_t: 4 } as const;

export function locate({ kind, profile, minSigmaX }: Coordinates, x: Vector): Located {
  const weights = kind === 'shares' ? fromShares(profile, x) : undefined;
  const logSigmaX = Math.log(minSigmaX + Math.exp(x[INDEX.sigma_x]));
  const logJacobian = x[INDEX.sigma_x] - logSigmaX;
  const stretch = Math.exp(logJacobian);
  return {
    logs: (weights?.logs ?? x).with(INDEX.sigma_x, logSigmaX),
    logJacobian,
    pullBack: (gradient) =>
      (weights?.pullBack(gradient) ?? gradient).with(
        INDEX.sigma_x,
        gradient[INDEX.sigma_x] * stretch + 1 - stretch,
      ),
  };
}

/** The inverse of `locate`. sigma_x must be above its floor. */
export function coordinatesOf({ kind, profile, minSigmaX }: Coordinates, logs: Vector): Vector {
  const [logMu0, logTauT, logXi0, logSigmaX, logSigmaT] = logs;
  const logExcess = Math.log(Math.exp(logSigmaX) - minSigmaX);
  if (kind === 'logs') return logs.with(INDEX.sigma_x, logExcess);
  const background = logMu0 + Math.log(backgroundExposure(profile, Math.exp(logTauT)).value);
  const triggered = logXi0 + Math.log(triggerExposure(profile, Math.exp(logSigmaT)).value);
  const logOdds = triggered - background;
  return [background + softplus(logOdds), logTauT, logOdds, logExcess, logSigmaT];
}

function fromShares(profile: TimeProfile, x: Vector): Omit<Located, 'logJacobian'> {
  const [logTotal, logTauT, logOdds, logExcess, logSigmaT] = x;
  const background = backgroundExposure(profile, Math.exp(logTauT));
  const trigger = triggerExposure(profile, Math.exp(logSigmaT));
  const logMu0 = logTotal - softplus(logOdds) - Math.log(background.value);
  const logXi0 = logTotal - softplus(-logOdds) - Math.log(trigger.value);
  const share = 1 / (1 + Math.exp(-logOdds));
  return {
    logs: [logMu0, logTauT, logXi0, logExcess, logSigmaT],
    pullBack: ([byMu0, byTauT, byXi0, bySigmaX, bySigmaT]) => [
      byMu0 + byXi0,
      byTauT - byMu0 * background.elasticity,
      (1 - share) * byXi0 - share * byMu0,
      bySigmaX,
      bySigmaT - byXi0 * trigger.elasticity,
    ],
  };
}

/** log(1 + eˣ) */
function softplus(x: number): number {
  return Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x)));
}
