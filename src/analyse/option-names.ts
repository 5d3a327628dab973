// The options that an analysis takes. The command has a flag for these and for no others.
import { INPUT_OPTIONS } from '../data/events/input-options.js';
import { SERIES_OPTIONS } from '../data/series/options.js';
import { SAMPLING_OPTION_NAMES } from '../run/option-names.js';
import { FIT_OPTION_NAMES } from '../temporal/names.js';

export const RUN_NAMES: readonly string[] = [...INPUT_OPTIONS, ...SAMPLING_OPTION_NAMES];
export const SERIES_NAMES: readonly string[] = [...SERIES_OPTIONS, ...FIT_OPTION_NAMES];
export const FOLDER_NAMES = ['out', 'resume', 'overwrite'];
const HARDWARE_NAMES = ['threads', 'instructionSet', 'gpus', 'devices'];
export const CONTROL_NAMES = ['signal', 'onProgress', 'onNotice', ...HARDWARE_NAMES];
/** Those that shape the result. An analysis has one process, and so no ranks. */
export const SETTING_NAMES = [...RUN_NAMES, ...SERIES_NAMES].filter(
  (name) => !CONTROL_NAMES.includes(name) && name !== 'ranksPerChain',
);
export const OPTION_NAMES = [...SETTING_NAMES, ...FOLDER_NAMES, ...CONTROL_NAMES, 'onStart'];
