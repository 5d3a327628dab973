import type { Fleet } from '../../run/fleet.js';
import { formatCount, formatDuration, formatNumber } from '../../format.js';
import { checkParameters, PARAMETER_NAMES } from '../../spacetime/parameters.js';
import { addClusterFlags, onRanks, type RankFlags } from '../cluster-flags.js';
import type { Command } from '../commander.js';
import { addEngineFlags, describeEngine, engineSettingsFrom } from '../engine-flags.js';
import { addExamples, jsonOption, parseAssignments, parseCount, seedOption } from '../flags.js';
import { addInputFlags } from '../input-flags.js';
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
    .requiredOption('--params <list>', PARAMETER_NAMES.join('=…,') + '=…', parseAssignments)
    .option('--gradient', 'also give the gradient, by the logarithms of the parameters')
    .option('--repeat <k>', 'time this many full evaluations', parseCount, 1);
  addClusterFlags(addEngineFlags(addInputFlags(command)))
    .addOption(seedOption())
    .addOption(jsonOption());
  addExamples(
    command.action((file: string, flags: Flags) =>
      onRanks(file, flags, (fleet) => run(fleet, flags)),
    ),
    'hawkes loglik events.csv --params mu0=0.3,tau_t=20,xi0=0.7,sigma_x=1,sigma_t=5',
  );
}

async function run(fleet: Fleet, flags: Flags): Promise<void> {
  const parameters = checkParameters(flags.params);
  const { timeEvaluation } = await import('../../engine/timing.js');
  const { freshSeed } = await import('../../math/random.js');
  const { model, ranksPerChain = fleet.size } = flags;
  // Left to themselves, the ranks would each draw other events.
  const seed = flags.seed ?? (fleet.size > 1 ? freshSeed() : undefined);
  if (seed !== flags.seed) inform(`Any draws of the events use --seed ${seed}.`);
  await fleet.read({ model, seed });
  for (const notice of await fleet.equip(engineSettingsFrom(flags))) inform(notice);
  const likelihood = await fleet.open(fleet.team.ranks.slice(0, ranksPerChain));
  fleet.team.endStart();
  inform(`Back end: ${describeEngine(likelihood.engine)}`);
  const { loglik, errorBound, gradient, seconds } = await timeEvaluation(
    likelihood,
    parameters,
    flags,
  ).finally(() => likelihood.dispose());

  const { n, engine } = likelihood;
  if (flags.json) {
    printJson({ n, loglik, error_bound: errorBound, gradient, model, ...engine, seconds });
    return;
  }
  const slopes = gradient ? PARAMETER_NAMES.map((name) => [name, gradient[name]] as const) : [];
  print(
    formatTable([
      ['events', formatCount(n)],
      ['log-likelihood', formatNumber(loglik, 12)],
      ['error bound', formatNumber(errorBound, 2)],
      ...slopes.map(([name, slope]) => [`slope by log ${name}`, formatNumber(slope, 6)]),
      ['time', formatDuration(seconds)],
    ]),
  );
}
