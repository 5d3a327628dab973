// Evaluates the exact density at the places that a surrogate is fitted to and checked at.
import type { Vector } from '../math/vectors.js';
import { axesWorthHolding, costlyMover, heldAtCentre } from './costly-axes.js';
import type { Target } from './density.js';
import { shareOut } from './share-out.js';
import { fromFrame, slopesInFrame, toFrame, type Frame } from './surrogate-frame.js';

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

export class Observer {
  private readonly moveCostly?: ReturnType<typeof costlyMover>;

  /** With `sharesSums`, places are moved so that several have the same sums, if that saves work. */
  constructor(
    private readonly targets: readonly Target[],
    private readonly frame: Frame,
    private readonly height: number,
    private readonly sharesSums: boolean,
  ) {
    const costly = axesWorthHolding(targets[0]);
    const isMixed = costly.length > 0 && costly.length < frame.centre.length;
    if (isMixed) this.moveCostly = costlyMover(frame, costly);
  }

  values(places: readonly Vector[]): Promise<Seen[]> {
    return this.inGroups(places, (target, x) => this.valueAt(target, x));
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

  /** The same places with the costly coordinates at the centre. Undefined if that saves nothing. */
  async atHeldCentre(seen: readonly Seen[]): Promise<Seen[] | undefined> {
    const { frame, moveCostly } = this;
    if (!moveCostly) return undefined;
    const points = seen.map(({ z }) =>
      heldAtCentre(frame, this.targets[0].costlyAxes!, fromFrame(frame, z)),
    );
    return shareOut(this.targets, points, (target, x) => this.valueAt(target, x));
  }

  private async valueAt(target: Target, x: Vector): Promise<Seen> {
    return { z: toFrame(this.frame, x), value: (await target.at(x)).value - this.height };
  }

  private async inGroups<Result>(
    places: readonly Vector[],
    evaluate: (target: Target, x: Vector) => Promise<Result>,
  ): Promise<Result[]> {
    const move = this.sharesSums ? this.moveCostly : undefined;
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
