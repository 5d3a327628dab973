// Names of parameters, which must pass as CSV headers in Stan's readers and be typed in --params.
import { InputError } from '../../support/errors.js';
import { withPlainLetters } from '../cells/labels.js';

/** Signs that tell levels apart, as `<5` from `5+`. */
const WORDS: Record<string, string> = {
  '<=': 'le',
  '≤': 'le',
  '>=': 'ge',
  '≥': 'ge',
  '<': 'lt',
  '>': 'gt',
  '+': 'plus',
};

/** Only ASCII letters, digits and single underscores. Empty for a name in another script. */
export function identifierOf(text: string): string {
  return withPlainLetters(text)
    .replace(/[<>]=?|[≤≥+]/g, (sign) => `_${WORDS[sign]}_`)
    .replace(/[^A-Za-z0-9]+/g, '_')
    .replace(/^_|_$/g, '');
}

/** `source` says where a name comes from, as `the level "B" of "strain"`. */
export function checkDistinctNames(named: { name: string; source: string }[], prefix: string) {
  const sources = new Map<string, string>();
  for (const { name, source } of named) {
    const other = sources.get(name);
    if (other !== undefined) {
      throw new InputError(
        `Both ${other} and ${source} would give the parameter ${prefix}${name}, since names keep ` +
          'only letters, digits and underscores. Spell them alike if they are one, or else rename one.',
      );
    }
    sources.set(name, source);
  }
}
