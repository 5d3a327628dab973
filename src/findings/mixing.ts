// How the types of event trigger each other: the matrix of offspring, and its spectral radius.
import { formatNumber } from '../support/format.js';
import { sortedCopy } from '../math/statistics.js';
import type { Values } from '../model/parameters.js';
import { offspringMatrix, reproductionScale } from '../model/trigger/mixing.js';
import { intervalOf, type Interval } from './lengthscales.js';

/** Of intervals in a posterior, and of numbers at the likelihood's maximum. */
export interface Mixing<Estimate = Interval> {
  /** A row for each type of source and a column for each type of offspring, in the order of `types`. */
  matrix: Estimate[][];
  spectral_radius: Estimate;
}

export function mixingAt(types: readonly string[], values: Values): Mixing<number> {
  const matrix = offspringMatrix(types, values);
  return { matrix, spectral_radius: reproductionScale(values, types) };
}

export function mixingOver(types: readonly string[], draws: readonly Values[]): Mixing {
  const each = draws.map((values) => mixingAt(types, values));
  const interval = (read: (own: Mixing<number>) => number) =>
    intervalOf(sortedCopy(each.map(read)));
  return {
    matrix: types.map((_, a) => types.map((_, b) => interval(({ matrix }) => matrix[a][b]))),
    spectral_radius: interval((own) => own.spectral_radius),
  };
}

/** The matrix as rows of text, under a header. */
export function mixingTable(types: readonly string[], { matrix }: Mixing | Mixing<number>) {
  return [
    ['Offspring of one', ...types.map((type) => `of type ${type}`)],
    ...matrix.map((row, a) => [`source of type ${types[a]}`, ...row.map(describe)]),
  ];
}

export function describeRadius({ spectral_radius }: Mixing | Mixing<number>): string {
  return (
    `The matrix's spectral radius, by which the generations grow or shrink in the long run, is ` +
    `${describe(spectral_radius)}.`
  );
}

function describe(estimate: Interval | number): string {
  const brief = (value: number) => formatNumber(value, value < 0.1 ? 2 : 3);
  if (typeof estimate === 'number') return brief(estimate);
  const { median, q2_5, q97_5 } = estimate;
  return q2_5 === q97_5 ? brief(median) : `${brief(median)} (${brief(q2_5)} to ${brief(q97_5)})`;
}
