import { formatCount, formatDuration, formatNumber } from '../../support/format.js';
import type { HeldOutScore } from '../../model/held-out.js';
import type { Executor } from '../../run/executor.js';
import { addClusterFlags, onRanks, type RankFlags } from '../cluster-flags.js';
import type { Command } from '../commander.js';
import {
  addEngineFlags,
  addModelFlags,
  describeEngine,
  engineSettingsFrom,
} from '../engine-flags.js';
import { addExamples, jsonOption, parseAssignments, parseCount, seedOption } from '../flags.js';
import { addInputFlags } from '../input-flags.js';
import { groupLikelihoodHelp } from '../likelihood-help.js';
import { formatTable, inform, print, printJson } from '../output.js';

type Flags = RankFlags & {
  params: Record<string, number>;
  repeat: number;
  gradient?: boolean;
  seed?: number;
  json?: boolean;
};

export function define(command: Command): void {
  command
    .argument('<file>', 'events with times and locations')
    .requiredOption(
      '--params <list>',
      'mu0=…,tau_t=…,xi0=…,sigma_x=…,sigma_t=…; other backgrounds have rate for the first two',
      parseAssignments,
    )
    .option('--gradient', 'also give the gradient, by the logarithm of each positive parameter')
    .option('--repeat <k>', 'time this many full evaluations', parseCount, 1);
  addClusterFlags(addEngineFlags(addModelFlags(addInputFlags(command))))
    .addOption(seedOption())
    .addOption(jsonOption());
  groupLikelihoodHelp(command, '--params --gradient --repeat');
  addExamples(
    command.action((file: string, flags: Flags) =>
      onRanks(file, flags, (executor) => run(executor, flags)),
    ),
    'hawkes loglik events.csv --params mu0=0.3,tau_t=20,xi0=0.7,sigma_x=1,sigma_t=5',
  );
}

async function run(executor: Executor, flags: Flags): Promise<void> {
  const { checkModelValues, checkNamedValues, completeValues, lacksNuisance } =
    await import('../../model/check-values.js');
  const { checkModelOptions } = await import('../../model/choice.js');
  const { timeEvaluation } = await import('../../model/timing.js');
  const { scoreHeldOut } = await import('../../model/held-out.js');
  const { useAndDispose } = await import('../../support/disposal.js');
  const choice = checkModelOptions(flags);
  const { model, background, delay, distance, edge } = choice;
  if (choice.counts)
    return (await import('../loglik-counts.js')).scoreCounts(executor, choice, flags);
  checkNamedValues(flags.params, choice);
  // Left to themselves, the ranks would each draw other events.
  const seed = executor.rankCount > 1 || flags.spreadTimes ? choice.seed : flags.seed;
  if (seed !== flags.seed) inform(`Any draws of the events use --seed ${seed}.`);
  await executor.read({ model, background, edge, seed });
  for (const notice of await executor.setUp({ ...engineSettingsFrom(flags), ...choice }))
    inform(notice);
  const given = checkModelValues(flags.params, executor.local.model);
  const likelihood = await executor.open(flags.ranksPerChain ?? executor.rankCount);
  const { engine } = likelihood;
  const { dataset, soleEngine } = executor.local;
  const n = dataset.events.t.length;
  const fitted = likelihood.model.scored.events.t.length;
  inform(`Back end: ${describeEngine(engine)}`);
  if (lacksNuisance(given, likelihood.model)) {
    inform("The background's weights are those that fit best at these parameters.");
  }
  if (choice.reproductionEvery && !('walk_1' in flags.params)) {
    inform('R(t) is 1 throughout, since --params gives no walk_1, walk_2, ….');
  }
  const { loglik, errorBound, gradient, seconds, values } = await useAndDispose(
    likelihood,
    undefined,
    async () => {
      const values = await completeValues(given, likelihood);
      return { ...(await timeEvaluation(likelihood, values, flags)), values };
    },
  );
  const test = await scoreHeldOut(likelihood.model, values, dataset, { engine: soleEngine });

  if (flags.json) {
    printJson({
      n,
      n_fitted: fitted < n ? fitted : undefined,
      loglik,
      error_bound: errorBound,
      gradient,
      test,
      model,
      background,
      delay,
      distance,
      edge,
      ...engine,
      seconds,
    });
    return;
  }
  const isReal = (name: string) =>
    name.startsWith('walk_') ||
    likelihood.model.parameters.some((own) => own.name === name && own.isReal);
  const scaleOf = (name: string) => (isReal(name) ? name : `log ${name}`);
  const slopes = gradient ? Object.keys(given).map((name) => [name, gradient[name]] as const) : [];
  print(
    formatTable([
      ['events', formatCount(n)],
      ...(fitted < n ? [['of which scored', formatCount(fitted)]] : []),
      ['log-likelihood', formatNumber(loglik, 12)],
      ['error bound', formatNumber(errorBound, 2)],
      ...slopes.map(([name, slope]) => [`slope by ${scaleOf(name)}`, formatNumber(slope, 6)]),
      ...(test ? heldOutRows(test) : []),
      ['time', formatDuration(seconds)],
    ]),
  );
}

function heldOutRows(test: HeldOutScore): string[][] {
  return [
    ['held-out events', formatCount(test.n)],
    ['their log-likelihood, each', formatNumber(test.loglik_per_event, 7)],
    ['the same under a Poisson model', formatNumber(test.poisson_loglik_per_event, 7)],
  ];
}
