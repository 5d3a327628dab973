// Arranges a long --help under headings, whichever shared functions have added its flags.
import type { Command, Option } from './commander.js';

/** Flags are listed as they are typed, with spaces between. */
interface HelpGroups {
  /** They come first, with --help. */
  common: string;
  /** By heading, in order. */
  groups: Record<string, string>;
  /** The heading of all flags that are not named. It comes last. */
  rest: string;
}

export function groupHelp(command: Command, { common, groups, rest }: HelpGroups): void {
  const unplaced = new Map(command.options.map((option) => [option.long, option]));
  const arranged: Option[] = [];
  for (const [heading, flags] of Object.entries({ Options: common, ...groups })) {
    for (const flag of flags.split(' ')) {
      const option = unplaced.get(flag);
      if (!option) throw new Error(`The help of ${command.name()} names ${flag}, which it lacks.`);
      unplaced.delete(flag);
      arranged.push(option.helpGroup(`${heading}:`));
    }
  }
  for (const option of unplaced.values()) arranged.push(option.helpGroup(`${rest}:`));
  // Commander lists the groups and their flags in the order of this array.
  Object.assign(command.options, arranged);
}
