// The learned background on a grid, for a map.
import type { Events } from '../../data/events/events.js';
import { useAndDispose } from '../../support/disposal.js';
import { openKernelSums } from '../../engine/kernel-sums.js';
import { mix } from '../../math/columns.js';
import { mean } from '../../math/statistics.js';
import type { Vector } from '../../math/vectors.js';
import { cellCentre, cellsAround, countZones } from '../zones.js';
import type { BackgroundSurvey, ComputeOptions, Observations } from './background.js';
import { kernelDensities, type SpaceLadder } from './ladder.js';
import { rungEngine } from './space-ladder.js';

type MapGrid = Omit<BackgroundSurvey['map'], 'relative_rate'>;

type Smoother = (
  weight?: Float64Array,
  bandwidth?: number,
  density?: Float64Array,
) => Promise<Float64Array>;

const CELLS_ACROSS = 64;
/** In cells. A narrower kernel could fall between their centres, so it is drawn this wide. */
const NARROWEST = 0.6;

export async function mapBackground(
  observations: Observations,
  { rungs, weight: ofEvents }: SpaceLadder,
  shares: Vector,
  { engine, signal }: ComputeOptions,
): Promise<BackgroundSurvey['map']> {
  const { events, domain } = observations;
  const { grid, centres } = layGrid(events);
  const narrowest = NARROWEST * grid.cell;
  const n = events.t.length;
  const densities = kernelDensities(observations);
  /** At each cell: the events' weighted density, over that of level events of weight 1. */
  const smooth: Smoother = async (weight, bandwidth = narrowest, density) => {
    const sources = { t: new Float64Array(n), x: events.x, y: events.y, weight, density };
    const opened = await openKernelSums({ sources, targets: centres }, rungEngine(engine));
    const levelSum = (2 * Math.PI * bandwidth ** 2 * n) / domain.area;
    const sums = await useAndDispose(opened, signal, () =>
      opened.at({ sigmaX: bandwidth, floor: levelSum }),
    );
    return sums.map((sum) => sum / levelSum);
  };

  const finest = await smooth();
  const drawKernels = async (bandwidth: number) => {
    const most = (bandwidth / narrowest) ** 2;
    const capped = densities?.map((density) => Math.min(density, most));
    if (capped || most > 1) return smooth(ofEvents, bandwidth, capped);
    return ofEvents ? smooth(ofEvents) : finest;
  };
  const mixed = mix(
    rungs.map(({ values }) => values),
    shares,
  );
  const layers: Float64Array[] = [];
  for (const [k, { bandwidth, values }] of rungs.entries()) {
    if (k === 0 || shares[k] === 0) layers.push(finest.map(() => 1));
    else if (bandwidth === undefined)
      layers.push(await spreadOverCells(values, mixed, finest, smooth));
    else layers.push(await drawKernels(bandwidth));
  }
  const rates = mix(layers, shares);
  return { ...grid, relative_rate: Array.from(rates, (rate) => Number(rate.toPrecision(3))) };
}

/**
 * A rung with no kernel is known only at the events. Their mean value near a cell overstates a cell
 * with a small, dense town; their density, weighted to stand for the rung, overstates the cell of a
 * lone event. So each cell takes the lesser of the two.
 */
async function spreadOverCells(
  values: Float64Array,
  mixed: Float64Array,
  density: Float64Array,
  smooth: Smoother,
): Promise<Float64Array> {
  const weights = values.map((value, i) => value / mixed[i]);
  const [totals, weighted] = [await smooth(values), await smooth(weights)];
  const meanWeight = mean(weights);
  return density.map(
    (near, cell) => Math.min(totals[cell] / near, weighted[cell] / meanWeight) || 0,
  );
}

/** The centres are later than the sources, so that every source counts. */
function layGrid(events: Events): { grid: MapGrid; centres: Events } {
  const cells = cellsAround(events, CELLS_ACROSS);
  const t = new Float64Array(countZones(cells)).fill(1);
  const centres = {
    t,
    x: t.map((_, k) => cellCentre(cells, k).x),
    y: t.map((_, k) => cellCentre(cells, k).y),
  };
  const { left, bottom, cell, columns } = cells;
  return { grid: { left, bottom, cell, columns }, centres };
}
