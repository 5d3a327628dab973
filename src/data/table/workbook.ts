// Excel's xlsx.
import { zipSync } from 'fflate';
import readWorkbook from 'read-excel-file/node';
import { InputError, messageOf } from '../../support/errors.js';
import { DAYS_1900_TO_1904, MS_PER_DAY } from '../time/dates.js';
import { quote, quoteList } from '../cells/wording.js';
import { WORKBOOK_PART, type Archive } from './archive.js';
import { BodyFilter, findLayout } from './layout.js';
import { cellText, type RowSource } from './table.js';

const ROWS_TO_JUDGE = 200;
const ISO_DATE_CELL = /(\st=)["']d["'](?=[^<>]*>)/;

/** How a workbook counts days, and what must be added to the dates that the library gives. */
function dateSystemOf(archive: Archive) {
  const settings = archive.unpack(WORKBOOK_PART).toString();
  const flag = /\bdate1904\s*=\s*["'](1|true)["']/.exec(settings)?.[1];
  return {
    countsFrom1904: flag !== undefined,
    // The library knows the flag only as 1, though XML allows both.
    shift: flag === 'true' ? DAYS_1900_TO_1904 * MS_PER_DAY : 0,
    // Excel keeps a time of day as an instant of the day before this.
    firstRealDay: flag === undefined ? Date.UTC(1900, 0, 1) : Date.UTC(1904, 0, 2),
  };
}

function textOf(value: unknown, system: ReturnType<typeof dateSystemOf>): string {
  if (!(value instanceof Date) || Number.isNaN(value.getTime())) return cellText(value);
  // A serial number falls a hair short of the second that was typed.
  const time = value.getTime() + system.shift;
  const text = new Date(time % 1000 === 999 || time % 1000 === -1 ? time + 1 : time).toISOString();
  return time < system.firstRealDay ? text.slice(11, -1) : text;
}

/** The library would read a cell of the type `d`, an ISO date, in the machine's zone. */
function withIsoDatesAsText(archive: Archive): Buffer {
  const isSheet = (path: string) => /^xl\/worksheets\/[^/]*\.xml$/.test(path);
  const textOfPart = (path: string) => archive.unpack(path).toString('latin1');
  if (!archive.paths.some((path) => isSheet(path) && ISO_DATE_CELL.test(textOfPart(path))))
    return archive.bytes;
  const parts = archive.paths.map((path) => {
    const text = textOfPart(path).replace(new RegExp(ISO_DATE_CELL, 'g'), '$1"str"');
    return [path, Buffer.from(text, 'latin1')] as const;
  });
  return Buffer.from(zipSync(Object.fromEntries(parts), { level: 0 }));
}

export async function readSheet(
  archive: Archive,
  name: string,
  notes: string[],
  wanted?: string,
): Promise<RowSource> {
  const sheets = await readWorkbook(withIsoDatesAsText(archive)).catch((error: unknown) => {
    throw new InputError(
      `${name} is no readable xlsx workbook (${messageOf(error)}). Save the table as CSV.`,
    );
  });
  const chosen =
    wanted === undefined
      ? sheets.toSorted((a, b) => b.data.length - a.data.length)[0]
      : sheets.find(({ sheet }) => sheet.toLowerCase() === wanted.toLowerCase());
  if (!chosen) {
    const names = quoteList(sheets.map(({ sheet }) => sheet));
    throw new InputError(`${name} has no sheet ${quote(wanted ?? '')}. Its sheets are ${names}.`);
  }
  if (wanted === undefined && sheets.length > 1) {
    notes.push(
      `Read the longest sheet of ${name}, ${quote(chosen.sheet)} (--sheet picks another).`,
    );
  }
  const system = dateSystemOf(archive);
  const rows = chosen.data.map((values, i) => ({
    cells: values.map((value) => textOf(value, system)),
    line: i + 1,
  }));
  const layout = findLayout(rows.slice(0, ROWS_TO_JUDGE).map((row) => row.cells));
  const body = new BodyFilter(layout, name, notes);
  const batch = body.filter(rows.slice(layout.start));
  body.finish();
  const { countsFrom1904 } = system;
  return { columns: layout.columns, batches: [batch], rowNoun: 'row', countsFrom1904 };
}
