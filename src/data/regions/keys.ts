// Joins a column of region keys to the map or the table that describes the regions.
import { InputError } from '../../support/errors.js';
import { plainName, sampleOf } from '../cells/columns.js';
import { bareText } from '../cells/numbers.js';
import type { TableHead } from '../table/table.js';
import { quote, quoteList } from '../cells/wording.js';

/** A property of a map's regions, or a column of a region table: one value for each region. */
export interface KeyField {
  name: string;
  values: string[];
}

export const REGION_NAME =
  /(^|_)(fips|geoid|region|county|district|tile|tract|zip|nuts\d?|ags|state|province|municipality|area_code)(_|$)/;

/** Spreadsheets drop leading zeros and pandas adds `.0`, so neither counts; nor does letter case. */
export function plainKey(cell: string): string {
  return bareText(cell)
    .normalize()
    .toLowerCase()
    .replace(/^0*(\d+)(?:[.,]0+)?$/, '$1');
}

/** A table by region and period repeats each key many times. */
export function distinctKeys(values: string[]): Set<string> {
  return new Set(Array.from(new Set(values), plainKey));
}

export interface Join {
  column: number;
  field: KeyField;
}

/**
 * The column and the field that share the most keys. Small whole numbers match by chance, so a
 * column's name must also speak for it, unless it is the only one or its keys are no such numbers.
 */
export function findJoin(
  table: TableHead,
  columns: number[],
  fields: KeyField[],
  fieldsOwner: string,
): Join {
  const known = fields.map((field) => distinctKeys(field.values));
  const joins = columns.flatMap((column) => {
    const keys = [...new Set(sampleOf(table, column).map(plainKey))];
    const name = plainName(table.columns[column]);
    const distinctive = columns.length === 1 || keys.some((key) => !/^\d{1,3}$/.test(key));
    return fields.flatMap((field, i) => {
      const share = keys.filter((key) => known[i].has(key)).length / keys.length;
      const standing = name === plainName(field.name) ? 2 : REGION_NAME.test(name) ? 1 : 0;
      const isPlausible =
        standing > 0 || columns.length === 1 ? share > 0 : distinctive && share > 0.5;
      // A field that many regions share, such as their state, is a poorer key.
      const sharpness = known[i].size / field.values.length;
      return isPlausible ? [{ column, field, score: 4 * share + 2 * sharpness + standing }] : [];
    });
  });
  const [best, ...others] = joins.sort((a, b) => b.score - a.score);
  if (!best) throw noJoin(table, columns, fields, fieldsOwner);
  const rival = others.find((join) => join.score === best.score && !agree(table, best, join));
  if (rival) {
    const [first, second] = [best, rival].map(({ column, field }) =>
      quote(`${table.columns[column]}=${field.name}`),
    );
    throw new InputError(
      `${table.name} joins ${fieldsOwner} in two ways. Add --region ${first} or --region ${second}.`,
    );
  }
  return best;
}

/** Whether two joins put every row of the sample in the same region. */
function agree(table: TableHead, ...joins: [Join, Join]): boolean {
  const [first, second] = joins.map(({ column, field }) => {
    const indexOf = new Map(field.values.map((value, i) => [plainKey(value), i]));
    return table.sample.map((row) => indexOf.get(plainKey(row[column])));
  });
  return first.every((region, i) => region === second[i]);
}

function noJoin(table: TableHead, columns: number[], fields: KeyField[], fieldsOwner: string) {
  const examples = fields.slice(0, 6).map(({ name, values }) => `${name} (${quote(values[0])})`);
  const named =
    columns.length === 1
      ? columns[0]
      : columns.find((i) => REGION_NAME.test(plainName(table.columns[i])));
  const subject =
    named === undefined
      ? `No column of ${table.name} holds`
      : `Column ${quote(table.columns[named])} of ${table.name} (${quoteList([...new Set(sampleOf(table, named))], 3)}) holds no`;
  return new InputError(
    `${subject} keys of ${fieldsOwner}, which has ${examples.join(', ') || 'none'}. ` +
      'Check that the files belong together, and name the column with --region.',
  );
}

/** For each plain key, the indices of the regions that have it. */
export function groupByKey(values: string[]): Map<string, number[]> {
  const keyOf = new Map(Array.from(new Set(values), (value) => [value, plainKey(value)]));
  const groups = Map.groupBy(values.keys(), (i) => keyOf.get(values[i])!);
  groups.delete('');
  return groups;
}
