// The large shocks of a catalogue, in whose wake small events are missed. A lag Δ after a shock of
// magnitude M, the catalogue is complete only above about M − offset − fall · log10 Δ.
import { timeOrder, type Events } from '../../data/events/events.js';

/** For southern California, with lags in days (Helmstetter, Kagan and Jackson 2006). */
export const USUAL = { offset: 4.5, fall: 0.75 };

/** Sorted by time. */
export type Catalogue = Required<Pick<Events, 't' | 'magnitude'>>;

/** For each of some times: the shock that hides the most then. Before the first, its magnitude is −∞. */
export interface Wakes {
  shock: Uint32Array;
  magnitude: Float64Array;
  /** To the base 10. */
  logLag: Float64Array;
}

/** The largest so many events count as shocks. Each of the others hides very few. */
const SHOCKS = { share: 0.01, most: 200 };

export function leastShockOf(magnitude: Float64Array): number {
  const count = Math.min(SHOCKS.most, Math.ceil(SHOCKS.share * magnitude.length));
  return magnitude.toSorted()[magnitude.length - count];
}

/** By their indices. */
export function shocksOf({ magnitude }: Catalogue, leastShock: number): Uint32Array {
  return Uint32Array.from(magnitude.keys()).filter((i) => magnitude[i] >= leastShock);
}

/** At sorted times. A shock hides nothing at its own time. */
export function findWakes(
  { t, magnitude }: Catalogue,
  shocks: Uint32Array,
  at = t,
  fall = USUAL.fall,
): Wakes {
  const wakes = {
    shock: new Uint32Array(at.length),
    magnitude: at.map(() => -Infinity),
    logLag: at.map(() => 0),
  };
  // A later shock that is no smaller always hides more, so only a falling sequence need be kept.
  const kept: number[] = [];
  for (let i = 0, next = 0; i < at.length; i++) {
    for (; next < shocks.length && t[shocks[next]] < at[i]; next++) {
      while (kept.length > 0 && magnitude[kept.at(-1)!] <= magnitude[shocks[next]]) kept.pop();
      kept.push(shocks[next]);
    }
    for (const shock of kept) {
      const logLag = Math.log10(at[i] - t[shock]);
      if (magnitude[shock] - fall * logLag <= heightOf(wakes, i, fall)) continue;
      wakes.shock[i] = shock;
      wakes.magnitude[i] = magnitude[shock];
      wakes.logLag[i] = logLag;
    }
  }
  return wakes;
}

/** The threshold at one of the times, plus the offset. */
export function heightOf({ magnitude, logLag }: Wakes, i: number, fall = USUAL.fall): number {
  return magnitude[i] - fall * logLag[i];
}

/** The indices of the times, from the most hidden down. */
export function rankByHeight(wakes: Wakes): Uint32Array {
  const heights = wakes.logLag.map((_, i) => -Math.max(heightOf(wakes, i), -Number.MAX_VALUE));
  return timeOrder(heights) ?? Uint32Array.from(heights.keys());
}
