import type { Timing, Workload } from '../../benchmark/stopwatch.js';
import { checkInteger } from '../../support/checks.js';
import { InputError } from '../../support/errors.js';
import { formatCount, formatDuration, formatNumber } from '../../support/format.js';
import { PAPER_MODELS, type ModelName } from '../../model/parameters.js';
import type { Command } from '../commander.js';
import { modelOption } from '../engine-flags.js';
import {
  addExamples,
  jsonOption,
  parseAssignments,
  parseCount,
  parseIntegerFrom,
  parsePositive,
} from '../flags.js';
import { groupHelp } from '../help-groups.js';
import { addInputFlags, loadInput, type InputFlags } from '../input-flags.js';
import { formatTable, inform, print, printJson } from '../output.js';

type Flags = InputFlags & {
  model: ModelName;
  events?: number;
  params?: Record<string, number>;
  threads?: number;
  seconds: number;
  seed: number;
  json?: boolean;
};

const DEFAULT_EVENTS = 100_000;

export function define(command: Command): void {
  command
    .argument('[file]', 'events to time it on (default: a simulated outbreak)')
    .option('--events <n>', `about how many to simulate (default: ${DEFAULT_EVENTS})`, parseCount)
    .option(
      '--params <list>',
      'name=value,… to time at (default: plausible ones)',
      parseAssignments,
    )
    .addOption(modelOption(PAPER_MODELS))
    .option('--threads <n>', 'CPU threads (default: all available)', parseCount)
    .option('--seconds <s>', 'about how long to time each row', parsePositive, 1)
    .option('--seed <n>', 'seed of the random draws', parseIntegerFrom(0), 1)
    .addOption(jsonOption());
  addInputFlags(command).action(run);
  groupHelp(command, {
    common: '--events --model --threads --json',
    groups: {
      Timing: '--params --seconds --seed',
    },
    rest: 'Reading the file',
  });
  addExamples(command, 'hawkes bench --events 1000000', 'hawkes bench events.csv --model varying');
}

async function run(file: string | undefined, flags: Flags): Promise<void> {
  const { everyEngine } = await import('../../benchmark/engines.js');
  const { Stopwatch } = await import('../../benchmark/stopwatch.js');
  const { checkValues } = await import('../../model/check-values.js');
  const { PAPER_PARAMETER_NAMES, parameterNamed } = await import('../../model/parameter-table.js');
  const workload = await chooseWorkload(file, flags);
  const given = { ...workload.parameters, ...flags.params };
  Object.assign(workload.parameters, checkValues(given, PAPER_PARAMETER_NAMES.map(parameterNamed)));
  const { model, parameters } = workload;
  const n = workload.events.t.length;
  const values = Object.entries(parameters).map(
    ([name, value]) => `${name}=${formatNumber(value, 3)}`,
  );
  inform(`Timing ${formatCount(n)} events under the ${model} model, at ${values.join()}`);

  const stopwatch = new Stopwatch(workload);
  const rows: (Timing & { device?: number })[] = [];
  for (const engine of await everyEngine()) {
    const options = { ...engine, threads: flags.threads };
    const timing = await stopwatch.time(options, { budget: flags.seconds });
    rows.push({ ...timing, device: engine.devices?.[0] });
  }
  if (!flags.json) return printTimings(rows);
  const timings = rows.map(({ error, errorBound, ...rest }) => ({
    ...rest,
    error_per_event: error,
    error_bound_per_event: errorBound,
  }));
  printJson({ n, model, parameters, timings });
}

async function chooseWorkload(file: string | undefined, flags: Flags): Promise<Workload> {
  const workloads = await import('../../benchmark/workloads.js');
  const { model, seed } = flags;
  if (file === undefined) {
    const n = checkInteger(
      '--events',
      flags.events ?? DEFAULT_EVENTS,
      100,
      workloads.MOST_SIMULATED,
    );
    return workloads.simulatedWorkload(n, model, seed);
  }
  if (flags.events !== undefined) {
    throw new InputError('--events sizes a simulated outbreak. To thin a file, use --sample.');
  }
  const { events, domain } = await loadInput(file, flags);
  return {
    events,
    domain,
    model,
    parameters: workloads.plausibleParameters(events, domain, model),
  };
}

function printTimings(timings: Timing[]): void {
  const slowest = Math.max(...timings.map(({ seconds }) => seconds));
  const rows = timings.map((timing) => [
    timing.backend,
    timing.hardware,
    timing.method,
    timing.precision,
    formatDuration(timing.seconds) + (timing.slice < 1 ? ' *' : '  '),
    `${formatNumber(slowest / timing.seconds, 3)}×`,
    formatNumber(timing.error, 1),
  ]);
  const heading = ['back end', 'hardware', 'method', 'precision', 'time  ', 'speed', 'error'];
  print(formatTable([heading, ...rows], 4));
  print('\nThe error is for each event, against cpu fast in double precision.');
  if (timings.some(({ slice }) => slice < 1))
    print('* Timed on a slice of the events, and scaled.');
}
