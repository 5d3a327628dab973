import { join } from 'node:path';
import type { Command } from '../commander.js';
import { addExamples, jsonOption } from '../flags.js';
import { inform, print, printJson, warn } from '../output.js';

export function define(command: Command): void {
  command.argument('<dir>', 'the run folder').addOption(jsonOption()).action(run);
  addExamples(command, 'hawkes report hawkes-run');
}

async function run(folder: string, flags: { json?: boolean }): Promise<void> {
  const { FILES } = await import('../../run/folder.js');
  const { summariseRun } = await import('../../findings/summary.js');
  const { describePosterior } = await import('../posterior-text.js');
  const summary = summariseRun(folder);
  if (flags.json) printJson(summary);
  else print(describePosterior(summary));
  for (const text of summary.warnings) warn(text);
  if (!summary.residuals) {
    inform(
      'The residuals, the map and triggered.csv come when the run, or a --resume of it, ends.',
    );
  }
  const { writeRunReport } = await import('../../report/run-report.js');
  await writeRunReport(folder);
  inform(`The report is ${join(folder, FILES.report)}.`);
}
