// The two factors of one pair's term, for the reference engine: their logarithms, and the slopes of
// those. `u` is density · r² / sigmaX², and `share` is the pair's part of its target's intensity.
import type { Kernel, Slopes } from './engine.js';
import { logHump } from './integrals/humps.js';

export function logInTime({ sigmaT, omori, hump }: Kernel, lag: number): number {
  if (hump) return logHump(hump, Math.log(lag / sigmaT));
  return -lag / sigmaT - (omori ? omori.p * Math.log1p(lag / omori.c) : 0);
}

export function addSlopesInTime(kernel: Kernel, lag: number, share: number, slopes: Slopes): void {
  const { sigmaT, omori, hump } = kernel;
  if (hump) {
    const log = Math.log(lag / sigmaT);
    slopes.hump[0] += share * log;
    slopes.hump[1] += share * log * log;
    slopes.hump[2] += share * Math.expm1(log);
    return;
  }
  slopes.sigmaT += (share * lag) / sigmaT;
  if (!omori) return;
  slopes.c += (share * omori.p * lag) / (lag + omori.c);
  slopes.p -= share * omori.p * Math.log1p(lag / omori.c);
}

export function logInSpace({ sigmaX, q, near }: Kernel, u: number): number {
  if (!near) return q ? -q * Math.log1p(u) : -u / 2;
  const narrowing = (sigmaX / near.sigma) ** 2;
  const ofNear = Math.log(near.share * narrowing) - (narrowing * u) / 2;
  return logOfSum(Math.log1p(-near.share) - u / 2, ofNear);
}

/** Returns how fast the factor falls: minus the slope of its logarithm by log u. */
export function addSlopesInSpace(kernel: Kernel, u: number, share: number, slopes: Slopes): number {
  const { sigmaX, q, near } = kernel;
  if (!near) {
    const fall = q ? (q * u) / (1 + u) : u / 2;
    slopes.sigmaX += share * 2 * fall;
    if (q) slopes.q -= share * q * Math.log1p(u);
    return fall;
  }
  const nearU = u * (sigmaX / near.sigma) ** 2;
  const ofFar = Math.exp(Math.log1p(-near.share) - u / 2 - logInSpace(kernel, u));
  const ofNear = nearU < 1e4 ? 1 - ofFar : 0;
  slopes.sigmaX += share * (ofFar * u + 2 * ofNear);
  slopes.sigmaNear += share * ofNear * (nearU - 2);
  slopes.nearShare += share * (ofNear - (ofFar * near.share) / (1 - near.share));
  return (ofFar * u + ofNear * nearU) / 2;
}

/** log(e^a + e^b) */
export function logOfSum(a: number, b: number): number {
  const larger = Math.max(a, b);
  return larger === -Infinity ? larger : larger + Math.log1p(Math.exp(-Math.abs(a - b)));
}
