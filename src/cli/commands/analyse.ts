import { join } from 'node:path';
import { OPTION_NAMES } from '../../analyse/option-names.js';
import type { AnalyseOptions } from '../../analyse/plan.js';
import { COUNT_EFFECTS } from '../../counts/model/effects.js';
import { EFFECTS } from '../../temporal/names.js';
import { Command } from '../commander.js';
import { addExamples, effectsOption } from '../flags.js';
import { groupHelp } from '../help-groups.js';
import { formatTable, inform, print, printJson, warn } from '../output.js';
import { untilStopped } from '../until-stopped.js';
import { define as defineFit } from './fit.js';
import { define as defineMcmc } from './mcmc.js';

export function define(command: Command): void {
  // A flag of mcmc or fit is taken over only if the analysis has that option.
  const wanted = new Set([...OPTION_NAMES, 'prior', 'json']);
  wanted.delete('effects');
  command.argument('<file>', 'events, counts by region, or a series');
  for (const defineOther of [defineMcmc, defineFit]) {
    const other = new Command();
    defineOther(other);
    for (const option of other.options.filter((own) => wanted.has(own.attributeName()))) {
      if (command.options.some(({ long }) => long === option.long)) continue;
      // Only what the user types may overrule a choice.
      command.addOption(option.default(undefined));
    }
  }
  command.addOption(effectsOption([...new Set([...COUNT_EFFECTS, ...EFFECTS])])).action(run);
  groupHelp(command, {
    common: '--regions --series --time --x --y --out --resume --overwrite --seed --json',
    groups: {},
    rest: 'Flags of mcmc and fit, each of which overrules a choice',
  });
  addExamples(
    command,
    'hawkes analyse cases.csv',
    'hawkes analyse weekly.csv --regions districts.geojson',
    'hawkes analyse measles.csv --fix sigma_t=11.7,delay_sd=2',
  );
}

type Flags = AnalyseOptions & { prior?: unknown; json?: boolean };

async function run(file: string, { json, prior, ...flags }: Flags): Promise<void> {
  const { analyse } = await import('../../analyse/analyse.js');
  const { alternativesTable, describeAlternatives } =
    await import('../../report/analysis-report.js');
  const { FILES } = await import('../../run/folder.js');
  const options = { ...flags, priors: prior } as AnalyseOptions;
  const result = await untilStopped(options, (all) => analyse(file, all));
  if (!result) return;
  if (json) {
    const { fitJson } = await import('../fit-output.js');
    printJson('contagion_share' in result ? result : fitJson(result));
  } else {
    const { headline, text } = result.conclusion;
    const { header, rows, textColumns } = alternativesTable(result);
    const table = formatTable([header, ...rows], textColumns);
    const repeat = `To repeat the result:\n  ${result.command}`;
    const comparison = rows.length > 1 ? [`${describeAlternatives(result)}\n${table}`] : [];
    print([`\n${headline}.\n${text}`, ...comparison, repeat].join('\n\n'));
  }
  result.warnings.forEach(warn);
  inform(`The report, with all the estimates, is ${join(result.folder, FILES.report)}.`);
}
