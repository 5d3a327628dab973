// Writing files so that none is lost or left half-written, and CSV that is safe to open.
import { randomBytes } from 'node:crypto';
import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  fsyncSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { InputError, messageOf } from './errors.js';

export type Content = string | Uint8Array | Iterable<string>;
export type Cell = string | number | undefined;

const CHARACTERS_PER_WRITE = 1 << 20;
const PARTIAL_FILE = /\.[0-9a-f]{8}\.partial$/;

/**
 * Call this before long work, so that a bad path is not found only at its end. The outputs are
 * keyed by their flags. None may be one of the inputs, or another output, even with `overwrite`.
 */
export function checkOutputs(
  outputs: Record<string, string | undefined>,
  overwrite: boolean | undefined,
  inputs: readonly unknown[] = [],
): void {
  const used = inputs.filter((path) => typeof path === 'string').map(realPath);
  for (const [flag, path] of Object.entries(outputs)) {
    if (path === undefined) continue;
    if (used.includes(realPath(path))) {
      throw new InputError(`This command already uses ${path}. Give ${flag} a file of its own.`);
    }
    checkOutputFile(path, overwrite);
    used.push(realPath(path));
  }
}

function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    const folder = dirname(path);
    return folder === path ? resolve(path) : join(realPath(folder), basename(path));
  }
}

function checkOutputFile(path: string, overwrite = false): void {
  if (path === '' || path.endsWith(sep)) throw new InputError(`"${path}" is no file. Name a file.`);
  if (!existsSync(dirname(path))) {
    throw new InputError(`The folder ${dirname(path)} does not exist. Create it first.`);
  }
  if (!existsSync(path)) return checkCanCreate(path);
  const found = statSync(path);
  if (found.isDirectory()) throw new InputError(`${path} is a folder. Name a file.`);
  if (found.isFile() && !overwrite) {
    throw new InputError(`${path} exists. Choose another name, or replace it with --overwrite.`);
  }
}

function checkCanCreate(path: string): void {
  try {
    accessSync(dirname(path) + sep, constants.W_OK);
  } catch (error) {
    throw explainWriteFailure(path, error);
  }
}

/** Readers see the old file or the whole new one, even after a crash or with a full disk. */
export function writeAtomically(path: string, content: Content): void {
  const exists = existsSync(path);
  // Renaming onto a pipe or a device, such as /dev/stdout, would replace it.
  if (exists && !statSync(path).isFile()) return writeThrough(path, content);
  const target = exists ? realpathSync(path) : path;
  const partial = `${target}.${randomBytes(4).toString('hex')}.partial`;
  try {
    withFile(partial, 'wx', (file) => {
      writeContent(file, content);
      fsyncSync(file);
    });
    renameSync(partial, target);
  } catch (error) {
    if (existsSync(partial)) rmSync(partial);
    throw explainWriteFailure(path, error);
  }
}

/** Whether this is what a killed `writeAtomically` leaves behind. */
export function isPartialFile(name: string): boolean {
  return PARTIAL_FILE.test(name);
}

export function writeJson(path: string, value: unknown): void {
  writeAtomically(path, jsonText(value));
}

export function jsonText(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

export function withFile<T>(path: string, flags: string, use: (file: number) => T): T {
  const file = openSync(path, flags);
  try {
    return use(file);
  } finally {
    closeSync(file);
  }
}

/** Turns a system error into a line that names the file and the remedy. */
export function explainWriteFailure(path: string, error: unknown): unknown {
  switch ((error as NodeJS.ErrnoException).code) {
    case undefined:
      return error;
    case 'ENOSPC':
    case 'EDQUOT':
    case 'EFBIG':
      return new Error(`Cannot write ${path}: the disk or your quota is full. Free some space.`);
    case 'EACCES':
    case 'EPERM':
    case 'EROFS':
      return new InputError(`Cannot write ${path}: permission is denied. Choose another place.`);
    case 'ENOENT':
    case 'ENOTDIR':
      return new InputError(`Cannot write ${path}: ${dirname(path)} is not a folder.`);
    default:
      return new Error(`Cannot write ${path}: ${messageOf(error)}`);
  }
}

function writeThrough(path: string, content: Content): void {
  try {
    withFile(path, 'w', (file) => writeContent(file, content));
  } catch (error) {
    throw explainWriteFailure(path, error);
  }
}

function writeContent(file: number, content: Content): void {
  if (typeof content === 'string' || content instanceof Uint8Array) {
    return writeFileSync(file, content);
  }
  let pending = '';
  for (const piece of content) {
    pending += piece;
    if (pending.length < CHARACTERS_PER_WRITE) continue;
    writeFileSync(file, pending);
    pending = '';
  }
  writeFileSync(file, pending);
}

/** Text that a spreadsheet would run as a formula gets a leading apostrophe. Numbers never do. */
export function csvCell(cell: Cell): string {
  if (typeof cell !== 'string') return cell === undefined ? '' : String(cell);
  const isFormula = /^(\s*[=+\-@]|[\t\r])/.test(cell) && !Number.isFinite(Number(cell));
  const text = isFormula ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csvLine(cells: readonly Cell[]): string {
  return `${cells.map(csvCell).join(',')}\n`;
}

/** The lines of a table given as named columns of equal length, made one at a time. */
export function* csvOfColumns(columns: Record<string, ArrayLike<Cell>>): Generator<string> {
  const values = Object.values(columns);
  yield csvLine(Object.keys(columns));
  for (let row = 0; row < values[0].length; row++) {
    yield csvLine(values.map((column) => column[row]));
  }
}
