// `hawkes loglik` under --counts direct.
import { checkCountValues } from '../counts/create-likelihood.js';
import { fitAllPeriods, scoreHeldOutCounts } from '../counts/findings/cells.js';
import { describeHeldOutCounts } from '../counts/findings/text.js';
import { tally } from '../data/region-counts/count-table.js';
import type { ModelChoice } from '../model/choice.js';
import { parameterNamed } from '../model/parameter-table.js';
import { pickValues, type Values } from '../model/parameters.js';
import { timeEvaluation } from '../model/timing.js';
import type { Executor } from '../run/executor.js';
import { useAndDispose } from '../support/disposal.js';
import { formatCount, formatDuration, formatNumber } from '../support/format.js';
import { describeEngine, engineSettingsFrom, type EngineFlags } from './engine-flags.js';
import { formatTable, inform, print, printJson } from './output.js';

type Flags = EngineFlags & { params: Values; repeat: number; gradient?: boolean; json?: boolean };

export async function scoreCounts(
  executor: Executor,
  choice: ModelChoice,
  flags: Flags,
): Promise<void> {
  const { model, background, delay, distance, edge, counts } = choice;
  const table = (await executor.read({ model, background, edge })).counts!;
  await executor.setUp({ ...engineSettingsFrom(flags), ...choice });
  const likelihood = executor.openCounts();
  const { values, evaluation } = await useAndDispose(likelihood, undefined, async () => {
    const values = checkCountValues(flags.params, likelihood.model);
    return { values, evaluation: await timeEvaluation(likelihood, values, flags) };
  });
  const { loglik, errorBound, seconds } = evaluation;
  const gradient =
    evaluation.gradient && pickValues(evaluation.gradient, Object.keys(flags.params));
  const fitted = fitAllPeriods(likelihood.model, table, { values }, executor.local.soleEngine);
  const test = scoreHeldOutCounts(likelihood.model, table, fitted);
  const [n, cells] = [tally(table).cases, likelihood.model.n];
  inform(`Back end: ${describeEngine(likelihood.engine)}`);
  if (flags.json) {
    const parts = { model, background, delay, distance, edge, counts };
    return printJson({
      n,
      cells,
      loglik,
      error_bound: errorBound,
      gradient,
      test,
      ...parts,
      ...likelihood.engine,
      seconds,
    });
  }
  const slopes = Object.entries(gradient ?? {});
  print(
    formatTable([
      ['cases', formatCount(n)],
      ['counts scored', formatCount(cells)],
      ['log-likelihood', formatNumber(loglik, 12)],
      ...slopes.map(([name, slope]) => [`slope by ${scaleOf(name)}`, formatNumber(slope, 6)]),
      ['time', formatDuration(seconds)],
    ]),
  );
  if (test) print(describeHeldOutCounts(test));
}

const scaleOf = (name: string) => (parameterNamed(name).isReal ? name : `log ${name}`);
