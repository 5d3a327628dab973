// Several types of event. xi_A_B is the number of events of type B that one of type A triggers, and
// takes the place of xi0. All pairs share the delay, the distance, the marks' effects and R(t).
import { EigenvalueDecomposition } from 'ml-matrix';
import { sum, type Rows } from '../../math/vectors.js';
import type { Parameter, Values } from '../parameters.js';
import { XI0 } from './productivity.js';

export const PAIR_PREFIX = 'xi_';

export function pairName(source: string, target: string): string {
  return `${PAIR_PREFIX}${source}_${target}`;
}

/** Row by row of the matrix. */
export function pairNames(types: readonly string[]): string[] {
  return types.flatMap((source) => types.map((target) => pairName(source, target)));
}

/** By default, a type's offspring of all types are about as many as xi0 would be. */
export function pairParameter(name: string, typeCount = 1): Parameter {
  const types = name.slice(PAIR_PREFIX.length).split('_');
  const [source, target] =
    types.length === 2
      ? types.map((type) => `type ${type}`)
      : ['the first type', 'the second type'];
  return {
    name,
    meaning: `Events of ${target} triggered by each of ${source}`,
    mayBeZero: true,
    prior(scales) {
      const { median, logSd } = XI0.prior(scales);
      return { median: median / typeCount, logSd };
    },
  };
}

/** A row for each type of source, and a column for each type of offspring. */
export function offspringMatrix(types: readonly string[], values: Values): number[][] {
  return types.map((source) => types.map((target) => values[pairName(source, target)]));
}

/** For each type of source: its offspring of the type of this index, or else of all types. */
export function offspringByType(types: readonly string[], values: Values, target?: number) {
  return offspringMatrix(types, values).map((row) =>
    target === undefined ? sum(row) : row[target],
  );
}

/**
 * The factor by which the generations grow in the long run. No entry is negative, so it is the
 * eigenvalue with the greatest real part (Perron and Frobenius).
 */
export function spectralRadius(matrix: Rows): number {
  const { realEigenvalues } = new EigenvalueDecomposition(matrix.map((row) => [...row]));
  return Math.max(0, ...realEigenvalues);
}

/** xi0, or the spectral radius that stands for it. */
export function reproductionScale(values: Values, types?: readonly string[]): number {
  return types ? spectralRadius(offspringMatrix(types, values)) : values.xi0;
}
