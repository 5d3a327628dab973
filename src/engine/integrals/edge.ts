// The edge correction: the share of each source's offspring that falls inside the boundary.
import type { Boundary, Events } from '../../data/events/events.js';
import { extent } from '../../math/statistics.js';
import { loadAddon } from '../addon.js';
import type { Kernel } from '../engine.js';
import { GRID_STEP, viewsOf, type View } from './outline.js';

/** The share of the offspring within a radius, and its slopes by the log lengthscale and log q. */
export interface Enclosed {
  value: number;
  byScale: number;
  byQ: number;
}

/** By source. */
export type Inside = Record<keyof Enclosed, Float64Array> & {
  /** Under two scales, `byScale` is by the far one, and these are by the near one's log sd and share. */
  near?: Record<'byScale' | 'byShare', Float64Array>;
};

/** The most that a share is off by. */
export const EDGE_ERROR = 3e-7;
/** In lengthscales. All but 1e-12 of a Gaussian lies within it. */
const GAUSSIAN_REACH = 7.5;
/** Views are made for reaches that are powers of this, so that a few serve a whole run. */
const REACH_RATIO = 2;
/** Their events, over all reaches. */
const MOST_KEPT_VIEWS = 500_000;
/** Views of more take seconds to make. */
const MOST_VIEWED_EVENTS = 10_000;

export class Edge {
  private readonly viewsByReach = new Map<number, View[]>();

  constructor(
    private readonly events: Pick<Events, 'x' | 'y'>,
    private readonly boundary: Boundary,
  ) {}

  /** A source's lengthscale is sigmaX/√density. */
  inside({ sigmaX, q, near }: Kernel, density?: Float64Array): Inside {
    const far = this.insideOfScale(sigmaX, q, density);
    if (!near) return far;
    const { sigma, share } = near;
    const close = this.insideOfScale(sigma, q, density);
    const byShare = close.value.map((value, j) => share * (value - far.value[j]));
    return {
      value: far.value.map((value, j) => value + byShare[j]),
      byScale: far.byScale.map((slope) => (1 - share) * slope),
      byQ: far.byQ,
      near: { byScale: close.byScale.map((slope) => share * slope), byShare },
    };
  }

  /** The shares alone, which the addon finds far sooner if the sources are many. */
  shares(kernel: Kernel, density?: Float64Array): Float64Array {
    const { events, boundary } = this;
    const { x, y } = events;
    if (x.length <= MOST_VIEWED_EVENTS) return this.inside(kernel, density).value;
    // Times play no part in it.
    const points = { t: new Float64Array(x.length), x, y, density };
    const problem = {
      events: points,
      boundary,
      window: [0, 1],
      shard: { index: 0, count: 1 },
    } as const;
    const { sigmaX, q, near } = kernel;
    const far = loadAddon().sharesInside(problem, sigmaX, q);
    if (!near) return far;
    const close = loadAddon().sharesInside(problem, near.sigma, q);
    return far.map((own, j) => own + near.share * (close[j] - own));
  }

  private insideOfScale(sigmaX: number, q?: number, density?: Float64Array): Inside {
    const widest = sigmaX / Math.sqrt(density ? extent(density)[0] : 1);
    const views = this.viewsWithin(q ? Infinity : GAUSSIAN_REACH * widest);
    const n = views.length;
    const [value, byScale, byQ] = [0, 1, 2].map(() => new Float64Array(n));
    // Sources of one lengthscale share a table of F, which is filled in as they need it.
    const tables = new Map<number, Enclosed[]>();
    const lowest = views.reduce((least, { first }) => Math.min(least, first), 0);
    for (let j = 0; j < n; j++) {
      const { beyond, first, weights } = views[j];
      value[j] = beyond;
      if (weights.length === 0) continue;
      const perSquare = (density ? density[j] : 1) / sigmaX ** 2;
      const table = tables.get(perSquare) ?? [];
      if (tables.size < n / 10) tables.set(perSquare, table);
      for (let k = 0; k < weights.length; k++) {
        const node = first + k;
        const enclosed = (table[node - lowest] ??= enclosedBy(
          perSquare * Math.exp(2 * GRID_STEP * node),
          q,
        ));
        value[j] += weights[k] * enclosed.value;
        byScale[j] += weights[k] * enclosed.byScale;
        byQ[j] += weights[k] * enclosed.byQ;
      }
    }
    return { value, byScale, byQ };
  }

  private viewsWithin(needed: number): View[] {
    const reach = REACH_RATIO ** Math.ceil(Math.log(needed) / Math.log(REACH_RATIO));
    const { viewsByReach, events } = this;
    const views = viewsByReach.get(reach) ?? viewsOf(events, this.boundary, reach);
    viewsByReach.delete(reach);
    viewsByReach.set(reach, views);
    if (viewsByReach.size > Math.max(2, MOST_KEPT_VIEWS / events.x.length)) {
      viewsByReach.delete([...viewsByReach.keys()][0]);
    }
    return views;
  }
}

/** `square` is (radius / lengthscale)². Without a q, the kernel is Gaussian. */
export function enclosedBy(square: number, q?: number): Enclosed {
  if (!q)
    return { value: -Math.expm1(-square / 2), byScale: -square * Math.exp(-square / 2), byQ: 0 };
  const log = Math.log1p(square);
  const beyond = Math.exp((1 - q) * log);
  return {
    value: 1 - beyond,
    byScale: (2 * (1 - q) * beyond * square) / (1 + square),
    byQ: q * log * beyond,
  };
}
