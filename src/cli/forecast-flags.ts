// Which flags of `hawkes forecast` are for a run folder, and which for a case series.
import { InputError } from '../support/errors.js';
import { MAP_DEFAULTS } from '../forecast/defaults.js';
import { formatCount } from '../support/format.js';
import { FIT_DEFAULTS } from '../temporal/names.js';
import type { Command } from './commander.js';
import { parseCount, parseNumber } from './flags.js';
import { groupHelp } from './help-groups.js';
import { OUTPUT_FLAGS } from './output-flags.js';

const COMMON_FLAGS = `--days --weekly --runs --rho --start --half-life ${OUTPUT_FLAGS}`;
const FOLDER_FLAGS = '--totals --catalogues --cells --max-magnitude --max-events';

/** The command must have the flags of a series already, since this also arranges its help. */
export function addFolderFlags(command: Command): void {
  command
    .option('--totals <file>', 'write the totals by day or week as CSV')
    .option('--catalogues <file>', "write the simulated events in pyCSEP's format")
    .option(
      '--cells <n>',
      `cells along the map's longer side (default: its regions, or ${MAP_DEFAULTS.cells})`,
      parseCount,
    )
    .option('--max-magnitude <m>', 'the greatest (default: 1 above any fitted)', parseNumber)
    .option(
      '--max-events <n>',
      `more in one future is an explosion (default: ${formatCount(MAP_DEFAULTS.maxEvents)})`,
      parseCount,
    );
  command.registeredArguments[0].description = 'a case series, or the folder of a run';
  command.options.find(({ long }) => long === '--half-life')!.description =
    `of transmission's return to balance (default: ${FIT_DEFAULTS.halfLife}; for a run, two knots of its R(t))`;
  groupHelp(command, {
    common: COMMON_FLAGS,
    groups: {
      'From a run folder': FOLDER_FLAGS,
      'From a series':
        '--backtest --final-counts --out-format --hub-location --hub-target --threads',
      "A series' further scenarios":
        '--decay --calibrate-series --calibrate-file --calibrate-from --calibrate-until ' +
        '--calibrate-days',
      "A series' fit": '--kernel --method --counts --effects --recent --reported-share --level',
    },
    rest: 'Reading a series',
  });
}

export function checkFlagsSuit(command: Command, path: string, isFolder: boolean): void {
  const suits = (flag: string) =>
    isFolder
      ? `${COMMON_FLAGS} ${FOLDER_FLAGS} --threads --out-format --hub-target`
          .split(' ')
          .includes(flag)
      : !FOLDER_FLAGS.split(' ').includes(flag);
  const misplaced = command.options.find(
    (option) =>
      command.getOptionValueSource(option.attributeName()) === 'cli' && !suits(option.long!),
  );
  if (misplaced) {
    const problem = isFolder
      ? `is for a case series, but ${path} is a folder. Leave it out`
      : `is for a run folder, but ${path} is none. Name a folder that hawkes-mcmc wrote`;
    throw new InputError(`${misplaced.long} ${problem}.`);
  }
}
