import type { Command } from '../commander.js';
import { addFitFlags, fitOptionsFrom, withProgress, type FitFlags } from '../fit-flags.js';
import { addExamples } from '../flags.js';
import { groupHelp } from '../help-groups.js';
import { inform, print, printJson, warn } from '../output.js';
import { saveReport } from '../report-flag.js';
import { loadSeries } from '../series-flags.js';

export function define(command: Command): void {
  addFitFlags(command, { recent: 'all', out: 'write observed and fitted cases as CSV' }).action(
    run,
  );
  groupHelp(command, {
    common: [
      '--kernel',
      '--series',
      '--from',
      '--until',
      '--out',
      '--report',
      '--overwrite',
      '--seed',
      '--json',
    ],
    groups: {
      'The fit': ['--method', '--counts', '--effects', '--half-life', '--recent', '--level'],
    },
    rest: 'Reading the file',
  });
  addExamples(
    command,
    'hawkes fit times.csv --kernel exponential',
    'hawkes fit confirmed.csv --series France --until 2020-03-08 --kernel gamma:2.5,2',
  );
}

async function run(file: string, flags: FitFlags): Promise<void> {
  const { checkOutputs, csvOfColumns, writeAtomically } = await import('../../support/files.js');
  const { fitSeries } = await import('../../temporal/fit/fit.js');
  const { describeFit, fitJson } = await import('../fit-output.js');
  checkOutputs({ '--out': flags.out, '--report': flags.report }, flags.overwrite, [file]);
  const series = await loadSeries(file, flags);
  const options = fitOptionsFrom(flags);
  const fit = await withProgress((onProgress) => fitSeries(series, { ...options, onProgress }));
  if (flags.out !== undefined) {
    writeAtomically(flags.out, csvOfColumns({ ...fit.curve }));
    inform(`Wrote ${flags.out}.`);
  }
  if (flags.report !== undefined) {
    const { fitReport } = await import('../../report/fit-report.js');
    await saveReport(flags.report, fitReport(fit, series));
  }
  fit.warnings.forEach(warn);
  if (!flags.json) return print(describeFit(fit));
  printJson({ ...fitJson(fit), warnings: [...series.warnings, ...fit.warnings] });
}
