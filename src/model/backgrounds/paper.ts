// The background of Ko, Suchard and Holbrook (2024): level in space, and in time a Gaussian
// smoother of the events themselves.
import type { Domain } from '../../data/events/events.js';
import { erf, normalCdf, normalDensity } from '../../math/special.js';
import type { TimeProfile } from '../exposure.js';
import type { BackgroundKind } from './background.js';
import { steadyBackground } from './level.js';
import type { Exposure } from '../parameters.js';

const NODES_PER_TAU = 32;
/** The background kernel is cut off this many nodes from its centre. */
const REACH = 6 * NODES_PER_TAU;
/** Keeps the grid fine within the window when tau_t dwarfs it. */
const LEAST_NODES = 64;

export const PAPER: BackgroundKind = {
  description: 'is the same everywhere, and follows the events smoothly in time',
  followsTime: true,
  parameters: [
    { name: 'mu0', meaning: 'Background weight', prior: () => ({ median: 0.5, logSd: 2 }) },
    {
      name: 'tau_t',
      meaning: 'Background time scale',
      unit: ({ time }) => time,
      prior: ({ duration }) => ({ median: duration / 10, logSd: 2 }),
      starts: ({ duration }) => [duration / 30, duration / 3, duration / 300],
      scanRange: ({ duration, shortGap }) => [
        Math.max(shortGap / 2, duration / 1e4),
        30 * duration,
      ],
      ridgeWith: 'mu0',
    },
  ],
  create: ({ events, domain: { area, window } }, profile) => ({
    factors: () => [],
    baseline: ({ mu0, tau_t }) => ({
      logFactor: Math.log(mu0) - Math.log(area) - Math.log(tau_t) - Math.log(2 * Math.PI) / 2,
      bandwidth: tau_t,
    }),
    expected: ({ mu0 }, { smootherMass }) => mu0 * smootherMass.value,
    gradient: ({ mu0 }, slopes, { smootherMass }) => ({
      mu0: slopes.baseline - mu0 * smootherMass.value,
      tau_t: slopes.bandwidth - mu0 * smootherMass.slope,
    }),
    total: ({ mu0, tau_t }) => mu0 * events.t.length * smootherExposure(profile, tau_t).value,
    exposure: ({ tau_t }) => smootherExposure(profile, tau_t),
    cumulative({ mu0, tau_t }, t, at) {
      const count = smoothedCount(t, window, tau_t);
      const atStart = count(window[0]);
      return at.map((time) => mu0 * (count(time) - atStart));
    },
    layers(values) {
      return [{ over: 'area', rate: this.total(values) / (window[1] - window[0]) }];
    },
    project(values, later, options) {
      const rate = this.total(values) / (window[1] - window[0]);
      return steadyBackground(later).project({ rate }, later, options);
    },
  }),
};

function smootherExposure(profile: TimeProfile, tauT: number): Exposure {
  let value = 0;
  let slope = 0;
  for (const { share, sinceStart, untilEnd } of profile) {
    for (const z of [sinceStart / tauT, untilEnd / tauT]) {
      value += (share * (z > 9 ? 1 : erf(z / Math.SQRT2))) / 2;
      slope -= share * z * normalDensity(z);
    }
  }
  return { value, elasticities: { tau_t: slope / value } };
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
