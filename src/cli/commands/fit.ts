import { csvOfColumns } from '../../support/files.js';
import { EACH_SERIES } from '../../temporal/names.js';
import type { Command } from '../commander.js';
import { addFitFlags, fitOptionsFrom, type FitFlags } from '../fit-flags.js';
import { addExamples } from '../flags.js';
import { groupHelp } from '../help-groups.js';
import { print, printJson, warn } from '../output.js';
import { checkOutputFlags, OUTPUT_FLAGS, saveFile, saveReport } from '../output-flags.js';
import { withProgress } from '../progress.js';
import { loadSeries } from '../series-flags.js';

export function define(command: Command): void {
  addFitFlags(command, { recent: 'all', out: 'write observed and fitted cases as CSV' }).action(
    run,
  );
  groupHelp(command, {
    common: `--kernel --series --from --until ${OUTPUT_FLAGS}`,
    groups: {
      'The fit': '--method --counts --effects --half-life --recent --reported-share --level',
    },
    rest: 'Reading the file',
  });
  addExamples(
    command,
    'hawkes fit times.csv --kernel exponential',
    'hawkes fit confirmed.csv --series France --until 2020-03-08 --kernel gamma:2.5,2',
  );
}

async function run(file: string, flags: FitFlags, command: Command): Promise<void> {
  if (flags.series === EACH_SERIES) {
    return (await import('../each-series.js')).fitEach(file, flags, command);
  }
  const { fitSeries } = await import('../../temporal/fit/fit.js');
  const { describeFit, fitJson } = await import('../fit-output.js');
  checkOutputFlags(flags, [file]);
  const series = await loadSeries(file, flags);
  const options = fitOptionsFrom(flags);
  const fit = await withProgress((onProgress) => fitSeries(series, { ...options, onProgress }));
  saveFile(flags.out, () => csvOfColumns({ ...fit.curve }));
  if (flags.report !== undefined) {
    const { fitReport } = await import('../../report/fit-report.js');
    await saveReport(flags.report, fitReport(fit, series));
  }
  fit.warnings.forEach(warn);
  if (!flags.json) return print(describeFit(fit));
  printJson({ ...fitJson(fit), warnings: [...series.warnings, ...fit.warnings] });
}
