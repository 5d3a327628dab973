import { formatNumber } from '../../support/format.js';
import type { ValidationCheck } from '../../validation/check.js';
import type { Validation } from '../../validation/validate.js';
import type { Command } from '../commander.js';
import { addExamples, jsonOption, parseCount, seedOption } from '../flags.js';
import { formatTable, print, printJson } from '../output.js';
import { withProgress } from '../progress.js';

interface Flags {
  events?: number;
  runs?: number;
  seed?: number;
  json?: boolean;
}

export function define(command: Command): void {
  command
    .option('--events <n>', 'events for comparing likelihoods (default: 3000)', parseCount)
    .option('--runs <n>', 'runs of each exact simulator (default: 400)', parseCount)
    .addOption(seedOption())
    .addOption(jsonOption())
    .action(run);
  addExamples(command, 'hawkes validate', 'hawkes validate --events 20000 --runs 4000');
}

async function run({ json, ...options }: Flags): Promise<void> {
  const { validate } = await import('../../validation/validate.js');
  const result = await withProgress((show) =>
    validate({ ...options, onProgress: (stage) => show(`checking ${stage}`, 0) }),
  );
  if (json) printJson({ ...result, checks: result.checks.map(toJson) });
  else print(describe(result));
  if (result.ok) return;
  const failed = result.checks.filter(({ verdict }) => verdict === 'failed');
  throw new Error(
    `${failed.length} of ${result.checks.length} checks failed, the first being "${failed[0].name}". ` +
      `Do not rely on those paths on this machine. --seed ${result.seed} repeats the checks.`,
  );
}

/** Every row has every key. */
function toJson(check: ValidationCheck): object {
  const { group, name, against, verdict, note = null, speedup = null } = check;
  const { error = null, uncertainty = null, expectedError = null, allowed = null } = check;
  const measures = { error, uncertainty, expected_error: expectedError, allowed, speedup };
  return { group, name, against, verdict, ...measures, note };
}

function describe({ ok, seed, checks }: Validation): string {
  const header = ['check', 'against', 'verdict', 'error', 'std. error', 'allowed', 'speed-up'];
  const skipped = checks.filter(({ verdict }) => verdict === 'skipped').length;
  const outcome =
    skipped > 0 ? `No promise is broken; ${skipped} not checked` : 'Every promise holds';
  return [
    formatTable([header, ...checks.map(rowOf)], 3),
    '',
    'Likelihood errors are for each event; the others are relative.',
    ...notesOf(checks),
    ...(ok ? [`${outcome} (seed ${seed}).`] : []),
  ].join('\n');
}

function rowOf(check: ValidationCheck): string[] {
  const { name, against, verdict, error, uncertainty, expectedError, allowed, speedup } = check;
  const amount = (value?: number) => {
    if (value === undefined) return '';
    return check.group === 'likelihood' ? value.toExponential(1) : `${(100 * value).toFixed(2)}%`;
  };
  const range = allowed === undefined ? '' : `${amount(expectedError)} ±${amount(allowed)}`.trim();
  const faster = speedup === undefined ? '' : `${formatNumber(speedup, 2)}×`;
  const shown = verdict === 'failed' ? 'FAILED' : verdict;
  return [name, against, shown, amount(error), amount(uncertainty), range, faster];
}

/** Each note once, after the names of the checks that have it. */
function notesOf(checks: ValidationCheck[]): string[] {
  const notes = new Set(checks.map(({ note }) => note).filter((note) => note !== undefined));
  return [...notes].map((text) => {
    const names = checks.filter(({ note }) => note === text).map(({ name }) => name);
    return `${names.join(', ')}: ${text}`;
  });
}
