// The names of simulated marks and covariates, which must come back as they are from a written file.
import { shown } from '../../support/arguments.js';
import { checkObject } from '../../support/checks.js';
import { InputError } from '../../support/errors.js';
import type { MarkLaws } from './traits.js';

const OTHER_COLUMNS = ['t', 'x', 'y', 'density', 'parent', 'magnitude', 'region', 'start', 'stop'];

function checkWords(what: string, words: unknown): string[] {
  const isWord = (word: unknown) => typeof word === 'string' && /^[a-z][a-z\d]*$/i.test(word);
  if (!Array.isArray(words) || !words.every(isWord) || new Set(words).size < words.length) {
    throw new InputError(
      `${what} must be a list of different words, each a letter and then letters or digits, but ` +
        `is ${shown(words)}.`,
    );
  }
  return words as string[];
}

export function checkNames(what: string, given: unknown): string[] {
  const names = checkWords(what, given);
  const taken = names.find((name) => OTHER_COLUMNS.includes(name.toLowerCase()));
  if (taken === undefined) return names;
  throw new InputError(`"${taken}" names another column already. Rename it in ${what}.`);
}

/** In alphabetical order, as a fit has them. */
export function checkTypes(given: unknown): string[] {
  const types = checkWords('types', given);
  if (types.length >= 2) return types.toSorted((a, b) => a.localeCompare(b, 'en'));
  throw new InputError(`types must name two or more types, but is ${shown(given)}.`);
}

/** Levels are put in alphabetical order, since a fit compares the others with the first. */
export function checkMarks(marks: MarkLaws): MarkLaws {
  checkObject('marks', marks, "{ age: 'normal', strain: ['B', 'C'] }");
  const laws = checkNames('marks', Object.keys(marks)).map((name) => {
    const law = marks[name];
    if (law === 'normal') return [name, law] as const;
    if (!Array.isArray(law) || law.length < 2) {
      throw new InputError(
        `The mark ${name} must be normal, or have two or more levels, but is ${shown(law)}.`,
      );
    }
    const levels = checkWords(`The mark ${name}`, law);
    return [name, levels.toSorted((a, b) => a.localeCompare(b, 'en'))] as const;
  });
  return Object.fromEntries<MarkLaws[string]>(laws);
}
