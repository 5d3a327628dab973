// Parsers of flag values, and the flags that many commands share.
import { InvalidArgumentError, Option, type Command } from './commander.js';

export function parseNumber(text: string): number {
  const value = text.trim() === '' ? NaN : Number(text);
  if (!Number.isFinite(value)) throw new InvalidArgumentError(`"${text}" is not a number.`);
  return value;
}

export function parsePositive(text: string): number {
  const value = parseNumber(text);
  if (value <= 0) throw new InvalidArgumentError('It must be above zero.');
  return value;
}

export function parseIntegerFrom(least: number): (text: string) => number {
  return (text) => {
    const value = parseNumber(text);
    if (!Number.isSafeInteger(value) || value < least) {
      throw new InvalidArgumentError(`It must be a whole number of at least ${least}.`);
    }
    return value;
  };
}

export const parseCount = parseIntegerFrom(1);

/** Parses `a,b,c`, which must have `length` items if that is given. */
export function parseListOf<T>(parseItem: (text: string) => T, length?: number) {
  return (text: string): T[] => {
    const items = text.split(',');
    if (length !== undefined && items.length !== length) {
      throw new InvalidArgumentError(`It must be ${length} values with commas between.`);
    }
    return items.map((item) => parseItem(item.trim()));
  };
}

/** Parses `name=1,other=2`. The function that takes the values checks their names. */
export function parseAssignments(text: string): Record<string, number> {
  const values = new Map<string, number>();
  for (const item of text.split(',')) {
    const [name, value, ...rest] = item.split('=').map((part) => part.trim());
    if (!name || value === undefined || rest.length > 0) {
      throw new InvalidArgumentError(`"${item}" is not of the form name=value.`);
    }
    if (values.has(name)) throw new InvalidArgumentError(`${name} is given twice.`);
    values.set(name, parseNumber(value));
  }
  return Object.fromEntries(values);
}

export function jsonOption(): Option {
  return new Option('--json', 'print one JSON object; all else goes to standard error');
}

export function seedOption(): Option {
  return new Option('--seed <n>', 'seed of the random draws (default: a fresh one)').argParser(
    parseIntegerFrom(0),
  );
}

export function threadsOption(): Option {
  const description = 'worker threads; the result is the same (default: all available)';
  return new Option('--threads <n>', description).argParser(parseCount);
}

export function addExamples(command: Command, ...examples: string[]): Command {
  const heading = examples.length > 1 ? 'Examples' : 'Example';
  return command.addHelpText('after', `\n${heading}:\n  ${examples.join('\n  ')}`);
}

export function effectsOption(effects: readonly string[]): Option {
  const parseOne = (name: string) => {
    if (effects.includes(name)) return name;
    throw new InvalidArgumentError(`Use auto, none, or any of ${effects.join(',')}.`);
  };
  const parse = (text: string) => (text === 'none' ? [] : parseListOf(parseOne)(text));
  return new Option('--effects <list>', `auto, none, or ${effects.join(',')}`).argParser((text) =>
    text === 'auto' ? text : parse(text),
  );
}
