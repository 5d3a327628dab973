// Options for `t.test` that skip it visibly when something is missing. CI fails on a skip.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

export function needs(available, reason) {
  return available ? {} : { skip: reason };
}

export function findProgram(name) {
  const paths = process.env.PATH.split(delimiter).map((folder) => join(folder, name));
  return paths.find(existsSync);
}

export function needsProgram(name) {
  return needs(findProgram(name), `needs ${name}`);
}

/** The folder with `reference.json` and `data/`, which are not part of the project. */
const REAL_DATA = process.env.HAWKES_REAL_DATA;

export const needsRealData = needs(REAL_DATA, 'needs the real data: set HAWKES_REAL_DATA');

export function realData(path) {
  return join(REAL_DATA, path);
}
