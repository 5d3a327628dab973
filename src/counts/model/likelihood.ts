// The likelihood of counts on an engine. With effects by region, it is that of the other parameters,
// with those effects at about their likeliest and their density included.
import { setImmediate } from 'node:timers/promises';
import { countTypes, UNKNOWN, type CountTable } from '../../data/region-counts/count-table.js';
import type { EngineInfo, EngineOptions } from '../../engine/options.js';
import { innerProduct } from '../../math/columns.js';
import type { Rows } from '../../math/vectors.js';
import type { EvaluateOptions, Evaluation } from '../../model/likelihood.js';
import type { Values } from '../../model/parameters.js';
import type { SampledLikelihood } from '../../model/sampled-model.js';
import { observed } from '../../support/observed.js';
import { openCountEngine } from '../engine/native.js';
import type { CountEngine, CountProblem } from '../engine/query.js';
import type { CountModel } from './model.js';
import { effectsAt, invertBlock, timesBlocks, type RegionFit } from './region-effects.js';

/** That of the sums for a cell, in double precision. */
const ERROR_PER_CELL = 1e-9;

export interface Effects {
  effects: Float64Array;
  covariance: Rows;
}

/** Only the counts of these periods are scored. */
export function problemOf(table: CountTable, [from, to] = table.fitted): CountProblem {
  const { regions, periods, cases, most, imported } = table;
  const isScored = (cell: number) => cell % periods >= from && cell % periods < to;
  const least = table.least.map((count, cell) => (isScored(cell) ? count : UNKNOWN));
  return { regions, types: countTypes(table), periods, cases, least, most, imported };
}

export class CountLikelihood implements SampledLikelihood {
  readonly engine: EngineInfo;

  private constructor(
    readonly model: CountModel,
    private readonly backend: CountEngine,
    readonly regions?: RegionFit,
  ) {
    this.engine = backend.info;
  }

  /** `span` has the periods to score, by default those fitted. */
  static open(model: CountModel, options: EngineOptions, span?: readonly [number, number]) {
    return new CountLikelihood(model, openCountEngine(problemOf(model.data.table, span), options));
  }

  /** It shares this one's engine. */
  withRegions(regions?: RegionFit): CountLikelihood {
    return new CountLikelihood(this.model, this.backend, regions);
  }

  /** Likewise. It reports each call of the engine, also those that fit the effects by region. */
  observedBy(onEvaluation: () => void): CountLikelihood {
    return new CountLikelihood(
      this.model,
      observed(this.backend, onEvaluation, 'score'),
      this.regions,
    );
  }

  async evaluate(values: Values, options: EvaluateOptions = {}): Promise<Evaluation<Values>> {
    const { regions } = this;
    const given = regions && { ...regions, effects: effectsAt(regions, values) };
    const { loglik, gradient, byEffect } = await this.score(
      values,
      given,
      options.gradient ?? false,
    );
    for (const { name, slopes } of gradient ? (regions?.trends ?? []) : []) {
      gradient![name] += slopes.reduce((total, slope, k) => total + slope * byEffect![k], 0);
    }
    return { loglik, gradient, errorBound: ERROR_PER_CELL * this.model.n };
  }

  /** At effects of the caller's, whose log density it adds, up to a constant. */
  async score(values: Values, given?: Effects, hasSlopes = true) {
    // The engine does not yield, and signals and other ranks must be heard.
    await setImmediate();
    const { query, pullBack } = this.model.at(values, given?.effects);
    const { loglik, slopes } = this.backend.score(query, { slopes: hasSlopes });
    const { gradient, byEffect } = slopes ? pullBack(slopes) : {};
    if (!given) return { loglik, gradient, byEffect };
    const precision = invertBlock(given.covariance).inverse;
    const pull = timesBlocks(() => precision, given.effects);
    return {
      loglik: loglik - innerProduct(pull, given.effects) / 2,
      gradient,
      byEffect: byEffect?.map((slope, k) => slope - pull[k]),
    };
  }

  /** By cell: the mean given all earlier periods, and its parts from the background and own region. */
  fitted(values: Values, effects = this.regions && effectsAt(this.regions, values)) {
    const { query, spread, reproduction } = this.model.at(values, effects);
    const { loglik, means, parents } = this.backend.score(query, { means: true });
    const { periods } = this.model.data.table;
    const { first, weights, background: shares, periodFactors } = query;
    const isByCell = shares.length === means!.length;
    const own = parents!;
    const background = new Float64Array(own.length);
    for (let cell = 0; cell < own.length; cell++) {
      const region = Math.floor(cell / periods);
      own[cell] *= weights[first[region]];
      background[cell] = shares[isByCell ? cell : region] * periodFactors[cell % periods];
    }
    return { loglik, means: means!, background, own, query, spread, reproduction };
  }

  dispose(): void {
    this.backend.dispose();
  }
}
