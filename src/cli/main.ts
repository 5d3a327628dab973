import { isInputError, messageOf } from '../support/errors.js';
import { twinsOf } from '../support/twins.js';
import { VERSION } from '../support/version.js';
import { COMMANDS, type Entry } from './catalogue.js';
import { Command, CommanderError, Option } from './commander.js';

const EXIT_FAILURE = 1;
const EXIT_BAD_INPUT = 2;

/** Only the commands that `args` name get their flags and actions. Without `args`, all do. */
export async function buildProgram(args?: string[]): Promise<Command> {
  const program = new Command('hawkes')
    .description('Self-exciting (Hawkes) models of epidemics and other events.')
    .version(VERSION)
    .configureHelp({ subcommandTerm: (command) => command.name() })
    .exitOverride();
  await addCommands(program, COMMANDS, args);
  return program;
}

async function addCommands(parent: Command, entries: Entry[], args?: string[]): Promise<void> {
  for (const entry of entries) {
    const command = parent.command(entry.name).description(entry.description);
    if (entry.alias) command.alias(entry.alias);
    if (args?.every((word) => word !== entry.name && word !== entry.alias)) continue;
    (await entry.load()).define(command);
    command.configureOutput({ outputError: (text, write) => write(withTwins(command, text)) });
    await addCommands(command, entry.commands ?? [], args);
  }
}

/** Points from a flag of a sister command to those that do its job here. */
function withTwins(command: Command, error: string): string {
  const flag = /unknown option '(--[\w-]+)/.exec(error)?.[1];
  if (flag === undefined) return error;
  const known = command.options.map((option) => option.attributeName());
  const twins = twinsOf(new Option(flag).attributeName(), known).map(
    (twin) => command.options[known.indexOf(twin)].flags,
  );
  if (twins.length === 0) return error;
  return `error: unknown option '${flag}'. This command takes ${twins.join(' and ')}.\n`;
}

export async function main(args: string[]): Promise<void> {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    // A reader such as `head` that has seen enough is no failure.
    if (error.code === 'EPIPE') process.exit();
    process.stderr.write(`error: cannot write the output: ${error.message}\n`);
    process.exit(EXIT_FAILURE);
  });
  try {
    const program = await buildProgram(args);
    await program.parseAsync(args, { from: 'user' });
  } catch (error) {
    process.exitCode = reportFailure(error);
  }
}

function reportFailure(error: unknown): number {
  // Commander has printed its own message, or the help.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_BAD_INPUT;
  const trace = process.env.HAWKES_DEBUG && error instanceof Error ? error.stack : undefined;
  process.stderr.write(`error: ${trace ?? messageOf(error)}\n`);
  return isInputError(error) ? EXIT_BAD_INPUT : EXIT_FAILURE;
}
