// Measures the bias of a learned background in one run, and carries it into the draws.
import { Random } from '../../math/random.js';
import { median, variance } from '../../math/statistics.js';
import type { ComputeOptions } from '../../model/backgrounds/background.js';
import type { ModelChoice } from '../../model/choice.js';
import { ModelLikelihood } from '../../model/model-likelihood.js';
import type { Model } from '../../model/model.js';
import { CEILINGS } from '../../model/parameter-table.js';
import { pickValues, type Values } from '../../model/parameters.js';
import { redrawFrom } from '../../model/posterior.js';
import { DELAYS } from '../../model/trigger/table.js';
import { StoredChain } from '../../run/chain-store.js';
import type { Run } from '../../run/mcmc.js';
import { useAndDispose } from '../../support/disposal.js';
import type { Geography } from '../zone-counts.js';
import { refit, type Change, type Fitted } from './refit.js';

/** How far a quantity moves, and the standard deviation that is added to its own. */
export interface Bias {
  shift: number;
  sd: number;
  /** With this, both are of the logarithm of its excess over the floor. */
  floor?: number;
  /** Whether it is a share, a rate or a number of offspring. Those may lie close to zero. */
  isAmount?: boolean;
}

/** A column's draws are stretched about their median, and then shifted. */
export type Correction = Record<string, Bias & { median: number; stretch: number }>;

/**
 * The refit's own error, as standard deviations: shares of its whole change and of the jackknife's
 * part in that, and a least one. bench/backgrounds.js measures how often the intervals then hold.
 */
const DOUBT = { ofChange: 0.1, ofJackknife: 0.15, ofAmount: 0.013, ofLogarithm: 0.03 };
/**
 * Where many events crowd within one kernel, each says little of the share, and a slight misfit of
 * the background moves it far. So the doubt grows with the variance that one event would leave.
 */
const CROWDING = { perVariance: 2e-3, most: 0.03 };
/** With fewer, the factors absorb more than the jackknife can put back. */
const EVENTS_IN_CELL = 40;
/** From here exact sums would take a minute, and rough ones err by a small part of the doubt. */
const ROUGHLY_REFITTED_EVENTS = 400_000;
const CLEAR_Z = 3;
/** A draw that would pass a limit keeps this share of its distance from it. */
const AT_LIMIT = 1e-3;

/** Years of aftershocks would pass for a cell's own level, so a long-tailed delay is not refitted. */
export function isCorrectable(
  choice: Pick<ModelChoice, 'background' | 'delay' | 'missedAftershocks'>,
): boolean {
  const hasLongTail = DELAYS[choice.delay].tailOnset !== undefined;
  return choice.background === 'learned' && !hasLongTail && !choice.missedAftershocks;
}

/** Undefined unless the background is a learned one that can be corrected. */
export async function measureBias(
  model: Model,
  fitted: Fitted,
  geography: Geography,
  { engine, signal }: ComputeOptions,
): Promise<Record<string, Bias> | undefined> {
  if (!isCorrectable(model.data.choice)) return undefined;
  const { seed } = model.data.choice;
  const opened = await ModelLikelihood.open(model, engine);
  const refitted = await useAndDispose(opened, signal, async () => {
    // The mode was found under this draw.
    if (model.data.coarse) await redrawFrom(Random.stream(seed, 'plan'), opened);
    const random = Random.stream(seed, 'refit');
    const isRough = model.hasRoughSums && model.n >= ROUGHLY_REFITTED_EVENTS;
    return refit(opened, fitted, { geography, random, events: EVENTS_IN_CELL, isRough });
  });
  if (!refitted) return undefined;
  const share = refitted.changes.contagion_share;
  // A trigger that is not told from none is free to become a smoother, which is no contagion.
  const isSpurious = share.before < CLEAR_Z * refitted.sd && share.after > share.before;
  const ofCrowding = isSpurious ? 0 : CROWDING.perVariance * model.n * refitted.sd ** 2;
  const leastSd = Math.hypot(DOUBT.ofAmount, Math.min(CROWDING.most, ofCrowding));
  const biases = Object.entries(refitted.changes).map(([name, change]): [string, Bias] => {
    const own = isSpurious ? unchanged(change) : change;
    const parameter = fitted.coordinates.free.find((free) => free.name === name);
    if (!parameter || model.weights.includes(name)) {
      const isRate = model.weights.slice(0, model.strata.length).includes(name);
      const unit = isRate ? own.before / (1 - share.before) : 1;
      return [name, { ...biasOf(own, leastSd * unit), isAmount: true }];
    }
    // No study vouches for the change of a mark's coefficient, so all of it is in doubt.
    if (!('logSd' in parameter.prior)) return [name, biasOf(own, own.after - own.before)];
    const { floor = 0 } = parameter;
    return [name, { ...biasOf(inLogarithms(own, floor), DOUBT.ofLogarithm), floor }];
  });
  return Object.fromEntries(biases);
}

export function biasOf(own: Change, leastSd = DOUBT.ofAmount): Bias {
  const shift = own.after - own.before;
  const doubts = [DOUBT.ofChange * shift, DOUBT.ofJackknife * own.jackknife, leastSd];
  return { shift, sd: Math.hypot(Math.sqrt(own.addedVariance), ...doubts) };
}

function unchanged({ before }: Change): Change {
  return { before, after: before, jackknife: 0, addedVariance: 0 };
}

function inLogarithms({ before, after, jackknife, addedVariance }: Change, floor: number) {
  return {
    before: Math.log(before - floor),
    after: Math.log(after - floor),
    jackknife: Math.log((after - floor) / (after - jackknife - floor)),
    addedVariance: addedVariance / (after - jackknife - floor) ** 2,
  };
}

const toScale = ({ floor }: Bias, value: number) =>
  floor === undefined ? value : Math.log(value - floor);

export function correctionOf(
  biases: Record<string, Bias>,
  drawsOf: (column: string) => Float64Array,
): Correction {
  const entries = Object.entries(biases).map(([name, bias]) => {
    const draws = drawsOf(name).map((value) => toScale(bias, value));
    const stretch = Math.sqrt(1 + bias.sd ** 2 / (variance(draws) || Infinity));
    return [name, { ...bias, median: median(draws), stretch }] as const;
  });
  return Object.fromEntries(entries);
}

export function correctValues(values: Values, correction: Correction): Values {
  const moved = { ...values };
  for (const [name, own] of Object.entries(correction)) {
    const value = values[name];
    const scaled = own.median + own.shift + own.stretch * (toScale(own, value) - own.median);
    moved[name] = own.floor === undefined ? scaled : own.floor + Math.exp(scaled);
    if (own.isAmount) moved[name] = Math.max(moved[name], AT_LIMIT * value);
  }
  for (const [name, ceiling] of [...CEILINGS, ['contagion_share', 1] as const]) {
    const limitIn = (some: Values) => (typeof ceiling === 'string' ? some[ceiling] : ceiling);
    if (!(moved[name] >= limitIn(moved))) continue;
    moved[name] = limitIn(moved) * (1 - AT_LIMIT * (1 - values[name] / limitIn(values)));
  }
  return moved;
}

/** The same for estimates, of which it keeps those that move. */
export function correctEstimates(values: Values, biases: Record<string, Bias>): Values {
  const alone = correctionOf(biases, (name) => Float64Array.of(values[name]));
  return pickValues(correctValues(values, alone), Object.keys(biases));
}

/** The run with its draws corrected. Its chains are for reading: the saved ones stay as sampled. */
export function withCorrection(run: Run, correction?: Correction): Run {
  if (!correction) return run;
  const { folder, plan } = run;
  const chains = run.chains.map(({ state, rows }) => {
    const corrected = rows.map((row) => {
      const values = Object.fromEntries(plan.columns.map((name, k) => [name, row[k]]));
      const moved = correctValues(values, correction);
      return plan.columns.map((name) => moved[name]);
    });
    const chain = new StoredChain(folder, plan, state);
    chain.add({ state, rows: corrected });
    return chain;
  });
  return { ...run, chains };
}
