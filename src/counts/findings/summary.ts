// How the summary of a run of counts differs from that of events.
import { warnIfUnfinished, warnOfChains } from '../../findings/chain-warnings.js';
import type { Summary } from '../../findings/summary-types.js';
import type { Run } from '../../run/mcmc.js';
import { REGION_EFFECTS, type CountEffect, type CountPlan } from '../model/effects.js';
import type { HeldOutCounts } from './cells.js';
import type { CountFit } from './fit.js';
import { warnOfCounts } from './warnings.js';

export interface EffectSummary {
  effects: CountEffect[];
  effect_trials?: CountPlan['trials'];
  /** With effects by region: the standard deviation of each log ratio between regions. */
  region_sd?: Record<string, number>;
  /** Likewise: the share by which the intervals may be too narrow, as the run measured it. */
  region_error?: number;
}

export interface CountSummary extends Omit<Summary, 'test' | 'dic' | 'effects'>, EffectSummary {
  test?: HeldOutCounts;
  /** Absent with effects by region, whose freedom it would not count. */
  dic?: Summary['dic'];
}

/** An interval for xi0 whose ends are this far apart does not tell contagion from none. */
const VAGUE_RATIO = 5;

export function summariseEffects({
  effects,
  trials,
  regions,
  regionError,
}: CountPlan): EffectSummary {
  const sds = regions?.covariance.map(
    (row, k) => [REGION_EFFECTS[k], Number(Math.sqrt(row[k]).toFixed(3))] as const,
  );
  return {
    effects,
    effect_trials: trials,
    region_sd: sds && Object.fromEntries(sds),
    region_error: regionError,
  };
}

export function summariseCounts(run: Run, shared: Summary, fit?: CountFit): CountSummary {
  const { record, plan } = run;
  const counts = plan.counts!;
  const { q2_5, q97_5 } = shared.branching_ratio!;
  const isVague = q97_5 > VAGUE_RATIO * q2_5;
  const ofModel = isVague
    ? [
        'The counts show no clear contagion: the interval of the branching ratio is very wide. Do not quote the ' +
          'delay or the distance. If the delay is known, give it with --fix.',
      ]
    : warnOfCounts(record, plan.modes[0].parameters, { ...counts, ...fit });
  const warnings = [
    ...record.input.warnings,
    warnIfUnfinished(run, shared),
    ...warnOfChains(run, shared),
    ...ofModel,
  ];
  return {
    ...shared,
    ...summariseEffects(counts),
    test: fit?.test,
    dic: counts.regions ? undefined : shared.dic,
    warnings: warnings.filter((text) => text !== false),
  };
}
