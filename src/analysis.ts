// A whole analysis: the run, its findings and its report. It stands above all three folders.
import { mkdirSync } from 'node:fs';
import { checkKnownKeys, checkObject } from './support/checks.js';
import { writeCountFit } from './counts/findings/fit.js';
import { maximiseCounts, type CountMleSummary } from './counts/findings/mle.js';
import type { CountSummary } from './counts/findings/summary.js';
import { toModelTime } from './data/time/time-split.js';
import { useAndDispose } from './support/disposal.js';
import { InputError, messageOf } from './support/errors.js';
import { writeFit } from './findings/fit.js';
import { maximiseLikelihood, type MleSummary } from './findings/mle.js';
import type { McmcSummary, Summary } from './findings/summary-types.js';
import { summarise, summariseRun } from './findings/summary.js';
import type { PaperOptions } from './model/likelihood.js';
import { areAllFinished } from './run/chain-store.js';
import type { Executor } from './run/executor.js';
import { checkFolderIsFree, clearRun, FILES, writeStored } from './run/folder.js';
import { LocalExecutor, type HardwareOptions } from './run/local-executor.js';
import { checkData, describeRequest, loadRun, sampleRun, type RunOptions } from './run/mcmc.js';
import { observed } from './support/observed.js';
import type { McmcData, RunRecord } from './run/record.js';
import { SAMPLING_OPTION_NAMES } from './run/option-names.js';
import { slowSumsNotice } from './run/slow-paths.js';

export interface AnalysisOptions extends RunOptions {
  /** False leaves out report.html, which is a large part of a small run's time. */
  report?: boolean;
}

export interface McmcOptions extends Omit<AnalysisOptions, 'ranksPerChain'>, HardwareOptions {
  /**
   * A time or a date, in place of the domain's. Give them to `readEvents` instead where it chooses
   * the area, so that it does so without the held-out events.
   */
  fitFrom?: number | string;
  testFrom?: number | string;
}

const OPTION_NAMES = [
  ...SAMPLING_OPTION_NAMES.filter((name) => name !== 'ranksPerChain'),
  'mle',
  'report',
  'out',
  'resume',
  'overwrite',
  'chainIds',
  'threads',
  'instructionSet',
  'gpus',
  'devices',
  'signal',
  'onProgress',
  'onNotice',
  'onStart',
  'fitFrom',
  'testFrom',
];

const LATE_SPLIT =
  'The area was chosen from all the events, the held-out ones too, so they have shaped the fit. ' +
  'Give testFrom to readEvents instead, or give it the area.';

const FLAGS_OF_CHAINS = {
  resume: '--resume',
  chainIds: '--chain-ids',
  chains: '--chains',
  draws: '--draws',
  ess: '--ess',
  warmup: '--warmup',
  sampler: '--sampler',
} satisfies Partial<Record<keyof RunOptions, string>>;

/**
 * Samples the posterior into a run folder. If aborted, it saves, and rejects with the reason.
 * With `chainIds`, while other chains are unfinished, the summary covers only these. With `mle`,
 * it finds the maximum of the likelihood instead.
 */
export function runMcmc(
  data: McmcData,
  options: McmcOptions & { counts: 'direct'; mle: true },
): Promise<CountMleSummary>;
export function runMcmc(
  data: McmcData,
  options: McmcOptions & { counts: 'direct'; mle?: false },
): Promise<CountSummary>;
export function runMcmc(data: McmcData, options: McmcOptions & { mle: true }): Promise<MleSummary>;
export function runMcmc(
  data: McmcData,
  options?: McmcOptions & PaperOptions & { mle?: false },
): Promise<McmcSummary>;
export function runMcmc(data: McmcData, options: McmcOptions & { mle?: false }): Promise<Summary>;
export async function runMcmc(
  data: McmcData,
  options: McmcOptions & { mle?: boolean } = {},
): Promise<Summary | MleSummary | CountSummary | CountMleSummary> {
  checkObject('data', data, '`await readEvents(path)` gives');
  checkKnownKeys('option', options, OPTION_NAMES);
  checkData(data);
  for (const name of ['mle', 'report'] as const) {
    if (options[name] !== undefined && typeof options[name] !== 'boolean') {
      throw new InputError(`${name} must be true or false.`);
    }
  }
  const domain = { ...data.domain };
  for (const name of ['fitFrom', 'testFrom'] as const) {
    if (options[name] === undefined) continue;
    if (data.counts) throw new InputError(`For counts, give ${name} to readEvents.`);
    domain[name] = toModelTime(options[name], data, name);
  }
  const isLate = data.isAreaGuessed && domain.testFrom !== data.domain.testFrom;
  const warnings = [...(data.warnings ?? []), ...(isLate ? [LATE_SPLIT] : [])];
  const executor = new LocalExecutor(options, () => Promise.resolve({ ...data, domain, warnings }));
  try {
    await executor.read({ model: options.model ?? 'constant' });
    return await (options.mle ? runMle : runAndReport)(executor, options);
  } finally {
    await executor.close();
  }
}

/** The executor must have read the events. Its other ranks are let go once the chains are done. */
export function runAndReport(executor: Executor, options: AnalysisOptions): Promise<Summary> {
  return stoppingOnSignal(executor, options, async () => {
    const run = await sampleRun(executor, options);
    await executor.close();
    const { folder, plan, record } = run;
    if (options.chainIds && !areAllFinished(folder, plan, record.settings)) return summarise(run);
    const whole = options.chainIds ? loadRun(folder) : run;
    if (plan.counts) writeCountFit(whole, executor.local);
    else await writeFit(whole, executor.local, options);
    const summary = summariseRun(folder);
    if (options.report !== false) await drawReport(folder, options);
    return summary;
  });
}

/** The executor must have read the events. Only with `out` is anything written. */
export function runMle(executor: Executor, options: RunOptions): Promise<MleSummary> {
  return stoppingOnSignal(executor, options, async () => {
    const { out, overwrite, onNotice } = options;
    const needless = Object.entries(FLAGS_OF_CHAINS)
      .filter(([name]) => (options[name as keyof RunOptions] ?? false) !== false)
      .map(([, flag]) => flag);
    if (needless.length > 0) {
      throw new InputError(`--mle makes no chains. Leave out ${needless.join(' and ')}.`);
    }
    if (options.priors) onNotice?.('--mle uses no priors, so --prior has no effect.');
    if (out !== undefined) checkFolderIsFree(out, overwrite);
    const record = describeRequest(executor.local.dataset, { ...options, priors: undefined });
    for (const notice of await executor.setUp(record.settings)) onNotice?.(notice);
    const summary = await (record.settings.counts ? ofCounts : ofEvents)(executor, record, options);
    if (out !== undefined) {
      mkdirSync(out, { recursive: true });
      clearRun(out);
      writeStored(out, FILES.mle, summary);
    }
    return summary;
  });
}

async function ofEvents(executor: Executor, record: RunRecord, options: RunOptions) {
  const { signal, onProgress, onNotice } = options;
  const { dataset, soleEngine } = executor.local;
  const ranks = options.ranksPerChain ?? executor.rankCount;
  let done = 0;
  const likelihood = observed(await executor.open(ranks), () =>
    onProgress?.({ stage: 'Finding the maximum', done: ++done }),
  );
  const compute = { engine: soleEngine, signal };
  return useAndDispose(likelihood, signal, async () => {
    const ofSums = await slowSumsNotice(likelihood, record.settings, ranks, compute);
    if (ofSums) onNotice?.(ofSums);
    return maximiseLikelihood(likelihood, record, dataset, compute);
  });
}

/** Those who tell the two kinds of summary apart do so by `counts`. */
async function ofCounts(executor: Executor, record: RunRecord, options: RunOptions) {
  const opened = executor.openCounts();
  const maximise = () => maximiseCounts(opened, record, executor.local, options);
  return (await useAndDispose(opened, options.signal, maximise)) as MleSummary;
}

/** Work that is stopped fails in many ways, so the reason for the stop is thrown in their place. */
async function stoppingOnSignal<T>(
  executor: Executor,
  { signal }: RunOptions,
  work: () => Promise<T>,
): Promise<T> {
  const stop = () => executor.stop();
  signal?.addEventListener('abort', stop);
  try {
    return await work();
  } catch (error) {
    signal?.throwIfAborted();
    executor.lost.throwIfAborted();
    throw error;
  } finally {
    signal?.removeEventListener('abort', stop);
  }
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
