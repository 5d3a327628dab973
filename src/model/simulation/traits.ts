// The marks and magnitudes of made-up events. Each is drawn by itself, whatever the event's parent.
import { mean } from '../../math/statistics.js';
import type { Values } from '../parameters.js';
import { reproductionScale } from '../trigger/mixing.js';
import { ALPHA, MARK_PREFIX } from '../trigger/productivity.js';
import type { Traits } from './branching.js';
import { drawExcess, meanRatio, type MagnitudeLaw } from './magnitudes.js';

/** By name: `normal` for standard normal numbers, or levels, which are equally likely. */
export type MarkLaws = Record<string, 'normal' | readonly string[]>;

export interface TraitLaws {
  /** The first level of each is the one that the others are compared with. */
  marks: MarkLaws;
  magnitudes?: MagnitudeLaw;
  types?: readonly string[];
}

/** As `Events.marks` names them. */
export function markColumns(marks: MarkLaws): string[] {
  return Object.entries(marks).flatMap(([name, law]) =>
    law === 'normal' ? [name] : law.slice(1).map((level) => `${name}_${level}`),
  );
}

export function traitsOf({ marks, magnitudes }: TraitLaws): Traits {
  const laws = Object.values(marks);
  const names = markColumns(marks).map((column) => MARK_PREFIX + column);
  return {
    names: magnitudes ? [...names, ALPHA.name] : names,
    draw(random) {
      const row = laws.flatMap((law) => {
        if (law === 'normal') return [random.normal()];
        const level = random.integer(law.length);
        return law.slice(1).map((_, k) => Number(k + 1 === level));
      });
      if (magnitudes) row.push(drawExcess(magnitudes, random));
      return row;
    },
  };
}

/** The mean offspring of an event, where R is 1 and none is lost. */
export function branchingRatio({ marks, magnitudes, types }: TraitLaws, values: Values): number {
  let ratio = reproductionScale(values, types);
  for (const [name, law] of Object.entries(marks)) {
    const slopes = markColumns({ [name]: law }).map((column) => values[MARK_PREFIX + column]);
    ratio *= law === 'normal' ? Math.exp(slopes[0] ** 2 / 2) : mean([0, ...slopes].map(Math.exp));
  }
  return magnitudes && ratio > 0 ? ratio * meanRatio(magnitudes, values.alpha) : ratio;
}
