import { InputError } from '../../support/errors.js';
import type { ContactList } from '../../network/contact-list.js';
import { CONTACT_OPTIONS, DEFAULT_RUNS, TIME_UNITS } from '../../network/names.js';
import type { ContactOptions } from '../../network/read-contacts.js';
import { jsonText } from '../../support/files.js';
import { Option, type Command } from '../commander.js';
import { addExamples, parseCount, parsePositive, threadsOption } from '../flags.js';
import { groupHelp } from '../help-groups.js';
import { addTableFlags } from '../input-flags.js';
import { addScenarioFlags, scenarioFrom, type ScenarioFlags } from '../network-flags.js';
import { inform, print, printJson, warn } from '../output.js';
import { withProgress } from '../progress.js';
import {
  addOutputFlags,
  checkOutputFlags,
  saveFile,
  saveReport,
  type OutputFlags,
} from '../output-flags.js';

interface Flags extends ScenarioFlags, ContactOptions, OutputFlags {
  days?: number;
  runs: number;
  contacts?: string;
  saveScenario?: string;
  threads?: number;
}

export function define(command: Command): void {
  addScenarioFlags(command)
    .option('--days <n>', 'days to simulate (default: 122)', parseCount)
    .option('--runs <n>', 'independent runs', parseCount, DEFAULT_RUNS)
    .option('--save-scenario <file>', 'write every parameter used as JSON')
    .addOption(threadsOption());
  addContactFlags(command).action(run);
  addOutputFlags(command, 'write the curves by day as CSV');
  groupHelp(command, {
    common: '--days --runs --out --report --overwrite --seed --threads --json',
    groups: {
      'The scenario':
        '--scenario --save-scenario --set --people --start-date --lockdown --no-lockdown',
    },
    rest: 'Contact lists',
  });
  addExamples(
    command,
    'hawkes simulate network --out days.csv --save-scenario italy.json',
    'hawkes simulate network --scenario italy.json --lockdown 2020-03-03,2020-05-02',
    'hawkes simulate network --contacts school.tsv --time-unit seconds --set transmission_rate=20',
  );
}

function addContactFlags(command: Command): Command {
  const contacts = new Option(
    '--contacts <file>',
    'table of timed contacts, in place of the population',
  );
  const unit = new Option('--time-unit <unit>', 'unit of the times that are plain numbers');
  command
    .addOption(contacts.conflicts('people'))
    .option('--pair <a,b>', 'columns of the two people')
    .option('--time <column>', 'column of the starts')
    .addOption(new Option('--end <column>', 'column of the ends').conflicts('duration'))
    .option('--duration <column>', 'column of the durations')
    .option(
      '--resolution <length>',
      'length of a contact without an end or a duration',
      parsePositive,
    )
    .addOption(unit.choices(TIME_UNITS))
    .option('--no-repeat', 'play the list once');
  return addTableFlags(command);
}

async function run(flags: Flags, command: Command): Promise<void> {
  const { simulateNetwork } = await import('../../network/simulate.js');
  const { describeNetwork, networkCsv, networkJson } = await import('../network-output.js');
  const { runs, seed, threads, out, saveScenario } = flags;
  checkOutputFlags(flags, [flags.scenario, flags.contacts], { '--save-scenario': saveScenario });
  const scenario = await scenarioFrom(flags);
  const contacts = await loadContacts(flags, command);

  const options = { scenario, contacts, runs, seed, threads };
  const result = await withProgress((show) =>
    simulateNetwork({ ...options, onProgress: (...done) => show('simulating', ...done) }),
  );
  saveFile(out, () => networkCsv(result));
  saveFile(saveScenario, () => jsonText(result.scenario));
  if (flags.report !== undefined) {
    const { networkReport } = await import('../../report/network-report.js');
    await saveReport(flags.report, networkReport(result, flags.contacts));
  }
  result.warnings.forEach(warn);
  if (flags.json) printJson(networkJson(result));
  else print(describeNetwork(result));
}

async function loadContacts(flags: Flags, command: Command): Promise<ContactList | undefined> {
  const given = CONTACT_OPTIONS.filter((name) => command.getOptionValueSource(name) === 'cli');
  if (flags.contacts === undefined) {
    if (given.length === 0) return undefined;
    const flag = command.options.find((option) => option.attributeName() === given[0])?.long;
    throw new InputError(`${flag} describes a contact list. Give one with --contacts.`);
  }
  const { readContacts } = await import('../../network/read-contacts.js');
  const options = Object.fromEntries(given.map((name) => [name, flags[name]]));
  const { contacts, notes, warnings } = await readContacts(flags.contacts, options);
  notes.forEach(inform);
  warnings.forEach(warn);
  return contacts;
}
