// An outbreak from the exact simulator, as an agency would publish it: counts by square and period.
import type { RegionShape } from '../data/events/dataset.js';
import { ringOfBox } from '../data/space/rings.js';
import { simulateSpacetime, type SpacetimeSimulationOptions } from '../model/simulate.js';
import type { McmcData } from '../run/record.js';

export interface GridLayout {
  /** The districts along each side of the square, and the side of each. */
  across: number;
  side: number;
  periods: number;
  /** In days. */
  period: number;
}

/** Offspring that leave the square are lost, and the background is level in time. */
export function griddedOutbreak(layout: GridLayout, options: SpacetimeSimulationOptions): McmcData {
  const { across, side, periods, period } = layout;
  const [size, days, regions] = [across * side, periods * period, across ** 2];
  const { events, domain } = simulateSpacetime({
    waves: 0,
    edge: 'correct',
    ...options,
    size,
    days,
  });
  const { types } = domain;
  const cases = new Float64Array((types?.length ?? 1) * regions * periods);
  events.t.forEach((time, i) => {
    const region = Math.floor(events.x[i] / side) + across * Math.floor(events.y[i] / side);
    cases[((events.type?.[i] ?? 0) * regions + region) * periods + Math.floor(time / period)]++;
  });
  const regionShapes = Array.from({ length: regions }, (_, region): RegionShape => {
    const [left, bottom] = [side * (region % across), side * Math.floor(region / across)];
    const polygons = [[ringOfBox([left, bottom, left + side, bottom + side])]];
    return { key: `r${region + 1}`, name: `r${region + 1}`, polygons, area: side ** 2 };
  });
  const edges = Float64Array.from({ length: periods + 1 }, (_, k) => k * period);
  const none = new Float64Array(0);
  return {
    events: { t: none, x: none, y: none },
    counts: {
      regions: cases.length / periods,
      types,
      periods,
      edges,
      fitted: [1, periods],
      cases,
      least: cases.slice(),
      covariates: {},
    },
    domain: { area: size ** 2, window: [0, days], types },
    regionShapes,
  };
}
