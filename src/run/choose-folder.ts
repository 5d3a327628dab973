// Which folder a run takes, and on what terms: afresh, resumed, or shared with other array tasks.
import { checkInteger } from '../support/checks.js';
import { InputError } from '../support/errors.js';
import {
  checkFolderIsFree,
  clearRun,
  createFreshFolder,
  latestFolder,
  tidyFolder,
} from './folder.js';
import { checkSameRun, publishRecord, readRecord, writeRecord, type RunRecord } from './record.js';
import type { SamplingOptions, Settings } from './settings.js';

export interface FolderOptions {
  /** Default: a fresh one of hawkes-run, hawkes-run-2, …; with `resume`, the last of them. */
  out?: string;
  /** Go on from the folder's checkpoints, or start if it has none. */
  resume?: boolean;
  /** Replace a run that the folder holds. */
  overwrite?: boolean;
  /** Run only these chains, from 1, into a folder that other processes may share. Resumes. */
  chainIds?: readonly number[];
}

export interface EarlierRun {
  folder: string;
  record?: RunRecord;
}

/** The folder and run that these options resume, if they do. Refuses a folder that is taken. */
export function findEarlierRun(options: FolderOptions & SamplingOptions): EarlierRun | undefined {
  const { out, overwrite, chainIds } = options;
  if (options.resume && overwrite) throw new InputError('Give --resume or --overwrite, not both.');
  if (out !== undefined && (typeof out !== 'string' || out === '')) {
    throw new InputError('out must be the name of a folder.');
  }
  if (chainIds !== undefined) checkArrayTask(options);
  if (!options.resume && chainIds === undefined) {
    if (out !== undefined) checkFolderIsFree(out, overwrite);
    return undefined;
  }
  const folder = out ?? latestFolder();
  try {
    checkFolderIsFree(folder);
    return { folder };
  } catch (error) {
    // Looking in this order is right even if another task begins the run meanwhile.
    const record = readRecord(folder);
    if (!record) throw error;
    return { folder, record };
  }
}

/** Tasks start in any order, so each must be told all that they have to agree on. */
function checkArrayTask({ out, seed, chains, ess, overwrite }: FolderOptions & SamplingOptions) {
  if (out === undefined || seed === undefined || chains === undefined) {
    throw new InputError('--chain-ids needs --out, --seed and --chains, the same for every task.');
  }
  if (overwrite) {
    throw new InputError(
      "--overwrite would remove other tasks' chains. Name a new folder instead.",
    );
  }
  if (ess !== undefined) {
    throw new InputError('--ess needs all chains in one run. With --chain-ids, give --draws.');
  }
}

/** The chains that this process runs. */
export function chainsToRun({ chainIds }: FolderOptions, { chains, ess }: Settings): number[] {
  if (chainIds === undefined) return Array.from({ length: chains }, (_, k) => k + 1);
  if (ess !== undefined) throw new InputError('The run has --ess. Resume it without --chain-ids.');
  if (!Array.isArray(chainIds) || chainIds.length === 0) {
    throw new InputError('chainIds must be a list of one or more chains, such as [1, 2].');
  }
  const ids = chainIds.map((id) => checkInteger(`With --chains ${chains}, an id`, id, 1, chains));
  return [...new Set(ids)].sort((a, b) => a - b);
}

export function claimFolder(
  { out, chainIds }: FolderOptions,
  earlier: EarlierRun | undefined,
  record: RunRecord,
): string {
  const folder = earlier?.folder ?? out ?? createFreshFolder();
  tidyFolder(folder, chainIds);
  if (earlier?.record) return folder;
  if (chainIds) {
    checkSameRun(folder, publishRecord(folder, record), record);
  } else {
    clearRun(folder);
    writeRecord(folder, record);
  }
  return folder;
}
