// The maximum of the likelihood of counts. Effects by region stay integrated out.
import { findMaximum, type MleSummary } from '../../findings/mle.js';
import { mixingAt } from '../../findings/mixing.js';
import { summariseModel } from '../../findings/model-summary.js';
import { datesOf } from '../../findings/reproduction.js';
import { delayQuantile } from '../../model/laws/delay.js';
import { parameterNamed } from '../../model/parameter-table.js';
import { reproductionScale } from '../../model/trigger/mixing.js';
import { DELAYS } from '../../model/trigger/table.js';
import { asStored, FORMAT_VERSION } from '../../run/folder.js';
import type { LocalExecutor } from '../../run/local-executor.js';
import type { Controls } from '../../run/plan.js';
import type { RunRecord } from '../../run/record.js';
import { parameterNames } from '../../run/settings.js';
import type { CountLikelihood } from '../model/likelihood.js';
import { shareBeyond } from '../model/spread.js';
import { findCountModes } from '../run.js';
import { fitAllPeriods, scoreHeldOutCounts, type HeldOutCounts } from './cells.js';
import { summariseEffects, type EffectSummary } from './summary.js';
import { warnOfCounts } from './warnings.js';

export interface CountMleSummary
  extends Omit<MleSummary, 'test' | 'shuffled' | 'effects'>, EffectSummary {
  test?: HeldOutCounts;
}

export async function maximiseCounts(
  opened: CountLikelihood,
  record: RunRecord,
  { dataset, soleEngine }: LocalExecutor,
  controls: Controls,
): Promise<CountMleSummary> {
  const { likelihood, search, settings, counts } = await findCountModes(
    opened,
    record.settings,
    controls,
  );
  const { model, regions } = likelihood;
  const { law, rings } = model.geography;
  const named = parameterNames(settings).map(parameterNamed);
  const peaks = { coordinates: search.coordinates, peaks: search.modes };
  const { values, estimates, failure } = await findMaximum(likelihood, peaks, named, settings);
  const table = dataset.counts!;
  const all = fitAllPeriods(model, table, { values, regions }, soleEngine);
  const scale = reproductionScale(values, table.types);
  const course = model.reproduction?.course(values);
  const dates = course && datesOf(course.times, record.input.timeOrigin);
  const unreached = shareBeyond(law, values, rings.reach);
  const warnings = [
    ...record.input.warnings,
    ...warnOfCounts(record, values, { ...counts, unreached }),
  ];
  return asStored({
    format_version: FORMAT_VERSION,
    ...summariseModel(record),
    ...summariseEffects(counts),
    seed: settings.seed,
    units: record.units,
    ...estimates,
    loglik: likelihood.fitted(values).loglik,
    reproduction: course?.times.map((t, k) => ({
      t,
      estimate: scale * Math.exp(course.logs[k]),
      date: dates?.[k],
    })),
    branching_ratio: scale,
    mixing: table.types && mixingAt(table.types, values),
    median_delay: delayQuantile(DELAYS[settings.delay].at(values), 0.5),
    median_distance: values.sigma_x * law.medianRadius(values),
    test: scoreHeldOutCounts(model, table, all),
    contagion_share: model.contagionShare(values),
    engine: likelihood.engine,
    warnings: failure ? [...warnings, failure] : warnings,
  });
}
