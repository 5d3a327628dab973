// --report FILE, for every command that has no run folder.
import { accessSync, constants, existsSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { InvalidArgumentError, Option } from 'commander';
import { InputError } from '../errors.js';
import type { Report } from '../report/page.js';
import { inform } from './output.js';

export interface ReportFlags {
  report?: string;
  overwrite?: boolean;
}

export function reportOption(): Option {
  const description = 'write the findings and charts as one HTML page';
  return new Option('--report <file>', description).argParser((path) => {
    // `--report --json` would otherwise write a file of that name.
    if (path !== '' && !path.endsWith(sep) && !path.startsWith('-')) return path;
    throw new InvalidArgumentError('Name a file, such as report.html.');
  });
}

/** Call this before the work, with the other files that the command reads or writes. */
export async function checkReportFile(
  { report, overwrite }: ReportFlags,
  ...otherFiles: unknown[]
): Promise<void> {
  if (report === undefined) return;
  const { checkOutputFile, explainWriteFailure } = await import('../files.js');
  if (otherFiles.some((path) => typeof path === 'string' && realPath(path) === realPath(report))) {
    throw new InputError(`This command already uses ${report}. Give --report a file of its own.`);
  }
  checkOutputFile(report, overwrite);
  try {
    if (!existsSync(report)) accessSync(dirname(report) + sep, constants.W_OK);
  } catch (error) {
    throw explainWriteFailure(report, error);
  }
}

export async function saveReport(path: string, report: Report): Promise<void> {
  const { writeReport } = await import('../report/page.js');
  await writeReport(path, report);
  inform(`Wrote ${path}.`);
}

function realPath(path: string): string {
  if (existsSync(path)) return realpathSync(path);
  return existsSync(dirname(path))
    ? join(realpathSync(dirname(path)), basename(path))
    : resolve(path);
}
