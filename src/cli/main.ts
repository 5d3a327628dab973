import { readdirSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { isInputError, messageOf } from '../errors.js';
import { VERSION } from '../version.js';

const EXIT_FAILURE = 1;
const EXIT_BAD_INPUT = 2;

/**
 * Each file in commands/ adds one command. All are loaded for every run, so each imports what is
 * slow to load inside its action.
 */
interface CommandModule {
  register(program: Command): void;
}

export async function buildProgram(): Promise<Command> {
  const program = new Command('hawkes')
    .description('Self-exciting (Hawkes) models of epidemics and other events.')
    .version(VERSION)
    .exitOverride();
  const folder = new URL('./commands/', import.meta.url);
  const files = readdirSync(folder).filter((file) => file.endsWith('.js'));
  const modules = await Promise.all(
    files.sort().map((file) => import(new URL(file, folder).href) as Promise<CommandModule>),
  );
  for (const module of modules) module.register(program);
  return program;
}

export async function main(args: string[]): Promise<void> {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    // A reader such as `head` that has seen enough is no failure.
    if (error.code === 'EPIPE') process.exit();
    process.stderr.write(`error: cannot write the output: ${error.message}\n`);
    process.exit(EXIT_FAILURE);
  });
  try {
    const program = await buildProgram();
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
