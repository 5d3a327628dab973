// A run and then its report. It stands above run/ and report/, since a report reads the run.
import { checkKnownKeys, checkObject } from './checks.js';
import { messageOf } from './errors.js';
import { Fleet } from './run/fleet.js';
import { checkData, runOnFleet, type RunOptions } from './run/mcmc.js';
import { Rank, type HardwareOptions } from './run/rank.js';
import type { McmcData } from './run/record.js';
import { SAMPLING_OPTION_NAMES } from './run/settings.js';
import type { McmcSummary } from './run/summary.js';

export interface McmcOptions extends Omit<RunOptions, 'ranksPerChain'>, HardwareOptions {}

const OPTION_NAMES = [
  ...SAMPLING_OPTION_NAMES.filter((name) => name !== 'ranksPerChain'),
  ...['out', 'resume', 'overwrite', 'chainIds', 'threads', 'instructionSet', 'gpus', 'devices'],
  ...['signal', 'onProgress', 'onNotice', 'onStart'],
];

/**
 * Samples the posterior into a run folder. If aborted, it saves, and rejects with the reason.
 * With `chainIds`, while other chains are unfinished, the summary covers only these.
 */
export async function runMcmc(data: McmcData, options: McmcOptions = {}): Promise<McmcSummary> {
  checkObject('data', data, '`await readEvents(path)` gives');
  checkKnownKeys('option', options, OPTION_NAMES);
  checkData(data);
  const fleet = new Fleet(new Rank(options, () => Promise.resolve(data)));
  try {
    await fleet.read({ model: options.model ?? 'constant' });
    return await runAndReport(fleet, options);
  } finally {
    await fleet.close('done');
  }
}

/** The fleet must have read the events. */
export function runAndReport(fleet: Fleet, options: RunOptions): Promise<McmcSummary> {
  return runOnFleet(fleet, { ...options, onFinish: (folder) => drawReport(folder, options) });
}

async function drawReport(folder: string, { onProgress, onNotice }: RunOptions): Promise<void> {
  onProgress?.({ stage: 'Drawing the report', done: 0 });
  try {
    // Vega is slow to load, and a failure to load it must not cost the run.
    const { writeRunReport } = await import('./report/run-report.js');
    await writeRunReport(folder);
  } catch (error) {
    onNotice?.(
      `The run is saved, but its report could not be drawn (${messageOf(error)}). ` +
        `Try again with "hawkes report ${folder}".`,
    );
  }
}
