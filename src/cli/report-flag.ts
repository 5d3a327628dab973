// --report FILE, for every command that has no run folder.
import { sep } from 'node:path';
import type { Report } from '../report/page.js';
import { InvalidArgumentError, Option } from './commander.js';
import { inform } from './output.js';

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
