// The run folder: the names of its files, claiming it, and reading what it holds.
import { randomBytes } from 'node:crypto';
import {
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { join } from 'node:path';
import { InputError, messageOf } from '../support/errors.js';
import { explainWriteFailure, isPartialFile, writeJson } from '../support/files.js';

export const FORMAT_VERSION = 6;

export const FILES = {
  run: 'run.json',
  draws: 'draws.csv',
  summary: 'summary.json',
  fit: 'fit.json',
  triggered: 'triggered.csv',
  sources: 'sources.csv',
  triggeredByRegion: 'triggered-by-region.csv',
  lengthscales: 'lengthscales.csv',
  reproduction: 'reproduction.csv',
  residuals: 'residuals.csv',
  origin: 'forecast-origin.json',
  report: 'report.html',
  mle: 'mle.json',
  analysis: 'analysis.json',
  plan: 'checkpoints/plan.json',
} as const;

export const chainFile = (id: number) => `chain-${id}.csv`;
export const checkpointFile = (id: number) => `checkpoints/chain-${id}.json`;

const DEFAULT_NAME = 'hawkes-run';
const CHAIN_FILE = /^(chain-\d+\.csv|checkpoints\/chain-\d+\.json)$/;

const numberedName = (k: number) => (k === 1 ? DEFAULT_NAME : `${DEFAULT_NAME}-${k}`);

/** The last of hawkes-run, hawkes-run-2, … in the working folder; 0 if there is none. */
function lastNumber(): number {
  const numbers = readdirSync('.').map((name) => {
    const match = /^hawkes-run(?:-([1-9]\d{0,8}))?$/.exec(name);
    return match ? Number(match[1] ?? 1) : 0;
  });
  return numbers.reduce((greatest, k) => Math.max(greatest, k), 0);
}

export function latestFolder(): string {
  return numberedName(Math.max(1, lastNumber()));
}

/** Creating the folder claims its name, so two runs that start together get one each. */
export function createFreshFolder(): string {
  for (let k = lastNumber() + 1; ; k++) {
    try {
      mkdirSync(numberedName(k));
      return numberedName(k);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EEXIST') continue;
      throw explainWriteFailure(numberedName(k), error);
    }
  }
}

/** Refuses a folder in which a new run would replace something. */
export function checkFolderIsFree(folder: string, overwrite = false): void {
  if (existsSync(folder) && !statSync(folder).isDirectory()) {
    throw new InputError(`${folder} is a file. Name a folder with --out.`);
  }
  const [taken] = listFiles(folder).filter(isRunFile);
  if (taken === undefined || overwrite) return;
  throw new InputError(
    existsSync(join(folder, FILES.run))
      ? `${folder} holds a run. Continue it with --resume, replace it with --overwrite, ` +
          'or name another folder with --out.'
      : `${folder} holds a file named ${taken}, which a run would replace. ` +
          'Name another folder with --out, or add --overwrite.',
  );
}

/** Removes an earlier run's files and no others. Its run.json goes last, so no part is orphaned. */
export function clearRun(folder: string): void {
  const files = listFiles(folder).filter((name) => isRunFile(name) && name !== FILES.run);
  // A checkpoint without its chain's file could not resume, whereas the reverse can.
  const isCheckpoint = (name: string) => Number(name.startsWith('checkpoints/'));
  files.sort((a, b) => isCheckpoint(b) - isCheckpoint(a));
  for (const name of [...files, FILES.run]) rmSync(join(folder, name), { force: true });
}

/**
 * Creates the folder if need be, and removes what a killed run left half-written. Given chains,
 * it touches only theirs, since other processes may be writing the rest.
 */
export function tidyFolder(folder: string, chainIds?: readonly number[]): void {
  try {
    mkdirSync(join(folder, 'checkpoints'), { recursive: true });
  } catch (error) {
    throw explainWriteFailure(join(folder, FILES.run), error);
  }
  const own = chainIds?.flatMap((id) => [chainFile(id), checkpointFile(id)]);
  for (const name of listFiles(folder).filter(isPartialFile)) {
    const target = name.replace(/(\.\w+\.partial)+$/, '');
    if (own ? own.includes(target) : isRunFile(target)) rmSync(join(folder, name), { force: true });
  }
}

export function writeStored(folder: string, name: string, content: object): void {
  writeJson(join(folder, name), { format_version: FORMAT_VERSION, ...content });
}

/** Without its undefined fields, so that a caller gets just what the file holds. */
export function asStored<Content extends object>(content: Content): Content {
  return JSON.parse(JSON.stringify(content)) as Content;
}

/** Of processes that write this file at once, the first wins, and all get its content. */
export function publishStored<Content extends object>(
  folder: string,
  name: string,
  content: Content,
): Content {
  const draft = `${name}.${randomBytes(4).toString('hex')}.partial`;
  const [from, to] = [join(folder, draft), join(folder, name)];
  writeStored(folder, draft, content);
  try {
    // Unlike renaming, linking refuses to replace a file, on NFS too.
    linkSync(from, to);
  } catch {
    // Either the file is there, or this file system has no hard links.
    if (!existsSync(to)) renameSync(from, to);
  } finally {
    rmSync(from, { force: true });
  }
  return readStored<Content>(folder, name) ?? content;
}

/** Undefined if there is no such file. */
export function readStored<Content>(folder: string, name: string): Content | undefined {
  const path = join(folder, name);
  if (!existsSync(path)) return undefined;
  let stored: { format_version?: unknown } | null;
  try {
    stored = JSON.parse(readFileSync(path, 'utf8')) as typeof stored;
  } catch (error) {
    throw damaged(path, messageOf(error));
  }
  const { format_version: version, ...content } = stored ?? {};
  if (typeof version !== 'number') throw damaged(path, 'it has no format_version');
  if (version > FORMAT_VERSION) {
    throw new InputError(`${path} is from a newer hawkes-mcmc. Upgrade to read it.`);
  }
  return content as Content;
}

export function damaged(path: string, reason: string): InputError {
  return new InputError(
    `Cannot use ${path}: ${reason}. Restore it, or start afresh with --overwrite.`,
  );
}

function isRunFile(name: string): boolean {
  return Object.values<string>(FILES).includes(name) || CHAIN_FILE.test(name);
}

function listFiles(folder: string): string[] {
  const list = (path: string) =>
    existsSync(path) && statSync(path).isDirectory() ? readdirSync(path) : [];
  const checkpoints = list(join(folder, 'checkpoints')).map((name) => `checkpoints/${name}`);
  return [...list(folder), ...checkpoints];
}
