// What the counts tell of each region's effects, and how widely those vary between regions.
import { countPlaces, countTypes, forEachKnown } from '../../data/region-counts/count-table.js';
import {
  addScaled,
  diagonal,
  largestSize,
  multiply,
  scale,
  subtract,
  type Rows,
} from '../../math/vectors.js';
import type { Values } from '../../model/parameters.js';
import { varianceOf } from '../engine/query.js';
import type { CountLikelihood } from '../model/likelihood.js';
import { invertBlock, KINDS } from '../model/region-effects.js';

/**
 * The covariance is pulled towards one of these with the weight of a few regions, since a map may
 * have few. A variance that starts as good as zero stays so.
 */
export const USUAL_COVARIANCES = {
  ofBackground: diagonal([0.25, 1e-10, 1e-10]),
  ofAll: diagonal([0.25, 0.04, 0.25]),
};
const REGIONS_IN_PRIOR = 3;
const EM = { mostRounds: 40, leastChange: 2e-3 };

const add = (a: Rows, b: Rows) => a.map((row, k) => addScaled(row, 1, b[k]));

/**
 * By region: the Fisher information on its effects in its own cells. Each effect scales one part of
 * the mean, which the generations within the period then enlarge.
 */
export function informationOf(
  likelihood: CountLikelihood,
  values: Values,
  effects?: Float64Array,
): Rows[] {
  const { table } = likelihood.model.data;
  const { means, background, own, query } = likelihood.fitted(values, effects);
  const { fresh, weights, first } = query;
  const blocks = Array.from({ length: table.regions }, () => diagonal([0, 0, 0]));
  const [types, places] = [countTypes(table), countPlaces(table)];
  const stride = types ** 2 * table.periods;
  const parts = [0, 0, 0];
  forEachKnown(table, table.fitted, (cell, region, period) => {
    let gain = 0;
    const withinType = Math.floor(region / places) * (types + 1) * table.periods;
    for (let term = fresh.length - stride + withinType + period; term >= 0; term -= stride) {
      gain = gain * weights[first[region]] + fresh[term];
    }
    const weight = gain ** 2 / varianceOf(means[cell], query);
    parts[0] = background[cell];
    parts[1] = own[cell];
    parts[2] = means[cell] - background[cell] - own[cell];
    for (let a = 0; a < KINDS; a++) {
      for (let b = 0; b < KINDS; b++) blocks[region][a][b] += weight * parts[a] * parts[b];
    }
  });
  return blocks;
}

/** By region: the covariance of its effects, given the counts. */
export function posteriorCovariances(information: readonly Rows[], covariance: Rows): Rows[] {
  const precision = invertBlock(covariance).inverse;
  return information.map((block) => invertBlock(add(block, precision)).inverse);
}

/** What Laplace's approximation takes off the peak for integrating the effects out. */
export function costOfEffects(information: readonly Rows[], covariance: Rows): number {
  const { inverse, determinant } = invertBlock(covariance);
  const logOf = (block: Rows) =>
    Math.log(determinant * invertBlock(add(block, inverse)).determinant);
  return information.reduce((total, block) => total + logOf(block) / 2, 0);
}

/**
 * The likeliest covariance by EM, if the log-likelihood is quadratic in each region's effects, with
 * these slopes and this curvature at `effects`.
 */
export function estimateCovariance(
  information: readonly Rows[],
  effects: Float64Array,
  slopes: Float64Array,
  covariance: Rows,
  usual: Rows,
): Rows {
  const regions = information.length;
  const ofRegion = (all: Float64Array, region: number) =>
    [0, 1, 2].map((k) => all[k * regions + region]);
  const slopesAtZero = information.map((block, region) =>
    addScaled(ofRegion(slopes, region), 1, multiply(block, ofRegion(effects, region))),
  );
  for (let round = 0; round < EM.mostRounds; round++) {
    const squares = usual.map((row) => scale(row, REGIONS_IN_PRIOR));
    posteriorCovariances(information, covariance).forEach((block, region) => {
      const centre = multiply(block, slopesAtZero[region]);
      for (let a = 0; a < KINDS; a++) {
        for (let b = 0; b < KINDS; b++) squares[a][b] += block[a][b] + centre[a] * centre[b];
      }
    });
    const before = covariance;
    covariance = squares.map((row) => scale(row, 1 / (regions + REGIONS_IN_PRIOR)));
    const [was, is] = [before, covariance].map((own) => own.map((row, k) => Math.log(row[k])));
    if (largestSize(subtract(was, is)) < EM.leastChange) break;
  }
  return covariance;
}
