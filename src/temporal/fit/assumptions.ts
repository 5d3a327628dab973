// What a fit took into account beyond the plain model, in words.
import { formatCount } from '../../support/format.js';
import type { SeriesFit } from './result.js';

const CYCLE_WORDS = {
  day: 'daily cycle in the background',
  week: 'weekly cycle in the background',
  season: 'yearly cycle in the background',
  spread: 'yearly cycle in transmission',
};

export function assumptionsOf(fit: SeriesFit): string[] {
  const { imported, reportedShare, parameters, cycles = [] } = fit;
  const lines = cycles.map(({ name, peak }) =>
    parameters[`${name}_ratio`].lower > 1
      ? `The ${CYCLE_WORDS[name]} peaks near ${peak}.`
      : `A ${CYCLE_WORDS[name]} is allowed for, but the data do not establish one.`,
  );
  if (imported !== undefined) {
    lines.push(`Of the cases, ${formatCount(imported)} are imported: they only excite others.`);
  }
  if (reportedShare !== undefined) {
    const percent = Number((100 * reportedShare).toPrecision(3));
    lines.push(`${percent}% of cases are taken to be reported. All numbers of cases are of those.`);
  }
  return lines;
}
