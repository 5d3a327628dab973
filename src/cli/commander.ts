// Commander is CommonJS. To import it, Node first starts a parser of CommonJS, which takes longer
// than loading the package does; `require` needs none.
import { createRequire } from 'node:module';
import type * as commander from 'commander';

export const { Command, CommanderError, InvalidArgumentError, Option } = createRequire(
  import.meta.url,
)('commander') as typeof commander;

export type Command = commander.Command;
export type Option = commander.Option;
