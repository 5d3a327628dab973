// The uniform law, g(Δ) = 1 / width up to the width.
import { TIME_RANGE, TYPICAL_DELAY, type SeriesLaw } from './law.js';

export const UNIFORM_KERNEL: SeriesLaw<'width'> = {
  parameters: { width: { meaning: 'Longest delay', range: TIME_RANGE } },
  priors: { width: { ...TYPICAL_DELAY, median: 2 * TYPICAL_DELAY.median } },
  withMean: (mean) => ({ width: 2 * mean }),
  at: ({ width }) => ({
    mode: 0,
    levelUntil: width,
    density: (delay) => (delay <= width ? 1 / width : 0),
    survival: (delay) => Math.max(0, 1 - delay / width),
    survivalIntegral: (delay) => (delay < width ? delay * (1 - delay / (2 * width)) : width / 2),
    draw: (random) => width * random.uniform(),
  }),
};
