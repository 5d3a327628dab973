// The count model's posterior, in the logarithms of its parameters. The priors are weak. They
// matter for the delay, about which counts often say little.
import { mean } from '../../../math/statistics.js';
import { sum, type Vector } from '../../../math/vectors.js';
import { KERNEL_PARAMETERS, type Effect, type KernelFamily } from '../../names.js';
import { kernelAt, type KernelChoice } from '../parameters.js';
import type { CountParameters } from './filter.js';
import { replay, type CountHistory } from './replay.js';

interface Coordinate {
  name: string;
  start: number;
  logPrior: (x: Vector, index: number) => number;
}

/** A series that opens with this many cases has probably missed earlier ones. */
const LEAST_MIDSTREAM_COUNT = 5;
const MOST_OUTLIERS = 0.5;
const LARGEST_LOG = 40;

export class CountPosterior {
  readonly names: string[];
  readonly start: Vector;
  private readonly coordinates: Coordinate[];

  constructor(
    private readonly history: CountHistory,
    private readonly kernel: KernelChoice,
    readonly effects: readonly Effect[],
  ) {
    const { counts, first, period } = history;
    const rate = mean(counts.slice(first)) / period;
    const opening = mean(counts.slice(0, 3));
    this.coordinates = [
      ...(typeof kernel === 'string' ? delayCoordinates(kernel) : []),
      gammaPrior('background', 0.5, rate, rate / 20),
      gammaPrior('gain', 1, 3 * period, 1),
      gammaPrior('clustering', 0.5, 1 + Math.sqrt(rate * period), 1),
      gammaPrior('dispersion', 0.5, 0.3, 0.05),
      ...(opening >= LEAST_MIDSTREAM_COUNT ? [gammaPrior('unseen', 0.5, opening, opening / 2)] : []),
      ...(effects.includes('drift') ? [gammaPrior('drift', 1, 0.1, 0.05)] : []),
      ...(effects.includes('outliers') ? [gammaPrior('outliers', 1, 0.05, 0.03)] : []),
    ];
    this.names = this.coordinates.map(({ name }) => name);
    this.start = this.coordinates.map(({ start }) => start);
  }

  parametersAt(x: Vector): CountParameters {
    const value = (name: string) => Math.exp(x[this.names.indexOf(name)] ?? -Infinity);
    return {
      background: value('background'),
      gain: value('gain'),
      kernel: kernelAt(this.kernel, x),
      unseen: value('unseen'),
      clustering: value('clustering'),
      dispersion: value('dispersion'),
      drift: value('drift'),
      outliers: Math.min(MOST_OUTLIERS, value('outliers')),
      weekdays: this.effects.includes('weekdays'),
    };
  }

  loglik(x: Vector): number {
    return replay(this.history, this.parametersAt(x)).loglik;
  }

  logDensity(x: Vector): number {
    const logPrior = sum(this.coordinates.map((coordinate, i) => coordinate.logPrior(x, i)));
    const isSane = x.every((log, i) => Math.abs(log - this.start[i]) < this.reach(i));
    const value = isSane ? logPrior + this.loglik(x) : NaN;
    return Number.isNaN(value) ? -Infinity : value;
  }

  /** Far beyond their priors, a shape or an exponent would make the kernel slow to compute. */
  private reach(index: number): number {
    return ['shape', 'exponent'].includes(this.names[index]) ? 4.5 : LARGEST_LOG;
  }
}

/** With shape 1/2, the square root is half-normal: zero is as plausible as any small value. */
function gammaPrior(name: string, shape: number, priorMean: number, start: number): Coordinate {
  const logPrior = (x: Vector, i: number) => shape * (x[i] - Math.exp(x[i]) / priorMean);
  return { name, start: Math.log(start), logPrior };
}

function logNormalPrior(name: string, median: number, sd: number): Coordinate {
  const start = Math.log(median);
  return { name, start, logPrior: (x, i) => -0.5 * ((x[i] - start) / sd) ** 2 };
}

/** Delays are about five days, within a factor of ten or so. */
function delayCoordinates(family: KernelFamily): Coordinate[] {
  if (family === 'gamma') {
    const meanDelay = logNormalPrior('scale', 5, 1.2);
    const scale: Coordinate = {
      name: 'scale',
      start: Math.log(2.5),
      logPrior: ([logShape, logScale]) => meanDelay.logPrior([logShape + logScale], 0),
    };
    return [logNormalPrior('shape', 2, 0.8), scale];
  }
  const medians = { width: 10, mean: 5, scale: 5, exponent: 2 };
  return KERNEL_PARAMETERS[family].map((name) => logNormalPrior(name, medians[name], 1.2));
}
