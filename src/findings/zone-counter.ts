// Integrates round kernels over zones, by scattering weighted points from their centres.
//
// Sources are gathered in small patches. A patch lets out a point whenever its sources have brought
// in one point's weight, and takes that point's offset next from an evenly spread sequence. So a
// patch's points cover its kernel far more evenly than random ones would, with no sorting, and in
// memory that does not grow with the events. Even random points, k to an expected event, would leave
// a count with only 1/√k of its Poisson error.
import type { Events } from '../data/events/events.js';
import type { Random } from '../math/random.js';
import { cellsAround, countZones, zoneLocator } from '../model/zones.js';

/** Offsets in lengthscales: x, y, x, y, …. */
export type Offsets = Float64Array;

const OFFSETS = 2 ** 16;
const PATCHES_ACROSS = 256;
/** Steps of its reciprocal and that squared fill a square evenly (the plastic number's sequence). */
const PLASTIC = 1.324717957244746;

/** `radiusOf` gives the radius that holds a share of the kernel. */
export function spreadOffsets(radiusOf: (share: number) => number): Offsets {
  const offsets = new Float64Array(2 * OFFSETS);
  for (let k = 0; k < OFFSETS; k++) {
    const radius = radiusOf((0.5 + k / PLASTIC) % 1);
    const angle = (2 * Math.PI * k) / PLASTIC ** 2;
    offsets[2 * k] = radius * Math.cos(angle);
    offsets[2 * k + 1] = radius * Math.sin(angle);
  }
  return offsets;
}

export class ZoneCounter {
  readonly counts: Float64Array;
  private readonly patchAt: (x: number, y: number) => number;
  /** By patch: the part of a point that is waiting, and the index of the next offset. */
  private readonly waiting: Float64Array;
  private readonly next: Uint32Array;

  /** Every source must lie in the box around `events`. `zoneAt` gives -1 outside the zones. */
  constructor(
    events: Events,
    zones: number,
    private readonly zoneAt: (x: number, y: number) => number,
    private readonly pointsPerEvent: number,
    random: Random,
  ) {
    const patches = cellsAround(events, PATCHES_ACROSS);
    this.counts = new Float64Array(zones);
    this.patchAt = zoneLocator(patches);
    // Random starts make each count unbiased.
    this.waiting = new Float64Array(countZones(patches)).map(() => random.uniform());
    this.next = new Uint32Array(this.waiting.length).map(() => random.integer(OFFSETS));
  }

  /** Adds a kernel that holds `expected` events. */
  add(x: number, y: number, lengthscale: number, expected: number, offsets: Offsets): void {
    const { counts, waiting, next, pointsPerEvent } = this;
    const patch = this.patchAt(x, y);
    let points = waiting[patch] + expected * pointsPerEvent;
    let k = next[patch];
    for (; points >= 1; points--, k = (k + 1) % OFFSETS) {
      const east = x + lengthscale * offsets[2 * k];
      const zone = this.zoneAt(east, y + lengthscale * offsets[2 * k + 1]);
      if (zone >= 0) counts[zone] += 1 / pointsPerEvent;
    }
    waiting[patch] = points;
    next[patch] = k;
  }
}
