// The county codes that have changed before and since the built-in map's edition of 2017.
import { readFileSync } from 'node:fs';
import { bareText } from '../cells/numbers.js';

export const US_COUNTIES = 'us-counties';

/** Counties that were renamed, or became wholly or mostly part of another. */
const SUCCESSORS = new Map([
  ['02201', '02198'], // Prince of Wales-Outer Ketchikan, 2008
  ['02232', '02105'], // Skagway-Hoonah-Angoon, 2007
  ['02270', '02158'], // Wade Hampton, 2015
  ['02280', '02195'], // Wrangell-Petersburg, 2008
  ['12025', '12086'], // Dade, 1997
  ['46113', '46102'], // Shannon, 2015
  ['51515', '51019'], // Bedford city, 2013
  ['51560', '51005'], // Clifton Forge, 2001
  ['51780', '51083'], // South Boston, 1995
]);

/** Areas that were divided anew, with the codes of their parts before and after. */
const REDIVISIONS = [
  { area: 'Connecticut', before: /^090\d\d$/, after: /^091\d0$/ },
  { area: 'Valdez-Cordova', before: /^02261$/, after: /^0206[36]$/ },
];

/** Whole states, unknown counties, and Johns Hopkins's codes for ships and for cases out of state. */
const NO_COUNTY = /^(\d\d(000|999)|(00|80|90)0\d\d|88888)$/;

const codeOf = (cell: string) => bareText(cell).replace(/\.0+$/, '').padStart(5, '0');

export const RETIRED_CODES = [...SUCCESSORS.keys()];
export const currentCode = (cell: string) => SUCCESSORS.get(codeOf(cell)) ?? cell;
export const namesNoCounty = (cell: string) => NO_COUNTY.test(codeOf(cell));

/** The GeoJSON features of the new parts. */
export function newCounties(): unknown[] {
  const path = new URL('../../../maps/us-counties-2023.geojson', import.meta.url);
  return (JSON.parse(readFileSync(path, 'utf8')) as { features: unknown[] }).features;
}

/** Tells which codes of the map to keep, so that each area is divided as the data divide it. */
export function inEditionOf(cells: string[], warnings: string[]): (code: string) => boolean {
  const named = new Set(cells.map(codeOf));
  const uses = (codes: RegExp) => [...named].some((code) => codes.test(code));
  const unused = REDIVISIONS.flatMap(({ area, before, after }) => {
    if (!uses(before) || !uses(after)) return [uses(after) ? before : after];
    warnings.push(
      `The data name both the old and the new parts of ${area}, which overlap, so its area counts ` +
        'twice. Keep the rows of one kind, or give --area.',
    );
    return [];
  });
  return (code) => !unused.some((codes) => codes.test(code));
}
