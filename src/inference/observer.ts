// Evaluates the exact density at the places that a surrogate is fitted to and checked at.
import type { Vector } from '../math/vectors.js';
import { costlyMover } from './costly-axes.js';
import type { Target } from './density.js';
import type { Observation } from './polynomial.js';
import { shareOut } from './share-out.js';
import {
  chainRuleAt,
  fromFrame,
  slopesInFrame,
  toFrame,
  variablesAt,
  type Frame,
} from './surrogate-frame.js';

/** The exact log density at z, less that at the mode. */
export interface Seen {
  z: Vector;
  value: number;
}

export interface Exact extends Seen {
  gradient: Vector;
  weight: number;
}

/** A draw lies about half the dimensions below the peak. One this far beyond twice that is rare. */
const RARE_DROP = 7;
/** Forty places then still have ten values of the costly coordinates. */
const PLACES_PER_SUM = 4;

/** As a polynomial in this frame is fitted to them. */
export function observationsIn(frame: Frame, observed: readonly Exact[]): Observation[] {
  return observed.map((exact) => ({
    ...exact,
    variables: variablesAt(frame, exact.z),
    chainRule: chainRuleAt(frame, exact.z),
  }));
}

export class Observer {
  private readonly moveCostly?: ReturnType<typeof costlyMover>;

  /** Places are moved so that several share the `costly` coordinates, if any, and so the sums. */
  constructor(
    private readonly targets: readonly Target[],
    private readonly frame: Frame,
    private readonly height: number,
    costly: readonly number[],
  ) {
    if (costly.length > 0) this.moveCostly = costlyMover(frame, costly);
  }

  values(places: readonly Vector[]): Promise<Seen[]> {
    return this.inGroups(places, async (target, x) => ({
      z: toFrame(this.frame, x),
      value: (await target.at(x)).value - this.height,
    }));
  }

  withGradients(places: readonly Vector[]): Promise<Exact[]> {
    const { frame } = this;
    return this.inGroups(places, async (target, x) => {
      const exact = await target.withGradient(x);
      const value = exact.value - this.height;
      const weight = 1 / (1 + (value / (x.length + RARE_DROP)) ** 4);
      return {
        z: toFrame(frame, x),
        value,
        gradient: slopesInFrame(frame, exact.gradient),
        weight,
      };
    });
  }

  private async inGroups<Result>(
    places: readonly Vector[],
    evaluate: (target: Target, x: Vector) => Promise<Result>,
  ): Promise<Result[]> {
    const move = this.moveCostly;
    const points = places.map((z) => fromFrame(this.frame, z));
    const groups = Map.groupBy(points, (_, k) => (move ? Math.floor(k / PLACES_PER_SUM) : k));
    const results = await shareOut(this.targets, [...groups.values()], async (target, group) => {
      const own: Result[] = [];
      for (const x of group) own.push(await evaluate(target, move ? move(x, group[0]) : x));
      return own;
    });
    return results.flat();
  }
}
