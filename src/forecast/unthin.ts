// From the parameters of a sample to those of all the events, for a forecast that starts from all.
//
// A sample hides most sources, so its fit takes their offspring for background. In a steady process
// with the branching ratio n, long counts have the variance/mean (1 − n)⁻². Thinning to the share f
// multiplies the excess of that over 1 by f, which gives the whole's n from the sample's.
import { dot } from '../math/vectors.js';
import { DELAYS } from '../model/trigger/table.js';
import type { OriginDraw, Origin } from './origin-types.js';

/** The share of a sample's background that is background among all the events too. */
export function backgroundKept(contagionShare: number, sampledShare: number): number {
  return 1 / Math.sqrt((1 - contagionShare) ** 2 * (1 - 1 / sampledShare) + 1 / sampledShare);
}

/** The rest of the background becomes transmission. `seen` is the share of offspring inside the edge. */
export function unthin(origin: Origin, draw: OriginDraw, contagionShare: number, seen: number) {
  const { values, background, reproduction } = draw;
  const kept = backgroundKept(contagionShare, origin.sampledShare);
  const gain = (backgroundOverPressure: number) => ((1 - kept) * backgroundOverPressure) / seen;
  if (reproduction) {
    // The rate at the start stays as it was fitted.
    const now = values.xi0 * Math.exp(reproduction.log);
    const factor =
      1 + gain(Math.min(1, backgroundNow(origin, draw) / pressure(origin, draw))) / now;
    reproduction.log += Math.log(factor);
    reproduction.balance += Math.log1p((gain(1 - contagionShare) * seen) / contagionShare);
    values.sigma_r /= factor;
  } else {
    values.xi0 += gain(1 - contagionShare);
  }
  background.factor *= kept;
  // Chains grow longer, and the clusters' width, sigma_x/√(1 − n), is the same in a sample.
  values.sigma_x *= Math.sqrt(kept);
}

function backgroundNow({ background, start }: Origin, draw: OriginDraw): number {
  const rates = background.rates[draw.background.index];
  const isOn = background.parts.map((part) => Number(part.start <= start));
  return draw.background.factor * dot(rates, isOn) * Math.exp(background.drift?.log ?? 0);
}

/** The rate of offspring at the start, if each source had one in all. */
function pressure({ sources, choice }: Origin, { values }: OriginDraw): number {
  const delays = DELAYS[choice.delay].at(values);
  const densities = sources.ages.map((age) => delays.density(age));
  return sources.stands.reduce((total, own, j) => total + own * densities[sources.group[j]], 0);
}
