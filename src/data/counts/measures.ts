// Levels of a column whose names show that their rows must not be added up.
import { plainName } from '../cells/columns.js';
import { isMissing } from '../cells/numbers.js';
import { CASES, namesTotal, whole, within } from '../cells/vocabulary.js';

const OF_CASES = within(
  `${CASES}|(confirm|positi[vf]|infe[ck]t|infiz|contagi|detect|notifi|admissions)\\p{L}*`,
);
/** Beside cases. Among themselves they may be the outcomes or the settings of cases. */
const OF_OTHER_THINGS =
  /death|dead|deces|decedut|muert|fallec|todes|verstorb|recover|recuper|gueri|guarit|genesen|hospital/;
const NEVER_CASES = within(
  'test(s|ed|ing)?|specimens?|samples|rates?|percent(age)?|positivity|proportion|population|cum(ulative)?',
);
/** A level that is called just this is a measure, so one that is called anything else is another. */
const WHOLE_MEASURE = whole(
  `(new_|total_)?(${CASES}|positive?s?|detections|deaths|hospitali[sz]ations|admissions|` +
    'vaccinations|patients_seen|active_cases|incidence|inzidenz|per_100.*)',
);
const MEASURE = within(
  'indicators?|measures?|metrics?|variables?|statistics?|signal|kennzahl|indicateur|indicador',
);
/** Such as `5-14`, `A05-A14`, `65+`, `>=65` or `<5`, with any unit after it. */
const AGE_BAND =
  /^a?(?:(\d+)\s*(?:[-–]|to|\.\.)\s*a?(\d+)|(?:(?=\d+\s*\+)|[>≥]=?\s*)(\d+)\s*\+?|<\s*(\d+))\s*(y|years?|yrs?|jahre|ans)?$/i;
const EDITION = within('as_?of(_date)?|vintage|snapshot|datenstand');

const KIND_OF_PLACE = /(area|geo|geography|location|region|admin)_?(type|level)$|^s_res$/;

/** Such a column tells nations from their regions, say. */
export function namesKindsOfPlace(column: string): boolean {
  return KIND_OF_PLACE.test(plainName(column));
}

/** Such a column says when the whole table was issued. */
export function namesEditions(column: string): boolean {
  return EDITION.test(plainName(column));
}

/** Two levels that count different things, if there are such. */
export function twoMeasures(column: string, levels: string[]): string[] | undefined {
  const named = (words: RegExp) => levels.filter((level) => words.test(plainName(level)));
  const apart = (some: string[], others = levels) => {
    const other = others.find((level) => !some.includes(level));
    return some.length > 0 && other !== undefined ? [other, some[0]] : undefined;
  };
  const isKind = (level: string) => !isMissing(level) && !namesTotal(level);
  const otherKinds = levels.filter((level) => isKind(level) && !OF_CASES.test(plainName(level)));
  return (
    apart(named(OF_OTHER_THINGS).slice(0, 1), named(OF_CASES)) ??
    apart(named(NEVER_CASES)) ??
    apart(named(WHOLE_MEASURE).slice(0, 1), otherKinds) ??
    (MEASURE.test(plainName(column)) ? apart(levels.slice(1)) : undefined)
  );
}

/** Two bands of age that share more than an edge, if there are such. */
export function overlappingBands(levels: string[]): string[] | undefined {
  const bands = levels.flatMap((level) => {
    const [found, from, to, over, under] = AGE_BAND.exec(level) ?? [];
    return found
      ? [{ level, from: Number(from ?? over ?? 0), to: Number(to ?? under ?? Infinity) }]
      : [];
  });
  // Seasons such as 2019-20 are no bands.
  const sorted = bands.filter(({ from, to }) => from < to).sort((a, b) => a.from - b.from);
  const second = sorted.findIndex(({ from }, i) => i > 0 && from < sorted[i - 1].to);
  return second < 0 ? undefined : [sorted[second - 1].level, sorted[second].level];
}
