// The files that a command writes when it has no run folder: their flags, checks and writing.
import { sep } from 'node:path';
import type { Report } from '../report/page.js';
import { checkOutputs, writeAtomically } from '../support/files.js';
import { InvalidArgumentError, Option, type Command } from './commander.js';
import { jsonOption, seedOption } from './flags.js';
import { inform } from './output.js';

export interface OutputFlags {
  out?: string;
  report?: string;
  overwrite?: boolean;
  seed?: number;
  json?: boolean;
}

/** For `groupHelp`. */
export const OUTPUT_FLAGS = '--out --report --overwrite --seed --json';

export function addOutputFlags(command: Command, outHelp: string): Command {
  return command
    .option('--out <file>', outHelp)
    .addOption(reportOption())
    .option('--overwrite', 'replace files that exist')
    .addOption(seedOption())
    .addOption(jsonOption());
}

/** Before the work starts. `others` are the command's further outputs, by their flags. */
export function checkOutputFlags(flags: OutputFlags, inputs: unknown[], others = {}): void {
  checkOutputs(
    { '--out': flags.out, ...others, '--report': flags.report },
    flags.overwrite,
    inputs,
  );
}

/** Does nothing if the flag gave no path. */
export function saveFile(path: string | undefined, content: () => string | Iterable<string>): void {
  if (path === undefined) return;
  writeAtomically(path, content());
  inform(`Wrote ${path}.`);
}

export function reportOption(): Option {
  const description = 'write the findings and charts as one HTML page';
  return new Option('--report <file>', description).argParser((path) => {
    // `--report --json` would otherwise write a file of that name.
    if (path !== '' && !path.endsWith(sep) && !path.startsWith('-')) return path;
    throw new InvalidArgumentError('Name a file, such as report.html.');
  });
}

export async function saveReport(path: string, report: Report): Promise<void> {
  const { writeReport } = await import('../report/page.js');
  await writeReport(path, report);
  inform(`Wrote ${path}.`);
}
