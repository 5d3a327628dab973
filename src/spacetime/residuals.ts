// How well the fitted rate, summed over space, explains the times of the events.
import type { Domain } from '../data/events.js';
import type { Random } from '../math/random.js';
import { normalCdf } from '../math/special.js';
import { extent } from '../math/statistics.js';
import type { SpacetimeParameters } from './parameters.js';
import { positiveGaps } from './scales.js';

const NODES_PER_TAU = 32;
/** The background kernel is cut off this many nodes from its centre. */
const REACH = 6 * NODES_PER_TAU;
/** Keeps the grid fine within the window when tau_t dwarfs it. */
const LEAST_NODES = 64;

/** The expected number of events from the window's start to each time of `at`. Both are sorted. */
export function cumulativeRate(
  t: Float64Array,
  window: Domain['window'],
  { mu0, tau_t, xi0, sigma_t }: SpacetimeParameters,
  at: Float64Array,
): Float64Array {
  const background = smoothedCount(t, window, tau_t);
  const triggered = delayedCount(t, sigma_t);
  const atStart = background(window[0]);
  return at.map((time) => mu0 * (background(time) - atStart) + xi0 * triggered(time));
}

/**
 * Time-rescaling residuals, uniform on [0, 1] if the model holds. Where times are rounded, each
 * event is put at a random moment of the period that ends at its time.
 */
export function rescaledResiduals(
  t: Float64Array,
  window: Domain['window'],
  parameters: SpacetimeParameters,
  random: Random,
): Float64Array {
  const period = roundingPeriod(t);
  const moments = t.map((time) => Math.max(window[0], time - period * random.uniform())).sort();
  const rescaled = cumulativeRate(t, window, parameters, moments);
  return rescaled.map((value, i) => -Math.expm1((i > 0 ? rescaled[i - 1] : 0) - value));
}

export interface CountsByPeriod {
  /** Period k runs from just after `edges[k]` to `edges[k + 1]`. The first includes its start. */
  edges: number[];
  observed: number[];
  fitted: number[];
}

export function countsByPeriod(
  t: Float64Array,
  [start, end]: Domain['window'],
  parameters: SpacetimeParameters,
  periods: number,
): CountsByPeriod {
  // Whole numbers of rounding periods, or some would hold one more day than others.
  const rounding = roundingPeriod(t);
  const even = (end - start) / periods;
  const width = rounding > 0 ? Math.ceil(even / rounding) * rounding : even;
  const count = Math.ceil((end - start) / width - 1e-9);
  const edges = Float64Array.from({ length: count + 1 }, (_, k) => start + k * width);
  edges[count] = end;
  const observed = new Array<number>(count).fill(0);
  for (const time of t) observed[Math.max(0, Math.ceil((time - start) / width - 1e-9) - 1)]++;
  const cumulative = cumulativeRate(t, [start, end], parameters, edges);
  const fitted = observed.map((_, k) => cumulative[k + 1] - cumulative[k]);
  return { edges: [...edges], observed, fitted };
}

/** The least gap between distinct times if some times are tied, and otherwise zero. */
function roundingPeriod(t: Float64Array): number {
  const gaps = positiveGaps(t);
  return gaps.length < t.length - 1 ? extent(gaps)[0] : 0;
}

/** Σ (1 − exp(−(time − t_j)/sigma_t)) over earlier events, for times asked in order. */
function delayedCount(t: Float64Array, sigmaT: number): (time: number) => number {
  let passed = 0;
  let pending = 0;
  let now = t[0];
  return (time) => {
    for (; passed < t.length && t[passed] < time; now = t[passed++]) {
      pending = pending * Math.exp((now - t[passed]) / sigmaT) + 1;
    }
    return passed === 0 ? 0 : passed - pending * Math.exp((now - time) / sigmaT);
  };
}

/**
 * Σ Φ((time − t_j)/tau_t) for times asked in order. Events and times are both shared between the
 * two nearest nodes of a fine grid, which makes the cost linear.
 */
function smoothedCount(t: Float64Array, [start, end]: Domain['window'], tauT: number) {
  const step = Math.min(tauT / NODES_PER_TAU, (end - start) / LEAST_NODES);
  const kernel = Array.from({ length: 2 * REACH + 1 }, (_, k) =>
    normalCdf(((k - REACH) * step) / tauT),
  );
  const { nodes, masses } = spreadOnGrid(t.map((time) => (time - start) / step));
  let first = 0;
  let massBehind = 0;
  const atNode = (node: number) => {
    let sum = massBehind;
    for (let k = first; k < nodes.length && nodes[k] <= node + REACH; k++) {
      sum += masses[k] * (kernel[node - nodes[k] + REACH] ?? 1);
    }
    return sum;
  };
  let cell = { node: -1, below: 0, above: 0 };
  return (time: number) => {
    const position = (time - start) / step;
    const node = Math.floor(position);
    if (node !== cell.node) {
      while (nodes[first] < node - REACH) massBehind += masses[first++];
      cell = { node, below: atNode(node), above: atNode(node + 1) };
    }
    return cell.below + (position - node) * (cell.above - cell.below);
  };
}

/** The nodes that get any mass, in order. */
function spreadOnGrid(positions: Float64Array): { nodes: number[]; masses: number[] } {
  const nodes: number[] = [];
  const masses: number[] = [];
  for (const position of positions) {
    const below = Math.floor(position);
    for (const node of [below, below + 1]) {
      if (node <= (nodes.at(-1) ?? -1)) continue;
      nodes.push(node);
      masses.push(0);
    }
    masses[masses.length - 2] += below + 1 - position;
    masses[masses.length - 1] += position - below;
  }
  return { nodes, masses };
}
