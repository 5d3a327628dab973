// A whole run: claim the folder, plan, sample, attribute the events, summarise.
import { checkInteger, checkKnownKeys } from '../checks.js';
import { timeOrder } from '../data/events.js';
import { checkEvents } from '../engine/check-events.js';
import { InputError } from '../errors.js';
import { findRepeats } from '../spacetime/repeats.js';
import { measureScales } from '../spacetime/scales.js';
import { StoredChain, writeDraws } from './chain-store.js';
import { writeFit, type FinishedRun } from './fit.js';
import {
  checkFolderIsFree,
  clearRun,
  createFreshFolder,
  FILES,
  latestFolder,
  readStored,
  tidyFolder,
  writeStored,
} from './folder.js';
import { openOn, withLikelihood, type Hardware, type Job } from './job.js';
import { shareHardware, startPool } from './pool.js';
import { initialState, prepare, type Controls, type Plan } from './prepare.js';
import {
  checkSameRun,
  describeRun,
  inheritOptions,
  readRecord,
  writeRecord,
  type McmcData,
  type RunRecord,
} from './record.js';
import { sampleChains } from './schedule.js';
import { resolveSettings, SAMPLING_OPTION_NAMES, type SamplingOptions } from './settings.js';
import { summariseRun, type McmcSummary } from './summary.js';

export interface FolderOptions {
  /** Default: a fresh one of hawkes-run, hawkes-run-2, …; with `resume`, the last of them. */
  out?: string;
  /** Go on from the folder's checkpoints, or start if it has none. */
  resume?: boolean;
  /** Replace a run that the folder holds. */
  overwrite?: boolean;
}

export interface McmcOptions extends SamplingOptions, FolderOptions, Hardware, Controls {
  /** Called once the folder holds a run that can be resumed. */
  onStart?: (folder: string) => void;
}

const OPTION_NAMES = [
  ...SAMPLING_OPTION_NAMES,
  ...['out', 'resume', 'overwrite', 'threads', 'instructionSet', 'devices'],
  ...['signal', 'onProgress', 'onStart'],
];

/** Samples the posterior into a run folder. If aborted, it saves, and rejects with the reason. */
export async function runMcmc(data: McmcData, options: McmcOptions = {}): Promise<McmcSummary> {
  checkKnownKeys('option', options, OPTION_NAMES);
  const { threads, instructionSet, devices, signal } = options;
  if (threads !== undefined) checkInteger('threads', threads, 1);
  const hardware = { threads, instructionSet, devices };
  const earlier = findEarlierRun(options);
  const record = describeRequest(data, inheritOptions(options, earlier?.record));
  if (earlier?.record) checkSameRun(earlier.folder, earlier.record, record);
  const { events, domain, coarse } = data;
  const job = { events, domain, coarse, settings: record.settings };

  try {
    // Opening the likelihood is the last check, and nothing is written before it passes.
    const likelihood = await openOn(hardware)(job);
    const { folder, plan } = await withLikelihood(likelihood, signal, async () => {
      const folder = claimFolder(earlier?.folder ?? options.out, record, !earlier?.record);
      options.onStart?.(folder);
      let plan = readStored<Plan>(folder, FILES.plan);
      if (!plan) {
        plan = await prepare(job, likelihood, openOn(hardware), options);
        writeStored(folder, FILES.plan, plan);
      }
      checkSameBackend(folder, plan, likelihood.engine.backend);
      return { folder, plan };
    });
    const chains = await sample({ folder, record, plan }, job, hardware, options);
    await withLikelihood(await openOn(hardware)(job), signal, (reopened) =>
      writeFit({ folder, record, plan, chains }, data, reopened, options),
    );
    return summariseRun(folder);
  } catch (error) {
    signal?.throwIfAborted();
    throw error;
  }
}

/** The folder and run that these options resume, if they do. Refuses a folder that is taken. */
export function findEarlierRun({ out, resume, overwrite }: FolderOptions) {
  if (resume && overwrite) throw new InputError('Give --resume or --overwrite, not both.');
  if (out !== undefined && (typeof out !== 'string' || out === '')) {
    throw new InputError('out must be the name of a folder.');
  }
  const folder = resume ? (out ?? latestFolder()) : out;
  if (folder === undefined) return undefined;
  const record = resume ? readRecord(folder) : undefined;
  if (!record) checkFolderIsFree(folder, overwrite);
  return resume ? { folder, record } : undefined;
}

/** Checks the data and the options, and fills in the defaults. */
export function describeRequest(data: McmcData, options: SamplingOptions): RunRecord {
  if (!data?.events || !data.domain) {
    throw new InputError('The data must have events and a domain, as readEvents gives them.');
  }
  const { events, domain } = data;
  checkEvents(events, domain);
  if (timeOrder(events.t)) throw new InputError('The events must be sorted by time.');
  if (events.t[0] === events.t.at(-1)) {
    throw new InputError('All events have one time, so none can trigger another. Check --time.');
  }
  const repeats = findRepeats(events);
  if (repeats.places === 1) {
    throw new InputError(
      'All events have one place, so no distance can be estimated. ' +
        'Check --x and --y, or fit the times alone with hawkes fit.',
    );
  }
  const scales = measureScales(events, domain, options.model ?? 'constant');
  const facts = { scales, repeats, isCoarse: data.coarse !== undefined };
  return describeRun(data, facts, resolveSettings(options, facts));
}

function claimFolder(name: string | undefined, record: RunRecord, isNew: boolean): string {
  const folder = name ?? createFreshFolder();
  tidyFolder(folder);
  if (isNew) {
    clearRun(folder);
    writeRecord(folder, record);
  }
  return folder;
}

/** `auto` may choose differently on another machine. */
function checkSameBackend(folder: string, { engine }: Plan, backend: string): void {
  if (backend === engine.backend) return;
  throw new InputError(
    `Cannot resume ${folder}: it began on ${engine.backend}, and this machine chooses ` +
      `${backend}. Resume it on a machine like the first, or start a new run with --out.`,
  );
}

async function sample(
  { folder, record, plan }: Omit<FinishedRun, 'chains'>,
  job: Job,
  hardware: Hardware,
  controls: Controls,
): Promise<StoredChain[]> {
  const chains = Array.from(
    { length: record.settings.chains },
    (_, k) =>
      StoredChain.load(folder, plan, k + 1) ??
      new StoredChain(folder, plan, initialState(plan, record.settings, k + 1)),
  );
  const runner = startPool(job, plan, shareHardware(job, plan, hardware));
  try {
    await sampleChains(chains, runner, record.settings, controls);
  } finally {
    await runner.close();
    const started = chains.filter(({ rows }) => rows.length > 0);
    if (controls.signal?.aborted && started.length > 0) writeDraws(folder, started);
  }
  return chains;
}
