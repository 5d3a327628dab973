// How far from its source an event falls. Each law is round, and has a lengthscale s.
import type { Kernel, KernelSlopes } from '../../engine/engine.js';
import { enclosedBy, type Enclosed } from '../../engine/integrals/edge.js';
import type { Random } from '../../math/random.js';
import type { Parameter, Values } from '../parameters.js';

export interface DistanceLaw {
  parameters: readonly Parameter[];
  /** Completes "The distance …". */
  description: string;
  /** If so, s is only the size of the law's core, and its median tells it better. */
  hasTail: boolean;
  kernel(values: Values): Pick<Kernel, 'sigmaX' | 'q' | 'near'>;
  /** The engine's slopes, by the names of the parameters. */
  named(slopes: KernelSlopes): Values;
  /** The log density at the source when s is sigma_x, and its slopes. */
  logPeak(values: Values): { value: number; slopes: Values };
  /** Present if the kernel's shape is not 1 at the source: the log density where it is. */
  logUnit?(values: Values): { value: number; slopes: Values };
  /** The log density at (radius / s)², less that at the source. It never rises. */
  logShape(values: Values): (square: number) => number;
  /** `square` is (radius / s)². */
  enclosed(values: Values, square: number): Enclosed;
  /** Half of the offspring fall within this many lengthscales. */
  medianRadius(values: Values): number;
  /** Likewise for any share of them. */
  radiusHolding(values: Values, share: number): number;
  /** In lengthscales. */
  drawOffset(values: Values, random: Random): [x: number, y: number];
}

export const SIGMA_X = {
  name: 'sigma_x',
  meaning: 'Triggering distance',
  unit: ({ space }, model) => (model === 'varying' ? `${space} × √density` : space),
  prior: ({ width }) => ({ median: width / 100, logSd: 2.5 }),
  starts: ({ width }) => [width / 20, width / 200, width / 2000],
} satisfies Parameter;

export const GAUSSIAN: DistanceLaw = {
  parameters: [SIGMA_X],
  description: 'is Gaussian',
  hasTail: false,
  kernel: ({ sigma_x }) => ({ sigmaX: sigma_x }),
  named: ({ sigmaX }) => ({ sigma_x: sigmaX }),
  logPeak: ({ sigma_x }) => ({
    value: -2 * Math.log(sigma_x) - Math.log(2 * Math.PI),
    slopes: { sigma_x: -2 },
  }),
  logShape: () => (square) => -square / 2,
  enclosed: (_, square) => enclosedBy(square),
  medianRadius: (values) => GAUSSIAN.radiusHolding(values, 0.5),
  radiusHolding: (_, share) => Math.sqrt(-2 * Math.log1p(-share)),
  drawOffset: (_, random) => [random.normal(), random.normal()],
};

/** f(r) = (q − 1)/(π s²) · (1 + r²/s²)^−q */
export const POWER_LAW: DistanceLaw = {
  parameters: [
    // Its tail reaches far from any start, so one start is enough.
    { ...SIGMA_X, starts: ({ width }) => [width / 500] },
    {
      name: 'q',
      meaning: 'Power of the decay in space',
      floor: 1,
      prior: () => ({ median: 1.5, logSd: 0.7 }),
      starts: () => [0.6],
      simulated: 1.6,
      // Nearer to 1, events are thrown beyond what a number can hold.
      simulatedRange: [1.1, 1000],
    },
  ],
  description: 'follows a power law',
  hasTail: true,
  kernel: ({ sigma_x, q }) => ({ sigmaX: sigma_x, q }),
  named: ({ sigmaX, q }) => ({ sigma_x: sigmaX, q }),
  logPeak: ({ sigma_x, q }) => ({
    value: Math.log((q - 1) / Math.PI) - 2 * Math.log(sigma_x),
    slopes: { sigma_x: -2, q: q / (q - 1) },
  }),
  logShape({ q }) {
    return (square) => -q * Math.log1p(square);
  },
  enclosed: ({ q }, square) => enclosedBy(square, q),
  medianRadius: (values) => POWER_LAW.radiusHolding(values, 0.5),
  radiusHolding: ({ q }, share) => Math.sqrt(Math.expm1(-Math.log1p(-share) / (q - 1))),
  drawOffset({ q }, random) {
    const radius = Math.sqrt(Math.expm1(random.exponential() / (q - 1)));
    const angle = 2 * Math.PI * random.uniform();
    return [radius * Math.cos(angle), radius * Math.sin(angle)];
  },
};
