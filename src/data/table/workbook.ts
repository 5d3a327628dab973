// Excel's xlsx.
import readWorkbook from 'read-excel-file/node';
import { InputError, messageOf } from '../../errors.js';
import { quote, quoteList } from '../wording.js';
import { BodyFilter, findLayout } from './layout.js';
import { readZip, type Source } from './source.js';
import { cellText, type RowSource } from './table.js';

const ROWS_TO_JUDGE = 200;
/** Excel keeps a time of day as an instant of the day before this. */
const FIRST_REAL_DAY = Date.UTC(1900, 0, 1);

function textOf(value: unknown): string {
  if (!(value instanceof Date) || Number.isNaN(value.getTime())) return cellText(value);
  // A serial number falls a hair short of the second that was typed.
  const time = value.getTime();
  const text = new Date(time % 1000 === 999 || time % 1000 === -1 ? time + 1 : time).toISOString();
  return time < FIRST_REAL_DAY ? text.slice(11, -1) : text;
}

export async function readSheet(
  source: Source,
  notes: string[],
  wanted?: string,
): Promise<RowSource> {
  const { name } = source;
  const sheets = await readWorkbook(await readZip(source)).catch((error: unknown) => {
    throw new InputError(
      `${name} is a zip archive but no readable xlsx workbook (${messageOf(error)}). ` +
        'Unpack it, or save the table as CSV.',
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
  const rows = chosen.data.map((cells, i) => ({ cells: cells.map(textOf), line: i + 1 }));
  const layout = findLayout(rows.slice(0, ROWS_TO_JUDGE).map((row) => row.cells));
  const body = new BodyFilter(layout, name, notes);
  const batch = body.filter(rows.slice(layout.start));
  body.finish();
  return { columns: layout.columns, batches: [batch], rowNoun: 'row' };
}
