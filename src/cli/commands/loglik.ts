import type { Command } from 'commander';
import { formatCount, formatDuration, formatNumber } from '../../format.js';
import { checkParameters, PARAMETER_NAMES } from '../../spacetime/parameters.js';
import {
  addEngineFlags,
  describeEngine,
  engineOptionsFrom,
  type EngineFlags,
} from '../engine-flags.js';
import { addExamples, jsonOption, parseAssignments, parseCount, seedOption } from '../flags.js';
import { addInputFlags, loadInput, type InputFlags } from '../input-flags.js';
import { formatTable, inform, print, printJson } from '../output.js';

type Flags = InputFlags &
  EngineFlags & {
    params: Record<string, number>;
    repeat: number;
    gradient?: boolean;
    seed?: number;
    json?: boolean;
  };

export function register(program: Command): void {
  const command = program
    .command('loglik')
    .description('compute one spatiotemporal log-likelihood')
    .argument('<file>', 'events with times and locations')
    .requiredOption('--params <list>', PARAMETER_NAMES.join('=…,') + '=…', parseAssignments)
    .option('--gradient', 'also give the gradient, by the logarithms of the parameters')
    .option('--repeat <k>', 'time this many full evaluations', parseCount, 1);
  addEngineFlags(addInputFlags(command)).addOption(seedOption()).addOption(jsonOption());
  addExamples(
    command.action(run),
    'hawkes loglik events.csv --params mu0=0.3,tau_t=20,xi0=0.7,sigma_x=1,sigma_t=5',
  );
}

async function run(file: string, flags: Flags): Promise<void> {
  const parameters = checkParameters(flags.params);
  const { createLikelihood } = await import('../../engine/create-likelihood.js');
  const { timeEvaluation } = await import('../../engine/timing.js');
  const { events, domain } = await loadInput(file, flags);
  const { model } = flags;
  const likelihood = await createLikelihood(events, {
    ...domain,
    ...engineOptionsFrom(flags),
    model,
  });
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
