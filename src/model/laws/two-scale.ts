// A distance with two scales, such as the household and the community: a share of the offspring
// fall as a Gaussian of sd sigma_near, and the rest as one of sd sigma_x.
import { enclosedBy } from '../../engine/integrals/edge.js';
import type { Parameter, Values } from '../parameters.js';
import { GAUSSIAN, SIGMA_X, type DistanceLaw } from './distance.js';

export const SIGMA_NEAR = {
  ...SIGMA_X,
  name: 'sigma_near',
  meaning: 'Triggering distance of the near scale',
  // Otherwise the two scales could swap their names.
  ceiling: SIGMA_X.name,
  prior: ({ width }) => ({ median: width / 1000, logSd: 2.5 }),
  starts: ({ width }) => [width / 100, width / 1000, width / 10_000],
  simulated: 0.1,
} satisfies Parameter;

export const NEAR_SHARE = {
  name: 'near_share',
  meaning: 'Share of the offspring at the near scale',
  ceiling: 1,
  // Cut off at 1, it is close to level from a tenth up.
  prior: () => ({ median: 1, logSd: 1.5 }),
  starts: () => [0.3],
  simulated: 0.3,
  simulatedRange: [1e-9, 1 - 1e-9],
} satisfies Parameter;

export const TWO_SCALE: DistanceLaw = {
  parameters: [
    { ...SIGMA_X, starts: ({ width }) => [width / 5, width / 50, width / 500] },
    SIGMA_NEAR,
    NEAR_SHARE,
  ],
  description: 'is Gaussian at each of two scales',
  hasTail: false,
  kernel: ({ sigma_x, sigma_near, near_share }) => ({
    sigmaX: sigma_x,
    near: { sigma: sigma_near, share: near_share },
  }),
  named: ({ sigmaX, sigmaNear, nearShare }) => ({
    sigma_x: sigmaX,
    sigma_near: sigmaNear,
    near_share: nearShare,
  }),
  logUnit: (values) => GAUSSIAN.logPeak(values),
  logPeak(values) {
    const { far, near } = peaksOf(values);
    const ofNear = near / (far + near);
    return {
      value: GAUSSIAN.logPeak(values).value + Math.log(far + near),
      slopes: {
        sigma_x: -2 * (1 - ofNear),
        sigma_near: -2 * ofNear,
        near_share: ofNear - values.near_share / (far + near),
      },
    };
  },
  logShape(values) {
    const { far, near, narrowing } = peaksOf(values);
    const logPeak = Math.log(far + near);
    const [logFar, logNear] = [Math.log(far) - logPeak, Math.log(near) - logPeak];
    return (square) => {
      const [a, b] = [logFar - square / 2, logNear - (narrowing * square) / 2];
      return Math.max(a, b) + Math.log1p(Math.exp(-Math.abs(a - b)));
    };
  },
  enclosed(values, square) {
    const [far, near] = [enclosedBy(square), enclosedBy(peaksOf(values).narrowing * square)];
    const mix = (a: number, b: number) => a + values.near_share * (b - a);
    return { value: mix(far.value, near.value), byScale: mix(far.byScale, near.byScale), byQ: 0 };
  },
  medianRadius: (values) => TWO_SCALE.radiusHolding(values, 0.5),
  /** By bisection between the radii of the two scales. */
  radiusHolding(values, share) {
    const ofFar = GAUSSIAN.radiusHolding(values, share);
    const ofNear = (ofFar * values.sigma_near) / values.sigma_x;
    let [low, high] = [Math.min(ofNear, ofFar), Math.max(ofNear, ofFar)];
    while (high > low * (1 + 1e-13)) {
      const middle = Math.sqrt(low) * Math.sqrt(high);
      if (TWO_SCALE.enclosed(values, middle ** 2).value < share) low = middle;
      else high = middle;
    }
    return high;
  },
  drawOffset({ sigma_x, sigma_near, near_share }, random) {
    const sd = random.uniform() < near_share ? sigma_near / sigma_x : 1;
    return [sd * random.normal(), sd * random.normal()];
  },
};

/** Each scale's density at the source, over that of a Gaussian of sd sigma_x. */
function peaksOf({ sigma_x, sigma_near, near_share }: Values) {
  const narrowing = (sigma_x / sigma_near) ** 2;
  return { far: 1 - near_share, near: near_share * narrowing, narrowing };
}
